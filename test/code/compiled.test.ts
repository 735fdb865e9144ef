// Runs the example application's own scripts, with more generated modules and their uses added to its sources. So one run
// of `tsc --strict` checks them all against the real SDKs.
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { generate } from '../../src/index.ts';
import { temporaryFolder } from '../support/git.ts';
import { CLI } from '../support/project.ts';
import { folderWith, HOSTILE_TEXTS, withValues } from './support.ts';

const object = (properties, rest = {}) => ({ type: 'object', properties, ...rest });
const [text, number] = [{ type: 'string' }, { type: 'number' }];

/** A schema, a value that meets it, and its type. */
const SCHEMAS = [
  [{ type: 'integer', minimum: 1 }, 3, 'number'],
  [{ type: ['string', 'null'] }, 'a', 'string | null'],
  [{ type: 'string', nullable: true }, 'a', 'string | null'],
  [{ enum: ['a', 1, null, { b: [] }] }, 'a', `'a' | 1 | null | { b: [] }`],
  [object({ a: text, 'b-c': number }, { required: ['a'] }), { a: '', unnamed: 1 }, `{ a: string; 'b-c'?: number }`],
  [{ properties: { a: text } }, { other: 1 }, '{ a?: string }'],
  [{ type: 'object' }, { a: 1 }, '{ [key: string]: FlagJson }'],
  [{ type: 'object', additionalProperties: number }, { a: 1 }, '{ [key: string]: number }'],
  [object({ a: text }, { additionalProperties: number }), { b: 1 }, '{ a?: string } & { [key: string]: FlagJson }'],
  [{ type: 'array', items: { anyOf: [text, number] } }, [1], '(string | number)[]'],
  [{ type: 'array', prefixItems: [text, number], minItems: 1, items: false }, ['a'], '[string, number?]'],
  [
    { $schema: 'http://json-schema.org/draft-07/schema#', items: [text], additionalItems: number },
    ['a'],
    '[string?, ...number[]]',
  ],
  [{ allOf: [object({ a: text }), object({ b: number })] }, { a: '' }, '{ a?: string } & { b?: number }'],
  [
    { oneOf: [object({ is: { const: 'x' } }, { required: ['is'] }), { type: 'array' }] },
    [],
    `{ is: 'x' } | FlagJson[]`,
  ],
  [object({ a: { $ref: '#/$defs/a~1b' } }, { $defs: { 'a/b': number } }), { a: 1 }, '{ a?: number }'],
  [object({ next: { $ref: '#' }, a: text }), { next: {} }, '{ a?: string; next?: FlagJson }'],
  [{ file: 'schemas/retry policy.json' }, { tries: 1 }, '{ tries?: number }'],
  [object({ a: { ...text, description: HOSTILE_TEXTS.join('\n') } }), { a: '' }, '{ a?: string }'],
  [{ not: text }, 1, 'FlagJson'],
  [
    object(
      { a: text },
      { if: { required: ['a'] }, then: object({ b: number }), allOf: [{ if: true, else: { required: ['c'] } }] },
    ),
    {},
    '{ a?: string; b?: FlagJson; c?: FlagJson }',
  ],
] as const;
const SCHEMA_FILES = {
  'schemas/retry policy.json': JSON.stringify(object({ tries: { $ref: 'common.json#/$defs/count' } })),
  'schemas/common.json': JSON.stringify({ $defs: { count: { $ref: '#/$defs/whole' }, whole: { type: 'integer' } } }),
};

const AWKWARD_KEYS = [
  '__proto__',
  'constructor',
  'default',
  '1st',
  'a-b',
  'a_b',
  'shop:cart|v2',
  'toString',
  '-',
  '007',
];
const AWKWARD_VALUES = [JSON.parse('{"__proto__": {"x": 1}, "1": "\\u2028\\u202e*/`${x}`"}'), [], {}, null, -1e-7];

