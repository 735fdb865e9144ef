// A feature that other people edit in the UI while flagplan manages it.
import { describe, expect, test } from 'vitest';
import { evaluate, importResources, pull } from '../../../src/index.ts';
import { sentences, statuses } from '../../support/project.ts';
import { nextSecond } from '../../support/teamwork.ts';
import { feature, flag, forced, growthBookProject, inCountry, openDrafts, reasons, seeded, served } from './support.ts';

const FEATURE = '/v2/features/checkout';
const USERS = Array.from({ length: 1000 }, (_, index) => `user-${index}`);
const FILE = 'flags/checkout.yaml';
const notesOf = ({ notes }) => notes.map(({ message }) => message.text).join('\n');
const edit = (project, from, to) => ({ [FILE]: project.read(FILE).replace(from, to) });

async function imported(rules, { seed, ...options }: any = {}) {
  const project = await growthBookProject({ ...options, seed: { features: [seeded(rules)], ...seed } });
  await importResources(project.options);
  await project.merge();
  return project;
}

/** Adds a rule as the UI does: through a draft, at the end of the list. */
async function addRule(project, rule) {
  const { revision } = await project.ui('POST', `${FEATURE}/revisions/new/rules`, { rule }, 'ui-bo');
  await project.ui('POST', `${FEATURE}/revisions/${revision.version}/publish`, {}, 'ui-bo');
}

describe("a colleague's draft", () => {
  const inProduction = forced('live', 'SE', { environments: ['production'] });
  const inStaging = (others = {}) => forced('trial', 'DK', { environments: ['staging'], ...others });
  const draftEdit = (project, id) =>
    project.ui('PUT', `${FEATURE}/revisions/new/rules/${id}`, { rule: { value: 'false' } }, 'ui-bo');

  // A read shows no difference between an empty list of prerequisites and none, and a merge of drafts counts one.
  test('of a staging rule can be published after a merge edits a production rule', async () => {
    const project = await imported([inStaging({ prerequisites: [] }), inProduction]);
    const { revision } = await draftEdit(project, 'trial');
    await project.merge(edit(project, 'SE', 'FI'));
    await project.ui('POST', `${FEATURE}/revisions/${revision.version}/publish`, {}, 'ui-bo');

    expect((await served(project, 'production'))({ country: 'FI' })).toBe(true);
    expect((await served(project, 'staging'))({ country: 'DK' })).toBe(false);
    const { drift } = await project.drift();
    expect(
      drift.map(({ address, history }) => [address, history.map(({ actor, summary }) => actor ?? summary)]),
    ).toEqual([['flag/checkout/staging', ['bo@example.com', 'created the feature']]]);
  });

  test('or none, a rule that the UI made stays as it is stored', async () => {
    const project = await imported([inStaging({ scheduleType: 'none', scheduleRules: [] }), inProduction]);
    const [before] = (await feature(project)).rules;
    await project.merge(edit(project, 'SE', 'FI'));
    expect((await feature(project)).rules[0]).toEqual(before);
  });

  test('of the very rule that a merge edits is named in the plan', async () => {
    const project = await imported([inStaging(), inProduction]);
    await draftEdit(project, 'live');
    project.commit(edit(project, 'SE', 'FI'));
    expect(notesOf(await project.plan())).toContain('This changes live, as draft 2 by bo@example.com does');
  });

  test('at the cap on drafts does not hold up a draft that is published at once', async () => {
    const project = await imported([inStaging(), inProduction], { seed: { settings: { maxConcurrentDrafts: 1 } } });
    await draftEdit(project, 'trial');
    const { plan } = await project.merge(edit(project, 'SE', 'FI'));
    expect(notesOf(plan)).toContain('passes any cap on drafts');
    expect(await openDrafts(project)).toMatchObject([{ createdBy: { email: 'bo@example.com' } }]);
  });

  test('at the cap on drafts makes a request for review wait, unless it is for a turn-off', async () => {
    const seed = { settings: { maxConcurrentDrafts: 1 } };
    const project = await imported([inStaging(), inProduction], { seed, approvals: ['production'] });
    await draftEdit(project, 'trial');
    project.commit(edit(project, 'SE', 'FI'));
    const result = await project.apply();
    expect(notesOf(result.plan)).toContain('Open on this feature: draft 2 by bo@example.com. If that reaches');
    expect(result.outcomes).toMatchObject([
      { status: 'skipped', detail: { text: expect.stringContaining('discard one') } },
    ]);

    project.commit({ [FILE]: project.read(FILE).replace('FI', 'SE').replaceAll('enabled: true', 'enabled: false') });
    expect(statuses(await project.apply())).toEqual(['flag/checkout: pending-approval']);
  });
});

describe('a raw condition with $savedGroups', () => {
  const savedGroups = [{ id: 'grp_a', name: 'a', type: 'list', attributeKey: 'id', values: ['u1'] }];
  const raw = { when: [{ condition: { $or: [{ $savedGroups: ['grp_a'] }, { url: { $size: 1 } }] } }], serve: true };
  const experiment = {
    id: 'test',
    type: 'experiment-ref',
    experimentId: 'exp',
    variations: [],
    environments: ['staging'],
  };

  test.for([
    ['is beside a rule that GrowthBook runs', [experiment], []],
    ['needs a review', [], ['production']],
  ])('is refused in a change that %s', async ([why, rules, approvals]) => {
    const project = await growthBookProject({ approvals, seed: { savedGroups, features: [seeded(rules)] } });
    project.commit(flag({ production: { rules: [raw] } }));
    expect(reasons(await project.plan({ allow: ['takeover'] }))).toContain(
      `This change ${why}, so it goes through a draft`,
    );
  });

  test('is written directly where a draft is only preferred', async () => {
    const other = forced('trial', 'DK', { environments: ['staging'], scheduleType: 'none' });
    const project = await growthBookProject({ seed: { savedGroups, features: [seeded([other])] } });
    await project.merge(flag({ production: { rules: [raw] } }), { allow: ['takeover'] });
    expect((await served(project, 'production'))({ id: 'u1' })).toBe(true);
  });
});

