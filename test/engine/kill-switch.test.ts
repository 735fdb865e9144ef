// Each way in which a flag that was turned off in the UI could come back on.
import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { countryRule, files, flag, TURN_OFF, TURN_ON } from '../support/documents.ts';
import { git } from '../support/git.ts';
import { blocks, createProject, sentences, statuses } from '../support/project.ts';

const isOn = async (project, key = 'pay') => (await project.flag(key)).environments.production.on;

async function turnedOffInAnIncident(options = {}) {
  const project = await createProject(options);
  await project.merge(files(flag('pay', { enabled: true }), flag('other', { enabled: false })));
  await project.editFlag('pay', 'production', TURN_OFF, 'Incident');
  return project;
}

describe('a later merge', () => {
  test('of another flag leaves it off, and reports the drift', async () => {
    const project = await turnedOffInAnIncident();
    const { plan } = await project.merge(files(flag('other', { enabled: true })));
    expect(sentences(plan.drift)).toEqual(['flag/pay/production: was turned off']);
    expect([await isOn(project), await isOn(project, 'other')]).toEqual([false, true]);
  });

  test('of its other fields leaves it off, on every run', async () => {
    const project = await turnedOffInAnIncident();
    await project.merge(files(flag('pay', { enabled: true, rules: [countryRule(['SE'])] }, { description: 'New' })));
    await project.merge();
    const { on, rules } = (await project.flag('pay')).environments.production;
    expect([on, rules.length]).toEqual([false, 1]);
  });

  test('that moves its file, or removes it and brings it back, leaves it off', async () => {
    const project = await turnedOffInAnIncident();
    const document = flag('pay', { enabled: true });
    await project.merge({ 'flags/pay.yaml': null, 'moved.yaml': document });
    await project.merge({ 'moved.yaml': null });
    expect((await project.flag('pay')).archived).toBe(true);
    await project.merge(files(document));
    expect([(await project.flag('pay')).archived, await isOn(project)]).toEqual([false, false]);
  });

  test('turns it on only with --revert-drift', async () => {
    const project = await turnedOffInAnIncident();
    await project.merge({}, { allow: ['conflict', 'takeover'] });
    expect(await isOn(project)).toBe(false);
    await project.merge({}, { revertDrift: true });
    expect(await isOn(project)).toBe(true);
  });
});

describe('a lost ledger', () => {
  test('makes it a takeover, on every run', async () => {
    const project = await turnedOffInAnIncident();
    project.git('update-ref', '-d', project.ledgerRef);
    for (let run = 0; run < 3; run++)
      expect(blocks((await project.apply()).plan)).toContain('flag/pay/production: takeover');
    expect(await isOn(project)).toBe(false);
  });

  test('at the remote is not made up for by a stale copy', async () => {
    const project = await turnedOffInAnIncident({ remote: true });
    git(project.remote, 'update-ref', '-d', project.ledgerRef);
    expect(blocks((await project.apply()).plan)).toContain('flag/pay/production: takeover');
  });

  test('with takeovers allowed still does not undo a turn-off that is newer than the file', async () => {
    const project = await turnedOffInAnIncident();
    project.git('update-ref', '-d', project.ledgerRef);
    expect(blocks((await project.apply({ allow: ['takeover'] })).plan)).toEqual(['flag/pay/production: conflict']);
    expect(await isOn(project)).toBe(false);
  });

  test('is never assumed when the remote cannot be reached', async () => {
    const project = await turnedOffInAnIncident({ remote: true });
    project.git('remote', 'set-url', 'origin', `${project.remote}-gone`);
    await expect(project.apply()).rejects.toThrow(/ledger could not be fetched from origin/);
  });
});