const DOCUMENTS = [
  { kind: 'Flag', key: 'dark-mode' },
  withValues('layout', ['classic', 'one-page']),
  withValues('limit', [10, -2.5]),
  withValues('banner', [{ text: 'Sale', sizes: [1, 2] }, {}]),
  withValues('regions', [['eu', 'us'], []]),
  withValues('menu', [{ items: ['a'] }, { items: ['b'] }]),
  withValues('plan', ['free', 'pro'], { ignore: ['variations'] }),
  withValues('greeting', ['Hello', 'Hello from {{ @const:shop }}']),
  withValues('awkward', AWKWARD_VALUES),
  ...AWKWARD_KEYS.map((key) => ({ kind: 'Flag', key })),
  ...HOSTILE_TEXTS.map((description, index) => ({ kind: 'Flag', key: `hostile-${index}`, description })),
  ...SCHEMAS.map(([schema, value], index) => withValues(`schema-${index}`, [value], { schema })),
];

/** Each line must fail to compile. */
const MISTAKES = [
  `launchDarkly.variation('dark-moed', user, false)`,
  `launchDarkly.variation('layout', user, 'two-page')`,
  `launchDarkly.variation('limit', user, 11)`,
  `launchDarkly.variation('banner', user, { text: 'Sale' })`,
  `launchDarkly.variation('layout', 'ana', 'classic')`,
  `(await launchDarkly.variation('layout', user, 'classic')) === 'two-page'`,
  `growthBook.isOn('dark-moed')`,
  `growthBook.getFeatureValue('layout', 'two-page')`,
  `growthBookClient.evalFeature('dark-moed', { attributes: {} })`,
  `growthBookClient.getFeatureValue('limit', '10', { attributes: {} })`,
  `openFeature.getBooleanValue('dark-moed', false)`,
  `openFeature.getBooleanValue('layout', false)`,
  `openFeature.getStringValue('layout', 'two-page')`,
  `openFeature.getNumberValue('limit', 11)`,
  `openFeature.getObjectValue('limit', 10)`,
  `fallbacks.regions.includes('asia')`,
  `flagKeys.darkMoed`,
  `flagKeys.aB`,
  `fallbacks['schema-4'].unnamed`,
  // These show that the SDKs' own types were found, and are not `any`.
  `ldClient satisfies string`,
  `ldClient.variation satisfies string`,
  `OpenFeature.getClient() satisfies string`,
];

