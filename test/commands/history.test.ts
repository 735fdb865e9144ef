import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { history, newFlag, pull, set } from '../../src/index.ts';
import { historyMarkdown, historyText } from '../../src/report/index.ts';
import { applyRequests } from '../support/approvals.ts';
import { gitEnv } from '../support/git.ts';
import { blocks, createProject } from '../support/project.ts';
import { servedTo } from '../support/served.ts';
import { PROVIDERS, uiOf } from '../support/teamwork.ts';

const chat = (production, more = {}) => ({ kind: 'Flag', key: 'chat', ...more, environments: { production } });
const ramp = (share) => chat({ enabled: true, fallthrough: { rollout: { true: share, false: 100 - share } } });

function told({ entries }) {
  return entries.map(({ source, lines }) => [source, ...lines.map(({ text }) => text)].join(' | '));
}

/** What the text says beneath each entry, without the times. */
function asides(chronicle) {
  const entries = historyText(chronicle, { colour: false })
    .split(/^ +\* /m)
    .slice(1);
  return entries.map((entry) =>
    [...entry.matchAll(/^ +\((.*?)(?: \d{4}-.*)?\)$/gm)].map(([, aside]) => aside).join(' | '),
  );
}

function fromGit(project, options = {}) {
  return history({ dir: project.dir, env: {}, subject: 'chat', ...options });
}

describe.each(PROVIDERS)('at %s', (provider) => {
  it('tells each change once, whether it began in a commit or in the UI', async () => {
    const project = await createProject({ provider });
    const { dir } = project;
    await newFlag({ dir, key: 'chat' });
    await project.merge();
    await set({ dir, flag: 'chat', environment: 'production', enabled: true, rollout: { true: 25 } });
    const launch = project.commit({}, 'Launch chat\n\nTo a quarter.');
    await project.apply();
    await uiOf(project).toggle('chat', false);
    await pull(project.options);
    const record = project.commit({}, 'Record the incident');
    await project.apply();

    const chronicle = await history({ ...project.options, subject: 'chat', environment: 'production' });
    expect(chronicle).toMatchObject({ address: 'flag/chat', vendorLog: 'read', gaps: [] });
    expect(chronicle.entries).toMatchObject([
      { source: 'git', appliedAt: expect.any(Number) },
      { source: 'git', commit: launch, reason: 'Launch chat', appliedAt: expect.any(Number) },
      { source: 'vendor', actor: expect.any(String), pulled: { commit: record } },
    ]);
    expect(told(chronicle).slice(1)).toEqual([
      expect.stringMatching(/^git \| was turned on \| the default rule .*25%/),
      'vendor | was turned off',
    ]);
  });

  it('tells an apply that undid an edit in the UI, and the removal', async () => {
    const project = await createProject({ provider });
    await project.merge({ 'chat.yaml': chat({ enabled: false }) });
    await project.merge({ 'chat.yaml': chat({ enabled: true }) });
    await uiOf(project).toggle('chat', false);
    await project.apply({ revertDrift: true });
    project.commit({ 'chat.yaml': null });

    const lines = told(await history({ ...project.options, subject: 'chat' }));
    expect(lines.slice(1).sort()).toEqual([
      'flagplan | was turned on',
      'git | was removed from chat.yaml',
      'git | was turned on',
      'vendor | was turned off',
    ]);
  });

  it('says for each environment whether a commit reached it', async () => {
    const project = await createProject({ provider, approvals: ['production'] });
    const both = (enabled) => ({
      'chat.yaml': { ...chat(), environments: { staging: { enabled }, production: { enabled } } },
    });
    const fates = async (options = {}) => asides(await history({ ...project.options, subject: 'chat', ...options }));
    await project.merge(both(false));
    project.commit(both(true));
    await project.apply();
    // GrowthBook holds the whole revision for review, and LaunchDarkly only production's part.
    const isSplit = provider === 'launchdarkly';
    const served = ['staging', 'production'].map((environment) => servedTo(project, 'chat', ['ana'], environment));
    expect((await Promise.all(served)).flat()).toEqual(isSplit ? [true, false] : [null, null]);
    const pending = isSplit ? 'in staging: applied | in production: not applied' : 'not applied';
    await project.merge(both(false));
    const reverted = `${isSplit ? 'in staging: applied | in production: ' : ''}live already, so nothing to apply`;
    expect(await fates()).toEqual(['applied', pending, reverted]);

    project.commit(both(true));
    await project.apply();
    await applyRequests(project);
    expect((await fates({ environment: 'production' })).at(-1)).toBe('applied');

    if (!isSplit) return;
    project.commit({ 'new.yaml': { ...both(true)['chat.yaml'], key: 'new' } });
    await project.apply();
    expect(await fates({ subject: 'new' })).toEqual([pending]);

    const variationId = (await project.flag('chat')).variations[1]._id;
    await project.editFlag('chat', 'staging', [{ kind: 'addRule', variationId, clauses: [] }]);
    const rules = [{ when: [{ attribute: 'country', in: ['NO'] }], serve: true }];
    project.commit({ 'chat.yaml': { ...chat(), environments: { staging: { enabled: true, rules } } } });
    expect(blocks((await project.apply()).plan)).toContain('flag/chat/staging: conflict');
    expect(await fates({ environment: 'staging' })).toContain('not applied');
  });

  it('tells an apply of files that were not committed, and two commits that one write carried out', async () => {
    const project = await createProject({ provider });
    const read = () => history({ ...project.options, subject: 'chat' });
    const rule = (country) => ({ when: [{ attribute: 'country', in: [country] }], serve: true });
    const file = (enabled, ...countries) => ({
      'chat.yaml': chat({ enabled, rules: countries.map(rule), fallthrough: false }),
    });
    await project.merge(file(false));
    project.write(file(true));
    await project.apply();
    const uncommitted = await read();
    expect([told(uncommitted)[1], asides(uncommitted)]).toEqual([
      'flagplan | was turned on',
      ['applied', 'in the file too, and not committed yet'],
    ]);

    project.commit({}, 'Launch');
    project.commit(file(true, 'NO'));
    await project.merge(file(true, 'NO', 'SE'));
    // Within one second, a write with no mark cannot be told from one that followed its commit.
    const launch = provider === 'launchdarkly' ? /^in the file since .*Launch$/ : /^(in the file since|applied)/;
    expect(
      asides(await read())
        .slice(1)
        .sort(),
    ).toEqual(['applied', 'applied', expect.stringMatching(launch)]);
  });

  it("shows git's half when the vendor cannot be asked, and says so", async () => {
    const project = await createProject({ provider });
    await project.merge({ 'chat.yaml': ramp(10) });
    const withoutToken = await fromGit(project);
    expect([withoutToken.vendorLog, withoutToken.entries.length]).toEqual(['no-token', 1]);
    expect(historyMarkdown(withoutToken)).toMatch(/log was not read.* Set (LAUNCHDARKLY|GROWTHBOOK)/);

    for (const refused of [/auditlog|revisions/, /./]) {
      project.sandbox.intercept(({ path }) => (refused.test(path) ? { kind: 'error', status: 403 } : undefined));
      const chronicle = await history({ ...project.options, subject: 'chat' });
      expect([chronicle.vendorLog, told(chronicle)]).toEqual(['unread', told(withoutToken)]);
      expect(historyText(chronicle, { colour: false })).toContain('log could not be read');
    }
  });
});

