import { invalid } from '../http/errors.ts';
import {
  between,
  boolean,
  fields,
  filledText,
  number,
  object,
  oneOf,
  shape,
  tags,
  text,
  type Fields,
} from '../http/input.ts';
import type { Project } from '../state/account.ts';
import type { Metric, MetricSettings } from '../state/platform.ts';
import { same, without } from '../values.ts';

/** These are stored as they are sent, so that a client which does not know them can be seen to leave them alone. */
const NEWER_FIELDS = /^(filters|denominator|window\w+|winsor\w+)$/;
const URL_FIELDS = { exact: 'url', canonical: 'url', substring: 'substring', regex: 'pattern' };

/** What each kind of metric needs, and what it needs besides when it is numeric. */
const NEEDS: Record<Metric['kind'], [always: (keyof MetricSettings)[], numeric: (keyof MetricSettings)[]]> = {
  custom: [['eventKey'], ['unit', 'successCriteria']],
  click: [['selector', 'urls'], []],
  pageview: [['urls'], []],
  trace: [['traceQuery'], ['traceValueLocation']],
};

const urlMatcher = shape((input) => {
  const kind = input.get('kind', oneOf('exact', 'canonical', 'substring', 'regex'));
  return { kind, [URL_FIELDS[kind]]: input.get(URL_FIELDS[kind], filledText) };
});

/** `randomizationUnits` is the older name of `analysisUnits`. A patch may change either. */
function readUnits(project: Project, input: Fields, before: string[] = []): string[] {
  const given = ['analysisUnits', 'randomizationUnits'].map((name) => input.list(name, text));
  const defaults = project.randomizationUnits.flatMap((unit) => (unit.default ? unit.randomizationUnit : []));
  const units = given.find((list) => list.length > 0 && !same(list, before)) ?? (before.length > 0 ? before : defaults);
  const available = project.randomizationUnits.map(({ randomizationUnit }) => randomizationUnit);
  for (const kind of without(units, [...available, ...before]))
    invalid(`The context kind ${kind} is not available for experiments`);
  return units;
}

/** Reads a new metric, or the document that a patch has made of one. */
export function readMetricSettings(
  project: Project,
  kind: Metric['kind'],
  input: Fields,
  before?: MetricSettings,
): MetricSettings {
  const newer = Object.entries(input.raw).filter(([name]) => NEWER_FIELDS.test(name) && input.has(name));
  const filled = (name: string): string | undefined => input.maybe(name, text) || undefined;
  const urls = input.list('urls', urlMatcher);
  const eventDefault = input.maybe('eventDefault', fields);
  const disabled = eventDefault?.maybe('disabled', boolean) ?? false;
  const settings = {
    name: input.get('name', text),
    description: filled('description') ?? '',
    tags: input.maybe('tags', tags) ?? [],
    maintainerId: filled('maintainerId'),
    isNumeric: input.maybe('isNumeric', boolean) ?? false,
    eventKey: filled('eventKey'),
    unit: filled('unit'),
    successCriteria: input.maybe('successCriteria', oneOf('HigherThanBaseline', 'LowerThanBaseline')),
    selector: filled('selector'),
    urls: urls.length > 0 ? urls : undefined,
    traceQuery: filled('traceQuery'),
    traceValueLocation: filled('traceValueLocation'),
    analysisUnits: readUnits(project, input, before?.analysisUnits),
    unitAggregationType: input.maybe('unitAggregationType', oneOf('average', 'sum', 'count_distinct')) ?? 'average',
    analysisType: input.maybe('analysisType', oneOf('mean', 'percentile')) ?? 'mean',
    percentileValue: input.maybe('percentileValue', between(0, 100)),
    eventDefault: { disabled, value: disabled ? undefined : (eventDefault?.maybe('value', number) ?? 0) },
    dataSource: input.maybe('dataSource', object) ?? { key: 'launchdarkly-hosted' },
  };

  const [always, numeric] = NEEDS[kind];
  for (const name of [...always, ...(settings.isNumeric ? numeric : [])])
    if (settings[name] === undefined) invalid(`${name} is required for this ${kind} metric`);
  const isPercentile = settings.analysisType === 'percentile';
  if (isPercentile !== (settings.percentileValue !== undefined))
    invalid('A percentile metric needs percentileValue, and a mean metric cannot have one');
  if (isPercentile && !disabled) invalid('A percentile metric needs eventDefault.disabled');
  return { ...settings, ...Object.fromEntries(newer) };
}
