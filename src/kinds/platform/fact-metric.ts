import type { Cursor } from '../../model/cursor.ts';
import type { JsonObject } from '../../model/json.ts';
import * as s from '../../model/schema.ts';
import { defineKind, type ResourceOf } from '../define.ts';
import { archived, description, type Field, field, name, property, tags } from '../fields.ts';
import { factColumn } from './fact-column.ts';
import { factKey } from './fact-table.ts';
import { projects } from './projects-field.ts';

/** These types count users or days. GrowthBook drops a column or an aggregation that they are given. */
export const COUNTING_TYPES: readonly string[] = ['proportion', 'retention', 'dailyParticipation'];

/** Settings of which a file owns only those that it gives. `empty` is what GrowthBook starts with. */
function settings(label: string, schema: s.Schema<JsonObject>, empty: JsonObject): Field<JsonObject, JsonObject> {
  return field(schema, empty, { label, shape: 'entries' });
}

const unit = s.choice(['minutes', 'hours', 'days', 'weeks']);
const window = s.object(
  {
    type: s.required(s.choice(['none', 'conversion', 'lookback'])),
    delayValue: s.number(),
    delayUnit: unit,
    windowValue: s.number(),
    windowUnit: unit,
  },
  "Which of a user's rows count, by their time.",
);
const capping = s.object(
  { type: s.required(s.choice(['none', 'absolute', 'percentile'])), value: s.number(), ignoreZeros: s.boolean() },
  "The limit of one user's value.",
);
const quantile = s.object(
  {
    type: s.required(s.choice(['event', 'unit'])),
    quantile: s.required(s.number(undefined, { minimum: 0.001, maximum: 0.999 })),
    ignoreZeros: s.required(s.boolean()),
    quantileEventCountColumn: s.text(),
  },
  'For a quantile metric: which quantile, of events or of users.',
);

const fields = {
  archived: archived('new experiments can no longer use it'),
  name,
  description,
  type: field(
    s.choice([...COUNTING_TYPES, 'mean', 'ratio', 'quantile'], 'retention and quantile need a paid plan.'),
    '',
    { required: true },
  ),
  numerator: { ...factColumn('What it measures.', 'the numerator'), required: true },
  denominator: factColumn('For a ratio: what the numerator is divided by.', 'the denominator'),
  inverse: property('Whether a lower value is better.', 'better when lower'),
  window: settings("the window's", window, {
    type: 'none',
    delayValue: 0,
    delayUnit: 'hours',
    windowValue: 72,
    windowUnit: 'hours',
  }),
  capping: settings("the cap's", capping, { type: 'none', value: 0 }),
  quantile: settings("the quantile's", quantile, {}),
  projects,
  tags,
};

export type FactMetric = ResourceOf<typeof fields>;

function validate({ fields: values }: FactMetric, at: Cursor): void {
  const { type = '', numerator, denominator } = values;
  for (const [part, owner] of [
    ['denominator', 'ratio'],
    ['quantile', 'quantile'],
  ] as const) {
    const isGiven = Object.keys(values[part] ?? {}).length > 0;
    if (isGiven && type !== owner)
      at.at(part).keyError(`Only a ${owner} metric has a ${part}.`, 'Remove it, or correct the type.');
    if (!isGiven && type === owner) at.at('type').error(`A ${owner} metric needs a ${part}.`, 'Add one.');
  }
  if (numerator === null) at.at('numerator').error('A metric needs a numerator.', 'Give it a table.');
  const counts = COUNTING_TYPES.includes(type);
  if (counts && (numerator?.column ?? numerator?.aggregation) !== undefined) {
    at.at('numerator').error(`A ${type} metric counts, and has no column or aggregation.`, 'Remove those.');
  }
  for (const [part, value] of Object.entries({ numerator, denominator })) {
    if (!counts && value && value.column === undefined) {
      at.at(part).error(`The ${part} of a ${type} metric needs a column.`, 'Name one, or $$count or $$distinctUsers.');
    }
  }
}

export const factMetricKind = defineKind({
  name: 'fact-metric',
  title: 'FactMetric',
  noun: 'fact metric',
  description: 'What experiments measure, from a fact table. GrowthBook only. It belongs to the organisation.',
  home: 'account',
  group: 'platform',
  key: { name: 'key', schema: factKey },
  fields,
  validate,
});
