import { present } from '../../../kinds/codec.ts';
import type { FactColumn } from '../../../kinds/platform/fact-column.ts';
import { COUNTING_TYPES, type FactMetric, factMetricKind } from '../../../kinds/platform/fact-metric.ts';
import { isList, isObject, type Json, type JsonObject, mapValues } from '../../../model/json.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { FACT_METRICS, factMapping, onceDetected, type WireColumn, type WireFactMetric } from '../facts.ts';
import { needingLicence } from '../licence.ts';
import { ProjectScope } from '../project-scope.ts';
import type { KindSupport } from './support.ts';

const SETTINGS = { window: 'windowSettings', capping: 'cappingSettings', quantile: 'quantileSettings' } as const;

export const factMetric: KindSupport = {
  kind: factMetricKind,
  adapter(session) {
    const scope = session.shared(ProjectScope);
    const mapping = factMapping<FactMetric, WireFactMetric>(session, FACT_METRICS, (body) => ({
      ...body,
      numerator: encodeColumn(body.numerator),
      denominator: encodeColumn(body.denominator),
    }));
    const adapter = restAdapter(factMetricKind, {
      ...mapping,
      send: (request, context) => onceDetected(session.http, () => mapping.send(request, context)),
      renamed: { type: 'metricType', ...SETTINGS },
      decode: (metric) => ({
        numerator: decodeColumn(metric.numerator, COUNTING_TYPES.includes(metric.metricType)),
        denominator: metric.metricType === 'ratio' ? decodeColumn(metric.denominator) : null,
        ...mapValues(SETTINGS, (name, field) => knownSettings(field, metric[name])),
        // GrowthBook keeps the settings of a metric that is no longer a quantile.
        ...(metric.metricType !== 'quantile' && { quantile: {} }),
      }),
      readMore: (metrics) =>
        Promise.all(metrics.map((each) => scope.decode(factMetricKind.name, mapping.keyOf?.(each) ?? each.id, each))),
      refusal: (edit) => scope.refusal(edit),
    });
    return needingLicence(session, adapter);
  },
};

/** A reply also has older spellings of some settings, which a file cannot say and a write must not send back. */
function knownSettings(field: string, settings: Json | undefined): JsonObject {
  const known = factMetricKind.codec.schema.properties?.[field]?.properties ?? {};
  const entries = Object.entries(isObject(settings) ? settings : {});
  return Object.fromEntries(entries.filter(([name, value]) => Object.hasOwn(known, name) && value !== null));
}

function decodeColumn(wire: WireColumn | null | undefined, isCounted = false): FactColumn | null {
  if (!wire) return null;
  const { factTableId, column, aggregation, rowFilters, aggregateFilterColumn, aggregateFilter } = wire;
  const parts = {
    table: factTableId,
    ...(!isCounted && { column, aggregation }),
    rowFilters: isList(rowFilters) && rowFilters.length > 0 ? rowFilters : undefined,
    ...{ aggregateFilterColumn, aggregateFilter },
  };
  return present(mapValues(parts, (value) => (value === '' || value === null ? undefined : value))) as FactColumn;
}

/** `rowFilters` is always sent, since without it GrowthBook reads the older spellings of the filters. */
function encodeColumn(value: Json | undefined): JsonObject | undefined {
  if (!isObject(value)) return undefined;
  const { table, rowFilters = [], ...rest } = value;
  return { factTableId: table, ...rest, rowFilters };
}
