import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { parseConfig, readDocuments } from '../src/files/index.ts';
import * as library from '../src/index.ts';

const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const CONFIG = 'version: 1\nprovider: launchdarkly\nproject: shop\nenvironments: [staging, production]\n';

const blocksOf = (page, info) =>
  [...readFileSync(page, 'utf8').matchAll(/^```(yaml.*)\n([^]*?)^```$/gm)]
    .filter((match) => match[1] === info)
    .map((match) => match[2]);

async function errorsIn(text) {
  const tree = { read: async (path) => Buffer.from(path === 'example.yaml' ? text : 'A prompt.') };
  const { diagnostics } = await readDocuments(tree, ['example.yaml'], parseConfig(Buffer.from(CONFIG)));
  return diagnostics.filter(({ severity }) => severity === 'error');
}

/** A fragment is part of a rule, or of an environment. */
function flagAround(fragment) {
  const rule = { when: [{ segment: 'beta' }], serve: true, ...fragment };
  const production = fragment?.when || fragment?.serve ? { rules: [rule] } : { ...fragment };
  const variations = [
    { name: 'treatment', value: true },
    { name: 'control', value: false },
  ];
  return stringify({ kind: 'Flag', key: 'example', variations, environments: { production } });
}

describe.each(PAGES)('%s', (page) => {
  test('has only valid YAML', async () => {
    for (const text of blocksOf(page, 'yaml')) {
      if (!/^kind:/m.test(text)) {
        // A part of flagplan.yaml is completed with the fields that it needs.
        expect(
          () => parseConfig(Buffer.from(JSON.stringify({ ...parse(CONFIG), ...parse(text) }))),
          text,
        ).not.toThrow();
      } else expect(await errorsIn(text), text).toEqual([]);
    }
    for (const text of blocksOf(page, 'yaml fragment').flatMap((block) => block.split('---\n')))
      expect(await errorsIn(flagAround(parse(text))), text).toEqual([]);
  });

  test('links only to what exists', () => {
    const slug = (heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-');
    const broken = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(
      ([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        if (!existsSync(target)) return true;
        return (
          anchor &&
          ![...readFileSync(target, 'utf8').matchAll(/^#+ (.*)$/gm)].some((match) => slug(match[1]) === anchor)
        );
      },
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});

test.each(readdirSync('examples').filter((name) => existsSync(`examples/${name}/flagplan.yaml`)))(
  'examples/%s is valid',
  async (name) => {
    const { diagnostics, resources } = await library.validate({ dir: `examples/${name}` });
    expect([diagnostics, resources > 0]).toEqual([[], true]);
  },
);

test('the hand-over from Terraform deletes each block, and keeps its resource from being destroyed', () => {
  const [, steps] = readFileSync('docs/adopting.md', 'utf8').split('## Coming from Terraform');
  expect(steps).toMatch(/Delete the listed blocks[^]*terraform state rm/);
  expect(steps).toMatch(/removed \{[^}]*lifecycle \{\s+destroy = false/);
});

test("the library's reference names every export", () => {
  const reference = readFileSync('docs/library.md', 'utf8');
  expect(Object.keys(library).filter((name) => !new RegExp(`^\\| \`${name}[\`(]`, 'm').test(reference))).toEqual([]);
});

test('the README links to every page', () => {
  const readme = readFileSync('README.md', 'utf8');
  expect(PAGES.slice(1).filter((page) => !readme.includes(`](${page})`))).toEqual([]);
});