it('tells of a flag that has no file, with the comment that the UI took', async () => {
  const project = await createProject({ seed: { flags: [{ key: 'chat' }] } });
  await project.editFlag('chat', 'staging', [{ kind: 'turnFlagOn' }], 'For the demo');
  await uiOf(project).addTag('chat', 'support');
  const chronicle = await history({ ...project.options, subject: 'flag/chat' });
  expect(told(chronicle)).toEqual(['vendor | was turned on', 'vendor | tags: support added']);
  expect(chronicle.entries[0]).toMatchObject({ reason: 'For the demo', lines: [{ environment: 'staging' }] });
  await expect(history({ ...project.options, subject: 'nothing' })).rejects.toThrow('No file has ever declared');
});

it('tells of no change where only what the file manages has changed', async () => {
  const project = await createProject();
  const on = { enabled: true, fallthrough: true };
  const ignoring = (fallthrough) => ({ ...on, fallthrough, ignore: ['fallthrough'] });
  for (const environments of [
    { production: on },
    { staging: on },
    { staging: { fallthrough: true }, production: on },
    { staging: on, production: ignoring(true) },
    { staging: on, production: ignoring(false) },
  ])
    project.commit({ 'chat.yaml': { ...chat(), environments } });
  expect(told(await fromGit(project)).slice(1)).toEqual([
    'git | joined the file, on: true | this environment was taken out of the file',
    'git | this environment is managed again | enabled was taken out of the file',
    "git | fallthrough was left to the vendor's UI | enabled is managed again",
    'git | fallthrough was edited in the file, with no effect: it is listed under ignore',
  ]);
});