describe('a rule that is added behind the catch-all rule', () => {
  const rule = { description: 'Not Norway', condition: '{"country": "NO"}', value: 'false', environments: ['staging'] };
  const file = (staging) =>
    flag({ staging: { enabled: true, ...staging }, production: { enabled: true, fallthrough: false } });

  test('is reported as never reached, and no edit brings it to life', async () => {
    const project = await growthBookProject();
    await project.merge(file({ fallthrough: true }));
    await addRule(project, { ...rule, value: 'true' });

    const { drift } = await project.drift();
    expect(sentences(drift)).toEqual([
      expect.stringMatching(/^flag\/checkout\/staging: rule Not Norway .* is never reached/),
    ]);
    expect(drift[0].history).toMatchObject([{ actor: 'bo@example.com' }]);
    expect((await pull(project.options)).edited).toEqual([]);

    const { plan } = await project.merge(file({ rules: [inCountry('SE')], fallthrough: false }));
    expect(notesOf(plan)).toContain('is never reached');
    const valueFor = await served(project, 'staging');
    expect([valueFor({ country: 'NO' }), valueFor({ country: 'SE' })]).toEqual([false, true]);
    expect((await feature(project)).rules.at(-1).description).toBe('Not Norway');
    await project.expectInSync();
  });

  test('is reported in the same way behind a catch-all rule that the UI made', async () => {
    const project = await imported([forced('a', 'SE'), { type: 'force', value: 'true', environments: ['staging'] }]);
    await addRule(project, rule);
    expect(sentences((await project.drift()).drift)).toEqual([expect.stringContaining('is never reached')]);
  });

  test('stays an ordinary rule for a file that lists it', async () => {
    const catchAll = { type: 'force', value: 'true', description: 'Default for this environment (flagplan)' };
    const project = await imported([catchAll, { type: 'force', ...rule }]);
    expect(project.read(FILE)).toContain('Not Norway');
    expect((await project.drift()).drift).toEqual([]);
  });

  test.each([
    [{ rollout: { true: 20, false: 80 } }, 0.2],
    [{ rollout: { true: 0, false: 100 } }, 0],
    [false, 0],
  ])('is reached by some behind a rollout, which a merge can still take to %j', async (fallthrough, share) => {
    const project = await growthBookProject();
    await project.merge(file({ rules: [], fallthrough: { rollout: { true: 50, false: 50 } } }));
    await addRule(project, { ...rule, value: 'true' });
    expect(sentences((await project.drift()).drift)).toEqual([
      expect.stringMatching(/Not Norway .* is reached only by/),
    ]);
    const context = { key: 'user-1', country: 'NO' };
    const live = await evaluate({
      ...project.options,
      subject: 'checkout',
      environment: 'staging',
      context,
      live: true,
    });
    expect(live.served).toMatchObject([{ value: true }]);

    await project.merge(file({ rules: [], fallthrough }));
    const valueFor = await served(project, 'staging');
    const shareIn = (country) => USERS.filter((id) => valueFor({ id, country })).length / USERS.length;
    expect([shareIn('SE'), shareIn('NO')]).toEqual([expect.closeTo(share, share ? 1 : 9), 1]);
    await project.expectInSync();
  });
});

describe("flagplan's own rules, once someone has renamed or displaced them", () => {
  const file = (staging) =>
    flag({ staging: { enabled: true, ...staging }, production: { enabled: true, fallthrough: false } });
  const targeting = (...keys) => file({ targets: [{ serve: true, keys }], fallthrough: false });
  const noNorway = forced('no-norway', 'NO', { value: 'false', environments: ['staging'] });

  async function editRules(project, edited) {
    const withoutNulls = (rule) => Object.fromEntries(Object.entries(rule).filter(([, value]) => value !== null));
    await project.ui('POST', FEATURE, { rules: edited((await feature(project)).rules).map(withoutNulls) }, 'ui-bo');
  }
  const renamed = (rules) => rules.map((rule) => ({ ...rule, description: 'Ours' }));

  test.each([
    ['renamed', renamed, true],
    ['put below a rule', (rules) => [noNorway, ...rules], false],
  ])('targets that were %s still lose the key that a merge removes', async (_, edited, inNorway) => {
    const project = await growthBookProject();
    await project.merge(targeting('ana', 'bo'));
    await editRules(project, edited);
    const descriptions = async () => (await feature(project)).rules.map(({ description }) => description);
    const before = await descriptions();
    await nextSecond();
    await project.merge(targeting('bo'));

    const valueFor = await served(project, 'staging');
    expect([{ id: 'ana' }, { id: 'bo' }, { id: 'bo', country: 'NO' }].map((each) => valueFor(each))).toEqual([
      false,
      true,
      inNorway,
    ]);
    expect(await descriptions()).toEqual(before);
    expect((await project.plan()).steps).toEqual([]);
  });

  test('a default that was renamed still follows the file', async () => {
    const project = await growthBookProject();
    await project.merge(file({ fallthrough: true }));
    await editRules(project, renamed);
    await project.expectInSync();
    await nextSecond();
    await project.merge(file({ fallthrough: false }));
    expect((await served(project, 'staging'))({ id: 'ana' })).toBe(false);
    await project.expectInSync();
  });
});
