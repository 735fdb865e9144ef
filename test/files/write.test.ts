import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FileEdits } from '../../src/files/file-edits.ts';
import { disagreement } from '../../src/files/edit/agreement.ts';
import { kindNamed } from '../../src/kinds/index.ts';
import { addResources, copySchemas } from '../../src/files/write/index.ts';
import { liveResource } from './arbitraries.ts';
import { config, configWith, folderWith, resources } from './support.ts';

const blank = { enabled: false, prerequisites: [], targets: [], rules: [], trackEvents: false };
const flag = (key: string, production = {}, fields = {}) => ({
  kind: 'flag',
  key,
  fields: {
    name: key,
    description: '',
    tags: [],
    archived: false,
    variations: [{ value: true }, { value: false }],
    ...fields,
  },
  environments: { production: { ...blank, ...production } },
});

async function written(live: any[], { dir = folderWith({}), settings = config } = {}) {
  const edits = new FileEdits(dir);
  const result = await addResources(edits, live, { config: settings, others: [] });
  const files = Object.fromEntries(edits.changes().map(({ path, after }) => [path, after!]));
  return { ...result, edits, files };
}

it('writes what a careful person would', async () => {
  const variations = [{ name: 'control', value: 'classic' }, { value: { page: 1 } }];
  const { files } = await written([
    flag('checkout', {}, { variations }),
    flag('nordic', {
      prerequisites: [{ flag: 'checkout', variation: '"classic"' }],
      targets: ['ana', '007'].map((key) => ({ contextKind: 'user', key, variation: 'true' })),
      rules: [
        {
          description: 'Nordic rollout',
          when: [{ segments: ['beta'] }, { attribute: 'country', contextKind: 'user', op: 'in', values: ['NO', 'SE'] }],
          serve: { rollout: { true: 12_500, false: 87_500 } },
        },
      ],
      fallthrough: { variation: 'false' },
      offVariation: null,
    }),
  ]);
  expect(files['flags/checkout.yaml']).toContain('  - id: variation-2\n    value: { page: 1 }\n');
  expect(files['flags/nordic.yaml']).toBe(`# yaml-language-server: $schema=../.flagplan/schemas/document.schema.json
kind: Flag
key: nordic
environments:
  production:
    enabled: false
    prerequisites:
      - { flag: checkout, serves: control }
    targets:
      - { serve: true, keys: [ana, "007"] }
    rules:
      - description: Nordic rollout
        when:
          - segment: beta
          - { attribute: country, in: ["NO", SE] }
        serve:
          rollout: { true: 12.5, false: 87.5 }
    fallthrough: false
    offVariation: null
`);
});

it('reads back whatever it writes', async () => {
  const dir = folderWith({});
  await fc.assert(
    fc.asyncProperty(liveResource, async (live) => {
      const { files, added } = await written([live], { dir });
      const [declared] = await resources(files);
      expect(added[0].remarks).toEqual([]);
      expect(
        disagreement(declared, kindNamed(live.kind).codec.omitDefaults!(live)),
        Object.values(files)[0],
      ).toBeUndefined();
    }),
    { seed: 2027, numRuns: 100, endOnFailure: true },
  );
});

it('hands what a file cannot say to ignore, and says why', async () => {
  const { files } = await written([flag('a', { fallthrough: { rollout: { true: 40_000 } }, enabled: true })]);
  expect(files['flags/a.yaml']).toMatch(/# "fallthrough" in production is ignored.*total 40, not 100/);
  expect(await resources(files)).toMatchObject([
    { ignored: [{ field: 'fallthrough', environment: 'production' }], environments: { production: { enabled: true } } },
  ]);
});

it('finds a safe and unused name for any key', async () => {
  const dir = folderWith({ 'flags/Mine.yaml': '# mine' });
  const keys = ['Beta', 'beta', 'CON', 'nul.v2', '../../up', 'C:\\x', '.hidden', 'mine', 'crème', 'x'.repeat(300)];
  const { edits, files } = await written(
    keys.map((key) => flag(key)),
    { dir },
  );
  await edits.save();
  const names = [
    'Beta',
    'beta-2',
    '_CON',
    '_nul.v2',
    '_._.._up',
    'C_x',
    '_hidden',
    'mine-2',
    'creme',
    'x'.repeat(100),
    'Mine',
  ];
  expect(readdirSync(join(dir, 'flags')).sort()).toEqual(names.map((name) => `${name}.yaml`).sort());
  expect(readFileSync(join(dir, 'flags/Mine.yaml'), 'utf8')).toBe('# mine');
  expect((await resources(files)).map(({ key }) => key).sort()).toEqual(keys.sort());
});

it('writes only where the config reads', async () => {
  const settings = configWith('include: [shop/**]\nexclude: ["**/old-*"]');
  const { added, skipped } = await written([flag('a'), flag('old-b')], { settings });
  expect(added.map(({ file }) => file)).toEqual(['shop/flags/a.yaml']);
  expect(skipped.map(({ address }) => address)).toEqual(['flag/old-b']);
});

it('does not write through a link that leaves the folder', async () => {
  const [dir, outside] = [folderWith({}), folderWith({})];
  symlinkSync(outside, join(dir, 'flags'), 'junction');
  const { edits } = await written([flag('a')], { dir });
  await expect(edits.save()).rejects.toThrow('leads out of the folder');
  expect(readdirSync(outside)).toEqual([]);
});

it('points editors to a schema that is there and up to date', async () => {
  const dir = folderWith({ '.flagplan/schemas/flag.schema.json': '{}' });
  const { edits, files } = await written([flag('a')], { dir });
  await copySchemas(edits);
  await edits.save();
  const schema = join(dir, 'flags', /\$schema=(.*)/.exec(files['flags/a.yaml'])![1]);
  expect(existsSync(schema)).toBe(true);
  expect(JSON.parse(readFileSync(join(dirname(schema), 'flag.schema.json'), 'utf8')).title).toBe('Flag');
});
