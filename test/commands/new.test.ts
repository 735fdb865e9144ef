import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { parseList } from '../../src/cli/commands/new.ts';
import { newFlag, set } from '../../src/index.ts';
import { createProject } from '../support/project.ts';
import { servedTo } from '../support/served.ts';
import { PROVIDERS } from '../support/teamwork.ts';

describe.each(PROVIDERS)('at %s', (provider) => {
  it('writes flags that launch nothing until they are set to', async () => {
    const project = await createProject({ provider });
    const { dir } = project;
    const { edited, diff } = await newFlag({ dir, key: 'gift-wrap', description: 'Paper: yes # or no' });
    await newFlag({ dir, key: 'page-size', variations: ['usual=20', 'large=50'] });
    expect(edited).toEqual(['flags/gift-wrap.yaml']);
    expect(diff.slice(0, 2)).toEqual(['--- /dev/null', '+++ b/flags/gift-wrap.yaml']);
    expect(parse(project.read('flags/gift-wrap.yaml')).description).toBe('Paper: yes # or no');
    expect((await project.validate()).diagnostics).toEqual([]);

    const values = () => Promise.all(['gift-wrap', 'page-size'].map((key) => servedTo(project, key, ['ana'])));
    await project.merge();
    expect((await values()).flat()).toEqual(provider === 'launchdarkly' ? [false, 20] : [null, null]);

    await set({ dir, flag: 'gift-wrap', environment: 'production', enabled: true });
    await set({ dir, flag: 'page-size', environment: 'production', enabled: true, serve: 'large' });
    await project.merge();
    expect((await values()).flat()).toEqual([true, 50]);
  });
});

it('gives all variations one type, and keeps each as it was typed', async () => {
  const project = await createProject();
  const cases = {
    '1, 2.5': [1, 2.5],
    '1.10,1.2': ['1.10', '1.2'],
    'no,yes': ['no', 'yes'],
    'False,TRUE': [false, true],
    'https://x/?a=1,https://x/?b=2': ['https://x/?a=1', 'https://x/?b=2'],
    '{"a":1,"b":"x=},"},{}': [{ a: 1, b: 'x=},' }, {}],
    '[1,2],[]': [[1, 2], []],
    '"a,b","x=1",""': ['a,b', 'x=1', ''],
    '"1","2"': ['1', '2'],
    '13",15"': ['13"', '15"'],
    'YQ==,n>=1': ['YQ==', 'n>=1'],
  };
  for (const [index, [typed, values]] of Object.entries(cases).entries()) {
    const { edited } = await newFlag({ dir: project.dir, key: `flag-${index}`, variations: parseList(typed) });
    expect(parse(project.read(edited[0])).variations.map(({ value }) => value)).toEqual(values);
  }
});

it('serves the obvious variation while off', async () => {
  const { dir } = await createProject();
  for (const [typed, offVariation, fallthrough] of [
    ['on,off', 'off', 'on'],
    ['treatment,Control', 'Control', 'Control'],
    ['some=5,none=0', 'none', 'none'],
    ['classic,semantic', 'classic', 'classic'],
  ]) {
    const edit = await newFlag({ dir, key: 'search', variations: parseList(typed), dryRun: true });
    const { environments } = parse(
      edit.diff
        .slice(3)
        .map((line) => line.slice(1))
        .join('\n'),
    );
    expect([edit.offVariation, environments.production]).toEqual([
      offVariation,
      { enabled: false, offVariation, fallthrough },
    ]);
  }
});

it('refuses what would not be a valid new flag, and writes nothing', async () => {
  const project = await createProject({ config: { unmanaged: ['flag/legacy-*'] } });
  project.write({ 'all.yaml': { kind: 'Flag', key: 'chat' } });
  for (const [options, message] of [
    [{ key: 'flag/chat' }, 'already declared in all.yaml'],
    [{ key: 'Chat' }, 'differs only in case'],
    [{ key: '../dark mode' }, 'Use letters, digits'],
    [{ key: 'legacy-search' }, 'unmanaged'],
    [{ variations: ['a'] }, 'at least two'],
    [{ variations: ['a', 'b', ''] }, 'is empty'],
    [{ variations: ['a', 'x=a'] }, '"a" is given twice'],
    [{ variations: ['{a: 1}', '{}'] }, 'is not valid JSON'],
    [{ variations: ['{}', 'none'] }, '"none" is not valid JSON'],
    [{ variations: ['a=1&b=2', 'a=3'] }, '"a" is given twice'],
    [{ variations: ['YWI=', 'YWM='] }, 'could be a name with no value'],
    [{ tags: ['two words'] }, 'does not accept the tag'],
  ])
    await expect(newFlag({ dir: project.dir, key: 'search', ...options })).rejects.toThrow(message);
  expect(existsSync(join(project.dir, 'flags'))).toBe(false);
});

it('writes where the folder reads, and over no other file', async () => {
  const project = await createProject({ config: { include: ['features'] } });
  project.write({ 'features/flags/search.yaml': { kind: 'Flag', key: 'old-search' } });
  expect((await newFlag({ dir: project.dir, key: 'search' })).edited).toEqual(['features/flags/search-2.yaml']);
  expect((await project.validate()).resources).toBe(2);
});
