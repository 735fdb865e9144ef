import type { Fault, FieldSpec } from '../../model/kind.ts';
import * as s from '../../model/schema.ts';
import { plain, say, type Sentence } from '../../model/sentence.ts';
import { defineKind, type ResourceOf } from '../define.ts';
import { description, field, name, property, references, tags, text } from '../fields.ts';
import { maintainer } from '../maintainer.ts';
import { urls } from './metric-urls.ts';

const percentile = s.either(
  [s.integer(), s.nothing()],
  'Analyses this percentile of the values. null analyses their mean.',
  { minimum: 0, maximum: 100 },
);

const describePercentile: FieldSpec<number | null>['describe'] = (changes, { is, goes }) => {
  const analysis = (value: number | null = null): Sentence =>
    value === null ? say`the mean` : say`percentile ${value}`;
  return changes.map(({ before, after }) =>
    before === undefined
      ? say`${is} analysed by ${analysis(after)}`
      : say`the analysis ${goes} from ${analysis(before)} to ${analysis(after)}`,
  );
};

const fields = {
  name,
  description,
  type: field(
    s.choice<string>(
      ['custom', 'click', 'pageview', 'trace'],
      'What it measures. custom is an event that your code tracks.',
    ),
    '',
    { required: true, fixed: true },
  ),
  eventKey: text('For a custom metric: the key that your code passes to track.', { label: 'the event' }),
  selector: text('For a click metric: the CSS selector of what is clicked.'),
  urls,
  traceQuery: text('For a trace metric: the spans that count.', { label: 'the trace query' }),
  traceValueLocation: text('For a numeric trace metric: where a span has the value.', { label: 'the trace value' }),
  numeric: property('Whether it measures a value, and not only whether something happened.', 'numeric'),
  unit: text('For a numeric metric: the unit of its values, such as ms.'),
  successCriteria: field(s.choice<string>(['HigherThanBaseline', 'LowerThanBaseline'], 'Which way is better.'), '', {
    label: 'success',
  }),
  analysisUnits: references(
    { kind: 'context-kind' },
    s.list(s.nonEmptyText(), 'The context kinds that experiments can measure it by.', { minItems: 1 }),
    { label: 'analysis units' },
  ),
  aggregation: field(
    s.choice<string>(['average', 'sum', 'count_distinct'], "How one context's events become one value."),
    'average',
  ),
  percentile: field(percentile, null, { describe: describePercentile }),
  excludeUnitsWithoutEvents: property(
    'Whether contexts with no event are left out, instead of counting as 0.',
    'limited to contexts with events',
  ),
  maintainer,
  tags,
};

export type Metric = ResourceOf<typeof fields>;
type FieldName = keyof typeof fields;

/** By type, the fields that say what is measured. A metric needs those of its type, and cannot have the others. */
const SOURCES: Readonly<Record<string, readonly FieldName[]>> = {
  custom: ['eventKey'],
  click: ['selector', 'urls'],
  pageview: ['urls'],
  trace: ['traceQuery', 'traceValueLocation'],
};

/** The fields that only metrics of other types have. */
export function foreignFields(type = ''): FieldName[] {
  return [...new Set(Object.values(SOURCES).flat())].filter((each) => !SOURCES[type]?.includes(each));
}

function isBlank(value: unknown): boolean {
  return Array.isArray(value) ? value.length === 0 : !value;
}

/** A file need not own these fields, so it is the merged metric that must have them. */
function missingFields({ fields: values }: Metric): Fault[] {
  const { type = '', numeric } = values;
  const needed: FieldName[] = [
    ...(SOURCES[type] ?? []).filter((each) => numeric || each !== 'traceValueLocation'),
    ...(numeric && type === 'custom' ? ['unit' as const] : []),
  ];
  const what = plain(`${numeric ? 'numeric ' : ''}${type}`);
  return needed
    .filter((each) => isBlank(values[each]))
    .map((each) => ({ field: each, message: say`A ${what} metric needs ${plain(each)}. Add it to the file.` }));
}

export const metricKind = defineKind({
  name: 'metric',
  title: 'Metric',
  noun: 'metric',
  description: 'What experiments and guarded rollouts measure. LaunchDarkly only.',
  home: 'project',
  group: 'platform',
  fields,
  validate({ fields: values }, at) {
    for (const each of foreignFields(values.type).filter((foreign) => !isBlank(values[foreign]))) {
      at.at(each).keyError(`A ${values.type ?? ''} metric has no ${each}.`, 'Remove it, or correct the type.');
    }
    if (values.percentile != null && values.excludeUnitsWithoutEvents === false) {
      at.at('excludeUnitsWithoutEvents').error(
        'A percentile always leaves out contexts without events.',
        'Remove this line.',
      );
    }
  },
  check: missingFields,
});
