import { describe, expect, it } from 'vitest';
import { list } from '../../src/index.ts';
import { listMarkdown, listText } from '../../src/report/index.ts';
import { createProject } from '../support/project.ts';
import { PROVIDERS, uiOf } from '../support/teamwork.ts';

const flag = (key, production, more = {}) => ({ kind: 'Flag', key, ...more, environments: { production } });
const ON = { enabled: true, fallthrough: true };

/** The table's rows, as their cells. */
function rowsOf(listing) {
  const [table] = listText(listing, { colour: false }).split('\n\n');
  return table.split('\n').map((row) => row.trim().split(/ {3,}/));
}

async function folder() {
  const project = await createProject({ config: { unmanaged: ['flag/legacy/staging'] } });
  project.write({
    'flags.yaml': [
      flag('ramp', { enabled: true, fallthrough: { rollout: { true: 25, false: 75 } } }, { tags: ['checkout'] }),
      flag('chat', { enabled: false, offVariation: false }, { tags: ['support'] }),
      flag('legacy', { ...ON, ignore: ['enabled'] }),
      flag('old', ON, { archived: true }),
      {
        kind: 'AIConfig',
        key: 'bot',
        variations: [{ key: 'short' }],
        environments: { staging: { fallthrough: 'short' } },
      },
    ],
  });
  return (options = {}) => list({ dir: project.dir, env: {}, ...options });
}

it('says what the files serve, and where they do not say, with no token', async () => {
  const listing = await (await folder())();
  expect(rowsOf(listing)).toEqual([
    ['Flag', 'staging', 'production'],
    ['chat', 'not in its file', 'off, serving false'],
    ['legacy', 'unmanaged', 'true (the UI sets enabled)'],
    ['old', 'archived', 'archived'],
    ['ramp', 'not in its file', 'on: 25% true'],
  ]);
  expect(listing.flags[0]).toMatchObject({ file: 'flags.yaml', environments: { production: { enabled: false } } });
  expect(listMarkdown(listing)).toContain('| `ramp` | not in its file | on: 25% `true` |');
});

it('narrows by key, glob, tag and environment, and refuses what matches nothing', async () => {
  const run = await folder();
  for (const [options, keys, environments = ['staging', 'production']] of [
    [{ only: ['chat', 'r*'] }, ['chat', 'ramp']],
    [{ tags: ['support', 'unused'] }, ['chat']],
    [{ tags: ['unused'] }, []],
    [{ only: ['flag/chat/production'] }, ['chat'], ['production']],
    [{ only: ['ai-config/*'], environments: ['staging'] }, ['bot'], ['staging']],
  ]) {
    const listing = await run(options);
    expect([listing.flags.map(({ key }) => key), listing.environments]).toEqual([keys, environments]);
  }
  await expect(run({ only: ['caht'] })).rejects.toThrow('The nearest: flag/chat');
  await expect(run({ environments: ['prod'] })).rejects.toThrow('Did you mean "production"?');
});

it('marks a deleted flag that is in conflict, and calls a variation what the vendor calls it', async () => {
  const project = await createProject();
  const variations = [
    { name: 'low', value: 1 },
    { name: 'high', value: 2 },
  ];
  await project.merge({
    'gone.yaml': flag('gone', ON),
    'size.yaml': flag('size', { ...ON, fallthrough: 'high' }, { variations }),
  });
  await project.ui('DELETE', '/flags/demo/gone');
  await project.ui('PATCH', '/flags/demo/size', [{ op: 'replace', path: '/variations/1/name', value: 'big' }]);
  project.write({ 'gone.yaml': flag('gone', { ...ON, fallthrough: false }) });
  const rows = rowsOf(await list({ ...project.options, live: true, environments: ['production'] }));
  expect(rows.filter(([first]) => !first.startsWith('!')).slice(1)).toEqual([
    ['gone (conflict)', 'deleted'],
    ['size (drift)', 'on: big'],
  ]);
});

it('keeps the columns in line when nothing limits the width', () => {
  const unit = (text) => ({ served: { text, quoted: [] } });
  const flags = [1, 15, 60].map((words) => ({
    ...{ address: `flag/a${words}`, key: 'a'.repeat(words), file: 'a.yaml' },
    environments: { staging: unit('word '.repeat(words).trim()), production: unit('off') },
  }));
  const text = listText(
    { source: 'files', environments: ['staging', 'production'], flags, notes: [] },
    { colour: false },
  );
  const starts = text.split('\n').flatMap((row) => / {3}(production|off)$/.exec(row)?.index ?? []);
  expect(starts).toEqual(Array(4).fill(starts[0]));
  expect(text).toContain(`${'word '.repeat(15)}  `);
});

describe.each(PROVIDERS)('at %s', (provider) => {
  it('says what the vendor serves, and marks where the files differ', async () => {
    const project = await createProject({ provider });
    const keys = ['calm', 'drifted', 'pending', 'unfiled'];
    await project.merge(Object.fromEntries(keys.map((key) => [`${key}.yaml`, flag(key, ON)])));
    await uiOf(project).toggle('drifted', false);
    project.write({
      'pending.yaml': flag('pending', { ...ON, fallthrough: false }),
      'unborn.yaml': flag('unborn', ON),
      'unfiled.yaml': null,
    });

    const options = { ...project.options, live: true, environments: ['production'] };
    const { result: listing, writes } = await project.during(() => list(options));
    expect(rowsOf(listing).slice(1)).toEqual([
      ['calm', 'on: true'],
      ['drifted', expect.stringMatching(/^\[drift\] off, serving/)],
      ['! in production: was turned off'],
      ['pending', '[change not applied] on: true'],
      ['unborn', 'not created yet'],
      ['unfiled (no file)', 'on: true'],
    ]);
    expect(writes).toEqual([]);
    expect((await list({ ...options, only: ['drifted'] })).flags).toEqual([listing.flags[1]]);
    expect((await list({ ...options, only: ['unfiled'] })).flags).toEqual([listing.flags[4]]);
  });
});