it('follows a document through other files, another folder, a broken commit and a time without it', async () => {
  const project = await createProject();
  const other = { kind: 'Flag', key: 'chat-2' };
  project.commit({ 'all.yaml': [other, ramp(10)] }, 'Add');
  project.commit({ 'all.yaml': [{ ...other, description: 'Unrelated' }, ramp(10)] }, 'Describe another flag');
  project.commit({ 'all.yaml': other, 'chat.yaml': ramp(20) }, 'Split');
  project.commit({ 'chat.yaml': null }, 'Remove');
  project.commit({ 'chat.yaml': ramp(20) }, 'Restore');
  project.commit({ 'chat.yaml': 'kind: Flag\nkey: chat\nenvironments: [' }, 'Ramp');
  project.commit({ 'chat.yaml': ramp(30) }, 'Mend');
  mkdirSync(join(project.dir, 'features'));
  project.git('mv', 'flagplan.yaml', 'all.yaml', 'chat.yaml', 'features');
  project.commit({}, 'Tidy');
  project.write({
    'features/chat.yaml': chat({ ignore: ['enabled'], fallthrough: ramp(30).environments.production.fallthrough }),
  });

  const chronicle = await fromGit(project, { dir: join(project.dir, 'features') });
  expect(chronicle.entries.map(({ reason }) => reason)).toEqual([
    'Add',
    'Split',
    'Remove',
    'Restore',
    'Ramp; Mend',
    undefined,
  ]);
  expect(told(chronicle)).toEqual([
    'git | was added in all.yaml | started out on: 10% true',
    expect.stringMatching(/^git \| was moved from all.yaml to chat.yaml \| .* 10% to 20% true$/),
    'git | was removed from chat.yaml',
    'git | was added in chat.yaml | started out on: 20% true',
    expect.stringMatching(/ 20% to 30% true$/),
    "git | enabled was left to the vendor's UI | enabled was taken out of the file",
  ]);
  await expect(fromGit(project, { dir: join(project.dir, 'features'), subject: 'caht' })).rejects.toThrow(
    'Did you mean "chat"?',
  );
});

it("credits a merge to its branch's author, and answers from a shallow clone whose files hold an error", async () => {
  const project = await createProject({ remote: true });
  project.commit({ 'chat.yaml': ramp(10) });
  const main = project.git('branch', '--show-current');
  project.git('switch', '-qc', 'work');
  for (const share of [90, 50]) {
    project.write({ 'chat.yaml': ramp(share) });
    project.git('commit', '-qam', `Try ${share}`, '--author', 'Bo <bo@example.com>');
  }
  project.git('switch', '-q', main);
  project.git('merge', '-q', '--no-ff', '-m', 'Merge pull request #7 from shop/work\n\nRamp chat', 'work');
  project.git('push', '-q', 'origin', 'HEAD');

  const clone = project.clone('--depth=1');
  clone.write({ 'broken.yaml': 'kind: [' });
  const { entries, gaps } = await fromGit(clone);
  expect(entries).toMatchObject([
    {},
    { actor: 'Bo', reason: 'Ramp chat (#7)', lines: [{ text: expect.stringContaining('10% to 50%') }] },
  ]);
  expect(gaps[0].text).toContain('The files hold errors');
});

it("tells of a template's edit, and of a milestone that has come due", async () => {
  const project = await createProject();
  const gated = (fallthrough) => ({ kind: 'Template', key: 'gated', body: { enabled: false, fallthrough } });
  const schedule = [
    { at: '2020-03-01', enabled: true },
    { at: '2999-03-01', enabled: false },
  ];
  project.write({ 'gated.yaml': gated(false), 'chat.yaml': chat({ use: 'gated', schedule }) });
  project.git('add', '-A');
  const env = { ...process.env, ...gitEnv, GIT_COMMITTER_DATE: '2020-02-01T00:00:00Z' };
  execFileSync('git', ['commit', '-qm', 'Plan the launch'], { cwd: project.dir, env });
  project.commit({ 'gated.yaml': gated(true) });

  const chronicle = await fromGit(project);
  expect(told(chronicle)).toEqual([
    expect.stringMatching(/off, serving .* \| the schedule was set for 2020-03-01 00:00 UTC, 2999/),
    'git | was turned on',
    expect.stringMatching(/^git \| the default rule .*false.* true$/),
  ]);
  expect(historyText(chronicle, { colour: false })).toContain(
    '2020-03-01 00:00 UTC, a schedule that Test set up in commit',
  );
});