const USES = `
import { GrowthBook, GrowthBookClient } from '@growthbook/growthbook';
import type { LDClient, LDContext } from '@launchdarkly/node-server-sdk';
import { type EvaluationContext, OpenFeature } from '@openfeature/server-sdk';
import { fallbacks, flagKeys } from './generated.js';
import type { FlagJson, FlagValues, LaunchDarklyFlags, OpenFeatureFlags } from './generated.js';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<A>(value: A): { is<B>(...same: Same<A, B> extends true ? [] : [never]): void };
declare const ldClient: LDClient;

const user = { kind: 'user', key: 'ana' };
const launchDarkly: LaunchDarklyFlags<LDContext> = ldClient;
const openFeature: OpenFeatureFlags<EvaluationContext> = OpenFeature.getClient();
const growthBook = new GrowthBook<FlagValues>();
const growthBookClient = new GrowthBookClient<FlagValues>();

typeOf(await launchDarkly.variation(flagKeys.darkMode, user, fallbacks['dark-mode'])).is<boolean>();
typeOf(await launchDarkly.variation('layout', user, 'classic')).is<'classic' | 'one-page'>();
typeOf(await launchDarkly.variation('plan', user, 'enterprise')).is<string>();
typeOf(await launchDarkly.variation('greeting', user, '')).is<string>();
typeOf(await openFeature.getBooleanValue('dark-mode', false, { targetingKey: 'ana' })).is<boolean>();
typeOf(await openFeature.getStringValue('layout', fallbacks.layout)).is<'classic' | 'one-page'>();
typeOf(await openFeature.getNumberValue('limit', 10)).is<10 | -2.5>();
typeOf(await openFeature.getObjectValue('banner', {})).is<{ text: 'Sale'; sizes: [1, 2] } | { [key: string]: never }>();
typeOf(await OpenFeature.getClient().getObjectValue<FlagValues['schema-4']>('schema-4', fallbacks['schema-4'])).is<FlagValues['schema-4']>();
typeOf(fallbacks.regions.includes('eu') && fallbacks.menu.items.includes('b')).is<boolean>();
typeOf(growthBook.isOn(flagKeys.default)).is<boolean>();
typeOf(growthBook.getFeatureValue('layout', null) ?? fallbacks.layout).is<'classic' | 'one-page'>();
typeOf(growthBookClient.evalFeature('limit', { attributes: {} }).value).is<10 | -2.5 | null>();
${AWKWARD_KEYS.map((key) => `typeOf(await launchDarkly.variation('${key}', user, fallbacks['${key}'])).is<boolean>();`).join('\n')}
${SCHEMAS.map(([, , type], index) => `typeOf(fallbacks['schema-${index}']).is<${type}>();`).join('\n')}
${[...MISTAKES, `typeOf(fallbacks.layout).is<string>()`].map((line) => `// @ts-expect-error\n${line};`).join('\n')}
`;

function copyOfExample() {
  const dir = temporaryFolder();
  cpSync('examples/storefront', dir, { recursive: true, filter: (path) => !/(node_modules|build)$/.test(path) });
  symlinkSync(resolve('node_modules'), join(dir, 'node_modules'));
  mkdirSync(join(dir, 'bin'));
  writeFileSync(join(dir, 'bin/flagplan'), `#!/bin/sh\nexec node '${CLI}' "$@"\n`, { mode: 0o755 });
  return dir;
}

function runTests(dir): Promise<{ code: unknown; output: string }> {
  const { pretest, test } = JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8')).scripts;
  const folders = [join(dir, 'bin'), join(dir, 'node_modules/.bin'), dirname(process.execPath), process.env.PATH];
  const options = { cwd: dir, env: { PATH: folders.join(delimiter) } };
  return new Promise((done) =>
    execFile('sh', ['-c', `${pretest} && ${test}`], options, (error, stdout, stderr) =>
      done({ code: error?.code ?? 0, output: stdout + stderr }),
    ),
  );
}

test('the example passes its tests on an export, and generated types fit the three SDKs and refuse mistakes', async () => {
  const dir = copyOfExample();
  const folder = folderWith(DOCUMENTS, { provider: 'growthbook', files: SCHEMA_FILES });
  await generate({ dir: folder.dir, target: 'typescript', out: join(dir, 'src/generated.ts') });
  await generate({ dir: folderWith([]).dir, target: 'typescript', out: join(dir, 'src/empty.ts') });
  writeFileSync(join(dir, 'src/uses.ts'), USES);

  const { code, output } = await runTests(dir);
  expect(code, output).toBe(0);
  expect(output).toMatch(/pass 3\b/);

  const { fallbacks, flagKeys, ...injected } = await import(pathToFileURL(join(dir, 'build/src/generated.js')).href);
  expect(injected).toEqual({});
  expect(Object.keys(fallbacks).sort()).toEqual(DOCUMENTS.map(({ key }) => key).sort());
  expect(JSON.stringify(fallbacks.awkward)).toBe(JSON.stringify(AWKWARD_VALUES[0]));
  expect(flagKeys).toMatchObject({
    proto: '__proto__',
    constructor: 'constructor',
    _1st: '1st',
    shopCartV2: 'shop:cart|v2',
  });
});

test("the example's tests stop at a stale module", async () => {
  const dir = copyOfExample();
  writeFileSync(join(dir, 'flags/new.yaml'), 'kind: Flag\nkey: gift-cards\n');
  expect(await runTests(dir)).toEqual({ code: 2, output: expect.stringContaining('src/flags.ts is stale.') });
});
