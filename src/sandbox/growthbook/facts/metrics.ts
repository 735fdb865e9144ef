// Fact metrics. A metric reads back with many defaults, and every update checks the whole of it again.
import { collectionHandlers } from '../api/collection-handlers.ts';
import { ApiError, found, notImplemented } from '../api/errors.ts';
import { page, route, type Call, type Routes } from '../api/route.ts';
import { between, boolean, number, oneOf, strict, string, strings, unsupported, type Infer } from '../api/schema.ts';
import { newId, ownerEmail, resolveOwner } from '../organization/state.ts';
import { assertReference, denominator, numerator, storedReference, viewReference } from './column-references.ts';
import { assertCreatable, assertMaySlice, blankFact, factFields, factQuery, listed } from './common.ts';
import type { FactMetric } from './types.ts';

const METRICS = '/api/v1/fact-metrics';

const unit = oneOf('minutes', 'hours', 'days', 'weeks');
const essentials = {
  name: string,
  metricType: oneOf('proportion', 'retention', 'mean', 'quantile', 'ratio', 'dailyParticipation', 'funnel'),
};
const details = {
  ...factFields,
  numerator,
  denominator,
  inverse: boolean,
  quantileSettings: strict(
    { type: oneOf('event', 'unit'), ignoreZeros: boolean, quantile: between(0.001, 0.999) },
    { quantileEventCountColumn: string },
  ),
  funnelSettings: unsupported,
  cappingSettings: strict({ type: oneOf('none', 'absolute', 'percentile') }, { value: number, ignoreZeros: boolean }),
  windowSettings: strict(
    { type: oneOf('none', 'conversion', 'lookback') },
    { delayValue: number, delayUnit: unit, windowValue: number, windowUnit: unit, delayHours: unsupported },
  ),
  priorSettings: strict({ override: boolean, proper: boolean, mean: number, stddev: between(0) }, {}),
  regressionAdjustmentSettings: strict({ override: boolean }, { enabled: boolean, days: number }),
  riskThresholdSuccess: between(0),
  riskThresholdDanger: between(0),
  displayAsPercentage: boolean,
  minPercentChange: between(0),
  maxPercentChange: between(0),
  minSampleSize: between(0),
  targetMDE: between(0),
  metricAutoSlices: strings,
};
const createBody = strict(essentials, details);
const updateBody = strict({}, { ...essentials, ...details, archived: boolean });
export const importedMetric = strict({ ...essentials, numerator }, { ...details, archived: boolean });

const DEFAULTS = {
  inverse: false,
  priorSettings: { override: false, proper: false, mean: 0, stddev: 0.3 },
  cappingSettings: { type: 'none', value: 0 },
  windowSettings: { type: 'none', delayValue: 0, delayUnit: 'hours', windowValue: 72, windowUnit: 'hours' },
  regressionAdjustmentSettings: { override: false },
  riskThresholdSuccess: 0.0025,
  riskThresholdDanger: 0.0125,
  minPercentChange: 0.005,
  maxPercentChange: 0.5,
  minSampleSize: 150,
  targetMDE: 0.1,
  metricAutoSlices: [],
};

const PAID_TYPES = new Map([
  ['quantile', 'Quantile'],
  ['retention', 'Retention'],
]);

function assertValid({ org, facts, now }: Call, metric: FactMetric): void {
  const { metricType, riskThresholdDanger, riskThresholdSuccess, minPercentChange, maxPercentChange } = metric;
  assertReference(facts, metric, 'numerator', now);
  if (metricType === 'ratio' && !metric.denominator) throw new ApiError('Denominator required for ratio metric');
  if (metricType !== 'ratio' && metric.denominator) throw new ApiError('Denominator not allowed for non-ratio metric');
  assertReference(facts, metric, 'denominator', now);
  const paid = PAID_TYPES.get(metricType);
  if (paid && !org.licensed) throw new ApiError(`${paid} metrics are a premium feature`);
  if (metricType === 'quantile' && !metric.quantileSettings)
    throw new ApiError('Must specify `quantileSettings` for quantile metrics');
  if (riskThresholdDanger < riskThresholdSuccess)
    throw new ApiError(
      `riskThresholdDanger (${riskThresholdDanger}) must be greater than riskThresholdSuccess (${riskThresholdSuccess})`,
    );
  if (minPercentChange >= maxPercentChange)
    throw new ApiError(
      `maxPercentChange (${maxPercentChange}) must be greater than minPercentChange (${minPercentChange})`,
    );
}

