// A flag's `schema` and `removeBy`.
import { describe, expect, test } from 'vitest';
import { parseConfig, readDocuments } from '../../src/files/index.ts';
import { pull, set, stale } from '../../src/index.ts';
import { staleText } from '../../src/report/index.ts';
import { files, flag } from '../support/documents.ts';
import { createProject, sentences } from '../support/project.ts';
import { PROVIDERS, uiOf } from '../support/teamwork.ts';

const CONFIG = 'version: 1\nprovider: growthbook\nproject: shop\nenvironments: [production]\n';
const RETRIES = '{ "type": "object", "required": ["retries"], "properties": { "retries": { "$ref": "count.json" } } }';
const OTHERS = {
  'schemas/retries.json': `\uFEFF${RETRIES}\r\n`,
  'schemas/count.json': '{ "$id": "https://example.com/count", "type": "integer", "maximum": 5 }',
  'schemas/twice.json': '{\n"type": "string",\n"type": "integer"\n}',
  'schemas/old.json': '{ "$schema": "http://json-schema.org/draft-07/schema#" }',
  'schemas/commented.json': '// A comment\n{}',
};

/** The problems of a flag with this schema and value, and the files that were read for it. */
async function check(schema, value) {
  const all = {
    ...OTHERS,
    'flags/f.yaml': `kind: Flag\nkey: f\nschema: ${schema}\nvariations:\n  - { name: v, value: ${value} }\n`,
  };
  const read = [];
  const tree = { read: async (path) => (read.push(path), Buffer.from(all[path])) };
  const { diagnostics } = await readDocuments(tree, ['flags/f.yaml'], parseConfig(Buffer.from(CONFIG)));
  return { read, problems: diagnostics.map(({ place, message }) => `${place.line}: ${message}`) };
}