describe('a stale turn-on', () => {
  async function askedThenTurnedOff(options = {}) {
    const project = await createProject(options);
    await project.merge(files(flag('pay', { enabled: false })));
    project.commit(files(flag('pay', { enabled: true })));
    await project.editFlag('pay', 'production', TURN_ON);
    await project.editFlag('pay', 'production', TURN_OFF, 'It broke checkout');
    return project;
  }

  test('is a conflict that names who turned it off, until the guard is lifted', async () => {
    const project = await askedThenTurnedOff();
    const { plan } = await project.apply();
    expect(blocks(plan)).toEqual(['flag/pay/production: conflict']);
    expect(plan.steps[0].blocks[0].reason.text).toMatch(/ana@example.com turned it off at .*It broke checkout/);
    expect(await isOn(project)).toBe(false);
    await project.merge({}, { allow: ['conflict'] });
    expect(await isOn(project)).toBe(true);
  });

  test('stays one after later commits edit and move the file, in a depth-1 checkout', async () => {
    const project = await askedThenTurnedOff({ remote: true });
    process.env.GIT_COMMITTER_DATE = new Date(Date.now() + 60_000).toISOString();
    try {
      project.commit(files(flag('pay', { enabled: true }, { description: 'Edited' })));
      project.commit({
        'flags/pay.yaml': null,
        'moved.yaml': flag('pay', { enabled: true }, { description: 'Edited' }),
      });
    } finally {
      delete process.env.GIT_COMMITTER_DATE;
    }
    expect(blocks((await project.clone('--depth=1').apply()).plan)).toContain('flag/pay/production: conflict');
    expect(await isOn(project)).toBe(false);
  });

  test('is not one when the turn-off came before the commit', async () => {
    const project = await turnedOffInAnIncident();
    await project.merge(files(flag('pay', { enabled: false })));
    await project.merge(files(flag('pay', { enabled: true })));
    expect(await isOn(project)).toBe(true);
  });

  test('is not one when the turn-off was an earlier commit, applied late', async () => {
    const project = await createProject({ remote: true });
    await project.merge(files(flag('pay', { enabled: true })));
    project.commit(files(flag('pay', { enabled: false })));
    const queued = project.clone();
    project.commit(files(flag('pay', { enabled: true })));
    expect(statuses(await queued.apply())).toEqual(['flag/pay/production: applied']);
    expect(statuses(await project.apply())).toEqual(['flag/pay/production: applied']);
    expect(await isOn(project)).toBe(true);
  });

  test('without an audit log is one if an earlier apply left it undone and live has moved', async () => {
    const project = await createProject();
    project.token = 'noaudit';
    await project.merge(files(flag('pay', { enabled: false })));
    project.commit(files(flag('pay', { enabled: true })));
    project.sandbox.intercept(({ method }) => (method === 'PATCH' ? { kind: 'error', status: 400 } : undefined));
    expect(statuses(await project.apply())).toEqual(['flag/pay/production: failed']);
    project.sandbox.intercept(undefined);
    await project.editFlag('pay', 'production', TURN_ON);
    await project.editFlag('pay', 'production', TURN_OFF);
    for (let run = 0; run < 2; run++)
      expect(blocks((await project.apply()).plan)).toEqual(['flag/pay/production: conflict']);
  });

  test('is caught between the plan and the write', async () => {
    const project = await createProject();
    await project.merge(files(flag('pay', { enabled: false })));
    project.commit(files(flag('pay', { enabled: true })));
    const result = await project.apply({
      async confirm() {
        await project.editFlag('pay', 'production', TURN_ON);
        await project.editFlag('pay', 'production', TURN_OFF);
        return [];
      },
    });
    expect(statuses(result)).toEqual(['flag/pay/production: blocked']);
    expect(await isOn(project)).toBe(false);
  });
});

describe('an apply from a laptop', () => {
  test.each([
    ['uncommitted', () => {}],
    ['committed and not pushed', (laptop) => laptop.git('commit', '-qam', 'Emergency')],
  ])('of %s files shows as drift, and the next merge does not undo it', async (_, save) => {
    const project = await createProject({ remote: true });
    await project.merge(files(flag('pay', { enabled: true })));
    const laptop = project.clone();
    laptop.write(files(flag('pay', { enabled: false })));
    save(laptop);
    const emergency = await laptop.apply();
    expect([statuses(emergency), emergency.recorded]).toEqual([['flag/pay/production: applied'], false]);

    const { plan } = await project.merge(files(flag('other')));
    expect(sentences(plan.drift)).toEqual(['flag/pay/production: was turned off']);
    expect(await isOn(project)).toBe(false);
    await project.merge(files(flag('pay', { enabled: false })));
    await project.expectInSync();
  });

  test('with an old checkout is blocked, and does not roll the ledger back', async () => {
    const project = await createProject({ remote: true });
    await project.merge(files(flag('pay', { enabled: false })));
    const old = project.clone('--depth=1');
    await project.merge(files(flag('pay', { enabled: true })));
    expect(blocks((await old.apply()).plan)).toEqual(['flag/pay/production: older-commit']);

    // The old files now agree with live. Recording that would make main's `true` look like a new change.
    await project.editFlag('pay', 'production', TURN_OFF);
    expect((await old.apply()).recorded).toBe(false);
    expect((await project.merge()).outcomes).toEqual([]);
    expect(await isOn(project)).toBe(false);
  });

  test('on a branch that has just been merged does not undo what was applied meanwhile', async () => {
    const project = await createProject({ remote: true });
    await project.merge(files(flag('pay', { enabled: true })));
    const laptop = project.clone();
    laptop.git('checkout', '-q', '-b', 'topic');
    laptop.commit(files(flag('other')));
    await project.merge(files(flag('pay', { enabled: true, rules: [countryRule(['SE'], false)] })));
    project.git('pull', '-q', '--no-rebase', '--no-edit', 'origin', 'topic');
    project.git('push', '-q', 'origin', 'HEAD');

    const { plan, recorded } = await laptop.apply();
    expect([blocks(plan), recorded]).toEqual([['flag/pay/production: older-commit'], false]);
    expect((await project.flag('pay')).environments.production.rules).toHaveLength(1);
  });

  test('is recorded on a default branch that was rewritten', async () => {
    const project = await createProject({ remote: true });
    await project.merge(files(flag('pay', { enabled: true })));
    project.write(files(flag('pay', { enabled: false })));
    project.git('commit', '-q', '--all', '--amend', '--no-edit');
    project.git('push', '-q', '--force', 'origin', 'HEAD');
    expect([(await project.apply()).recorded, await isOn(project)]).toEqual([true, false]);
  });

  test('on a stale branch writes its own change and does not undo newer ones', async () => {
    const project = await createProject({ remote: true });
    await project.merge(files(flag('pay', { enabled: true }), flag('other', { enabled: true })));
    const laptop = project.clone();
    await project.merge(files(flag('pay', { enabled: false })));
    laptop.write(files(flag('other', { enabled: false })));
    laptop.git('commit', '-qam', 'Emergency');
    expect(statuses(await laptop.apply())).toEqual(['flag/other/production: applied', 'flag/pay/production: blocked']);
  });
});