/** The capping, window and regression settings are merged. Any other field that is sent is replaced whole. */
export function updatedMetric(call: Call, before: FactMetric, body: Infer<typeof updateBody>): FactMetric {
  const { metricType = before.metricType } = body;
  if (metricType === 'funnel') throw notImplemented('funnel metrics');
  assertMaySlice(call.org, body.metricAutoSlices);
  const keptDenominator = metricType === 'ratio' ? before.denominator : undefined;
  const metric = {
    ...before,
    ...body,
    owner: body.owner === undefined ? before.owner : resolveOwner(call.org, body.owner),
    numerator: body.numerator ? storedReference(body.numerator, metricType) : before.numerator,
    denominator: body.denominator ? storedReference(body.denominator) : keptDenominator,
    cappingSettings: { ...before.cappingSettings, ...body.cappingSettings },
    windowSettings: { ...before.windowSettings, ...body.windowSettings },
    regressionAdjustmentSettings: { ...before.regressionAdjustmentSettings, ...body.regressionAdjustmentSettings },
    dateUpdated: call.now,
  };
  assertValid(call, metric);
  return metric;
}

/** A metric takes its data source from its numerator's table. A cap or a window of the type `none` loses its size. */
export function newMetric(call: Call, id: string, body: Infer<typeof createBody>): FactMetric {
  const { name, metricType, cappingSettings: cap, windowSettings: window } = body;
  if (metricType === 'funnel') throw notImplemented('funnel metrics');
  const numerator = storedReference(found(body.numerator, 'Could not determine the Fact Table for this metric'));
  const { datasource } = found(call.facts.tables.get(numerator.factTableId), 'Could not find fact table');
  const blank = { ...blankFact(id, call.now), ...DEFAULTS, name, metricType, datasource, numerator };
  const { windowValue, windowUnit, ...delay } = window ?? { type: 'none' };
  const metric = updatedMetric(call, blank, {
    ...body,
    cappingSettings: cap && cap.type !== 'none' ? { ignoreZeros: false, ...cap } : undefined,
    windowSettings: delay.type === 'none' ? delay : window,
  });
  assertCreatable(call.org, 'fact metrics', metric);
  return metric;
}

function view({ org }: Call, metric: FactMetric): object {
  const { override, enabled = false, days = 0 } = metric.regressionAdjustmentSettings;
  return {
    ...metric,
    ownerEmail: ownerEmail(org, metric.owner),
    numerator: viewReference(metric.numerator),
    denominator: metric.denominator && viewReference(metric.denominator),
    regressionAdjustmentSettings: { override, ...(override && { enabled }), ...(override && enabled && { days }) },
  };
}

const metricOf = ({ facts, params }: Call): FactMetric =>
  found(facts.metrics.get(params.id), 'Could not find factMetric with that id');

const metrics = collectionHandlers({
  name: 'factMetric',
  itemsOf: ({ facts }) => facts.metrics,
  find: metricOf,
  // Deleting a missing metric answers 200.
  findToRemove: ({ params }) => params,
  view,
});

export const factMetricRoutes: Routes = {
  [`GET ${METRICS}`]: route({ query: strict({}, { ...factQuery, factTableId: string }) }, (call) => {
    const { factTableId } = call.query;
    const all = listed(call.facts.metrics, call.query);
    const selected = all.filter(({ numerator }) => !factTableId || numerator.factTableId === factTableId);
    return page('factMetrics', selected, call.query, (metric) => view(call, metric));
  }),
  [`POST ${METRICS}`]: metrics.save(createBody, (call) => newMetric(call, newId('fact_'), call.body)),
  [`GET ${METRICS}/:id`]: metrics.get,
  [`POST ${METRICS}/:id`]: metrics.save(updateBody, (call) => updatedMetric(call, metricOf(call), call.body)),
  [`DELETE ${METRICS}/:id`]: metrics.remove,
};