describe('a schema', () => {
  test.each([
    ['{ type: integer, maximum: 5 }', '5'],
    ['{ file: ../schemas/retries.json }', '{ retries: 3 }'],
    ['{ $ref: ../schemas/count.json }', '3'],
    ['{ multipleOf: 0.01 }', '0.07'],
    ["{ pattern: '^[a-z\\_]+\\@x$' }", 'a_b@x'],
    ['null', '1'],
    ['{ $schema: "http://json-schema.org/draft-07/schema#", items: [{ type: string }] }', '[a]'],
    ['{ prefixItems: [{ type: string }], x-owner: payments }', '[a]'],
  ])('%s accepts %s', async (schema, value) => expect((await check(schema, value)).problems).toEqual([]));

  test.each([
    [
      '{ type: integer, maximum: 5 }',
      '6',
      /^5: The value of variation "v" does not meet the flag's schema: it must be <= 5\.$/,
    ],
    ['{ file: ../schemas/retries.json }', '{ retries: "3" }', /^5: .*: retries must be integer/],
    ['{ file: ../schemas/retries.json }', '{}', /^5: .*required property 'retries'/],
    ['{ enum: [a, b] }', 'c', /^5: .*allowed values: \["a","b"\]/],
    ['{ additionalProperties: false }', '{ retrys: 1 }', /^5: .*additional properties: "retrys"/],
    ['{ $async: true, type: string }', '1', /^5: .*must be string/],
    ['{ type: intger }', '1', /^3: The schema is not valid: \/type must be equal to one of the allowed values\.$/],
    ['{ requird: [a] }', '{}', /^3: JSON Schema has no keyword "requird"/],
    ['{ pattern: "(" }', 'a', /^3: The schema is not valid: Invalid regular expression/],
    ['{ file: ../schemas/twice.json }', '1', /^3: .* gives a key twice, on line 3/],
    ['{ $ref: ../schemas/old.json }', '1', /^3: .*drafts cannot be mixed/],
    ['{ file: "../schemas/count.json#/type" }', '1', /^3: A file cannot name a part/],
    ['integer', '1', /^3: A schema is a mapping/],
    ['{ $ref: "#/$defs/gone" }', '1', /^3: The schema is not valid: can't resolve reference #\/\$defs\/gone\.$/],
    ['{ $ref: "#" }', '1', /^5: .*refers to itself without end/],
    ['{ file: a.json, type: string }', 'a', /^3: A schema is either written out or in a file/],
    ['{ file: ../schemas/commented.json }', '1', /^3: "..\/schemas\/commented.json" is not JSON/],
    ['{ $schema: "http://json-schema.org/draft-04/schema#" }', '1', /^3: The draft .* is not supported/],
    ['{ pattern: "^(a+)+$" }', `${'a'.repeat(60)}b`, /^5: .*takes too long/],
  ])('%s objects to %s', async (schema, value, problem) => {
    expect((await check(schema, value)).problems).toEqual([expect.stringMatching(problem)]);
  });

  test.each([
    '{ file: ../../outside.json }',
    '{ $ref: ../../outside.json }',
    '{ $ref: "%2E%2E/%2E%2E/outside.json" }',
    '{ $ref: /outside.json }',
    '{ $ref: "file:///outside.json" }',
    '{ $ref: "https://example.com/outside.json" }',
  ])('%s loads nothing from outside the folder', async (schema) => {
    expect(await check(schema, '1')).toEqual({
      read: ['flags/f.yaml'],
      problems: [expect.stringMatching(/^3: .*outside the folder/)],
    });
  });
});

test.each(PROVIDERS)('at %s, drift that breaks a schema is named and not pulled', async (provider) => {
  const limit = (more) =>
    flag(
      'limit',
      { enabled: true, fallthrough: 1 },
      { variations: [{ value: 1 }, { value: 2 }], defaults: { offVariation: 1 }, ...more },
    );
  const project = await createProject({ provider });
  await project.merge(files(limit({})));
  const { writes } = await project.during(() =>
    project.merge(files(limit({ schema: { maximum: 5 }, removeBy: '2099-01-01' }))),
  );
  expect(writes).toEqual([]);

  if (provider === 'growthbook') await uiOf(project).setDefault('limit', 50);
  else await project.ui('PATCH', '/flags/demo/limit', [{ op: 'replace', path: '/variations/0/value', value: 50 }]);
  for (const { drift } of [await project.drift(), await project.plan()]) {
    expect(sentences(drift)).toContainEqual(
      expect.stringContaining("the live value 50 breaks the flag's schema: it must be <= 5"),
    );
  }
  const { edited, skipped } = await pull(project.options);
  expect([edited, skipped[0].reason.text]).toEqual([[], expect.stringContaining('must be <= 5')]);
});

test('a bad value that the UI owns is warned of, and a schema that was tightened holds up no turn-off', async () => {
  const limit = (enabled) =>
    files(
      flag(
        'limit',
        { enabled, fallthrough: 1 },
        { schema: { file: '../limit.json' }, ignore: ['variations'], variations: [{ value: 1 }, { value: 2 }] },
      ),
    );
  const project = await createProject();
  await project.merge({ ...limit(true), 'limit.json': '{ "maximum": 5 }' });
  await project.ui('PATCH', '/flags/demo/limit', [{ op: 'replace', path: '/variations/1/value', value: 50 }]);
  expect((await project.drift()).notes.map(({ message }) => message.text)).toContainEqual(
    expect.stringContaining('value 50 breaks'),
  );

  project.commit({ ...limit(false), 'limit.json': '{ "maximum": 1 }' });
  await expect(project.apply()).rejects.toThrow('must be <= 1');
  expect((await project.flag('limit')).environments.production.on).toBe(false);
  await expect(project.plan()).rejects.toThrow('must be <= 1');
});

test('the built CLI checks a value against its schema', async () => {
  const project = await createProject();
  project.write(files(flag('f', {}, { schema: { type: 'string' } })));
  const { code, stderr } = await project.cli(['validate']);
  expect([code, stderr]).toEqual([1, expect.stringContaining("does not meet the flag's schema: it must be string")]);
});

test('an edit keeps the schema and the date, also when a template gives them', async () => {
  const project = await createProject();
  const annotated = { schema: { file: '../boolean.json' }, removeBy: '2099-01-01' };
  project.write({
    'boolean.json': '{ "type": "boolean" }',
    'templates.yaml': { kind: 'Template', key: 'dated', body: annotated },
    ...files(flag('own', { enabled: true }, annotated), flag('shared', { enabled: true }, { use: 'dated' })),
  });
  for (const key of ['own', 'shared']) {
    const before = project.read(`flags/${key}.yaml`);
    await set({ ...project.options, flag: key, environment: 'production', enabled: false });
    expect(project.read(`flags/${key}.yaml`)).toBe(before.replace('enabled: true', 'enabled: false'));
  }
});

test('stale lists a flag from its removeBy on, and a policy can ask for the date', async () => {
  const project = await createProject({ config: { policies: [{ require: ['removeBy'] }] } });
  const on = { enabled: true, fallthrough: true };
  await project.merge(
    files(
      flag('past', on, { removeBy: '2020-06-01' }),
      flag('future', on, { removeBy: '2099-01-01' }),
      flag('forever', on, { temporary: false }),
    ),
  );
  const report = await stale(project.options);
  expect(report.flags.map(({ address, reason }) => [address, reason])).toEqual([['flag/past', 'due']]);
  expect(staleText(report, { colour: false })).toContain('was to be removed by 2020-06-01');

  project.write(files(flag('undated', on)));
  expect((await project.plan()).objections.map(({ message }) => message.text)).toEqual([
    'It has no removeBy. Add what is missing to its file.',
  ]);
});