describe('a run that died', () => {
  /** Kills the CLI at its first write, which the vendor stores or not. */
  async function diedTurningOn(token, stored) {
    const project = await createProject();
    project.token = token;
    await project.merge(files(flag('pay', { enabled: false })));
    project.commit(files(flag('pay', { enabled: true })));
    const child = project.spawn(['apply', '--yes']);
    const closed = once(child, 'close');
    const handled = new Promise((resolve) =>
      project.sandbox.intercept(async ({ method }) => {
        if (method !== 'PATCH') return undefined;
        child.kill('SIGKILL');
        await closed;
        setImmediate(resolve);
        return { kind: stored ? 'lost-reply' : 'lost-request' };
      }),
    );
    await handled;
    project.sandbox.intercept(undefined);
    expect(project.ledger('run.json').unfinished).toHaveLength(1);
    return project;
  }

  test('after its write landed is settled, so that a later turn-off is drift', async () => {
    const project = await diedTurningOn('pipeline', true);
    expect((await project.apply()).outcomes).toEqual([]);
    await project.editFlag('pay', 'production', TURN_OFF);
    expect(sentences((await project.apply()).plan.drift)).toEqual(['flag/pay/production: was turned off']);
    expect(project.ledger('run.json')).toEqual({ shared: false, unfinished: [] });
  });

  test('before its write landed is finished by the next', async () => {
    const project = await diedTurningOn('noaudit', false);
    expect(statuses(await project.apply())).toEqual(['flag/pay/production: applied']);
  });

  test('whose write was undone is drift, by the audit log', async () => {
    const project = await diedTurningOn('pipeline', true);
    await project.editFlag('pay', 'production', TURN_OFF);
    const { plan } = await project.apply();
    expect([plan.steps, sentences(plan.drift)]).toEqual([[], ['flag/pay/production: was turned off']]);
  });

  test('whose write was undone is a conflict on every run, without the audit log', async () => {
    const project = await diedTurningOn('noaudit', true);
    await project.editFlag('pay', 'production', TURN_OFF);
    for (let run = 0; run < 2; run++)
      expect(blocks((await project.apply()).plan)).toEqual(['flag/pay/production: conflict']);
    await project.merge(files(flag('pay', { enabled: false })));
    expect(project.ledger('run.json').unfinished).toEqual([]);
  });
});

describe('a turn-off in the file', () => {
  test('goes first, past a conflict on its own rules and a guard on another resource', async () => {
    const project = await createProject();
    await project.merge(files(flag('pay', { enabled: true, rules: [countryRule(['SE'])] }), flag('a'), flag('old')));
    const [rule] = (await project.flag('pay')).environments.production.rules;
    await project.editFlag('pay', 'production', [{ kind: 'removeRule', ruleId: rule._id }]);
    await fetch(`${project.sandbox.url}/_sandbox/flag-requests`, {
      method: 'POST',
      body: JSON.stringify({ environment: 'production', flag: 'old' }),
    });
    project.commit({
      ...files(flag('pay', { enabled: false, rules: [countryRule(['NO'])] }), flag('a', {}, { description: 'x' })),
      'flags/old.yaml': null,
    });
    const { result, writes } = await project.during(() => project.apply());
    expect(blocks(result.plan)).toEqual(['flag/pay/production: conflict', 'flag/old: in-use']);
    expect(writes.map(({ body }) => body.instructions[0].kind)).toEqual(['turnFlagOff', 'updateDescription']);
  });

  test('of a flag that comes back from the archive follows its restoration at once', async () => {
    const project = await createProject();
    await project.merge(files(flag('pay', { enabled: true })));
    await project.merge({ 'flags/pay.yaml': null });
    const { plan } = await project.merge(files(flag('other'), flag('pay', { enabled: false })));
    expect(plan.steps.slice(0, 2).map(({ id }) => id)).toEqual(['flag/pay#prepare', 'flag/pay/production#turn-off']);
  });

  test('takes a new off variation along in the same request', async () => {
    const project = await createProject();
    await project.merge(files(flag('pay', { enabled: true, offVariation: true })));
    const { writes } = await project.during(() =>
      project.merge(files(flag('pay', { enabled: false, offVariation: false }))),
    );
    expect(writes.map(({ body }) => body.instructions.map(({ kind }) => kind).sort())).toEqual([
      ['turnFlagOff', 'updateOffVariation'],
    ]);
  });
});
