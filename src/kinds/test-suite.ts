// A `kind: Test` document. It declares no resource, so it has a schema and a decoder but no `Kind`.
import { checkEnvironment, type Config, type TestSuite } from '../model/config.ts';
import type { Cursor, Path } from '../model/cursor.ts';
import type { Json, JsonObject } from '../model/json.ts';
import { decodeMoment } from '../model/moments.ts';
import type { Place } from '../model/problems.ts';
import * as s from '../model/schema.ts';
import { asBoolean } from '../model/text.ts';
import { kindDocument } from './common-schemas.ts';
import { doubtsAboutContext } from './contexts.ts';

const exactValue = s.anything(undefined, { format: 'exact' });

const attribute = s.define('test', 'attribute', {
  ...s.anything('An attribute, or one kind of a multi-context.', { format: 'exact' }),
  properties: { key: s.text() },
  additionalProperties: exactValue,
  items: exactValue,
});

const context: s.Schema<JsonObject> = {
  ...s.anyObject('The context, as an SDK takes it.'),
  properties: { kind: s.nonEmptyText('Its kind, or multi.'), key: s.text('Its key.') },
  additionalProperties: attribute,
};

const testCase = s.object({
  name: s.text('What reports call the case. Omitted: its number.'),
  at: s.nonEmptyText(
    'The one moment to test: a date, which means midnight UTC, or a time with its offset. Omitted: now, and after every milestone.',
  ),
  context: s.required(context),
  expect: s.required(
    s.anything('The variation, by its id, name or value. For a segment: whether the context is in it.', {
      format: 'variation',
    }),
  ),
});

const description = 'Contexts, and what each must be served. Name one of flag, segment and aiConfig.';

export const testSchema = kindDocument(
  { file: 'test', title: 'Test', description },
  {
    flag: s.nonEmptyText('The key of the flag to test.'),
    segment: s.nonEmptyText('The key of the segment to test.'),
    aiConfig: s.nonEmptyText('The key of the AI config to test.'),
    environment: s.required(s.nonEmptyText('The environment to evaluate in.')),
    cases: s.required(s.list(testCase, 'The cases.', { minItems: 1 })),
  },
);

export type WrittenTest = s.TypeOf<typeof testSchema>;

const SUBJECTS = [
  ['flag', 'flag'],
  ['segment', 'segment'],
  ['aiConfig', 'ai-config'],
] as const;

export function decodeTestSuite(
  written: WrittenTest,
  config: Config,
  places: { at(path: Path): Place },
  at: Cursor,
): TestSuite {
  const subjects = SUBJECTS.flatMap(([field, kind]) =>
    written[field] === undefined ? [] : [{ kind, key: written[field] }],
  );
  if (subjects.length !== 1) at.error('A test has exactly one subject.', 'Give one of flag, segment and aiConfig.');
  const [subject = { kind: 'flag', key: '' }] = subjects;
  checkEnvironment(written.environment, config.environments, at.at('environment'));
  const cases = written.cases.map(({ name, context, expect, at: moment }, index) => ({
    name: name ?? `case ${index + 1}`,
    context,
    expect: subject.kind === 'segment' ? membership(expect, at.at('cases', index, 'expect')) : expect,
    at: moment === undefined ? undefined : decodeMoment(moment, at.at('cases', index, 'at')),
    place: places.at(['cases', index]),
  }));
  for (const [index, { context }] of written.cases.entries()) {
    for (const { attribute, message, hint } of doubtsAboutContext(context, config.provider)) {
      at.at('cases', index, 'context', attribute).warn(message, hint);
    }
  }
  return { subject, environment: written.environment, place: places.at([]), cases };
}

function membership(expect: Json, at: Cursor): Json {
  const value = typeof expect === 'string' ? asBoolean(expect) : expect;
  if (typeof value === 'boolean') return value;
  at.error('A context is either in a segment or not.', 'Write true or false.');
  return expect;
}
