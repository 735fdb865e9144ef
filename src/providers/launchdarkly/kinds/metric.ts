import { foreignFields, type Metric, metricKind } from '../../../kinds/platform/metric.ts';
import { splitUrl } from '../../../kinds/platform/metric-urls.ts';
import { isList, type JsonObject } from '../../../model/json.ts';
import { path } from '../../http/index.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { decodeMaintainer, maintainerBody } from '../ai/maintainer.ts';
import { revision } from '../api.ts';
import { needingEnterprise } from '../enterprise.ts';
import { unavailableUnit } from '../experiment-units.ts';
import { beingMeasured, metricCollection, unitsOfMetric, type WireMetric } from '../metrics.ts';
import { barePatchOf } from '../patch.ts';
import { unfitMaintainer } from '../required-maintainer.ts';
import type { KindSupport } from './support.ts';

/** By the way of matching, the property of a URL that holds its text. */
const URL_TEXT: Readonly<Record<string, string>> = {
  exact: 'url',
  canonical: 'url',
  substring: 'substring',
  regex: 'pattern',
};

export const metric: KindSupport = {
  kind: metricKind,
  hasStrictKeys: true,
  unsigned: true,
  adapter(session) {
    const metrics = metricCollection(session);
    const adapter = restAdapter(metricKind, {
      ...metrics,
      renamed: { type: 'kind', numeric: 'isNumeric', aggregation: 'unitAggregationType' },
      decode,
      metadata: ({ _version }) => ({ revision: revision(_version) }),
      create: (target, given) => ({ key: target.key, name: target.key, ...encode(given, target) }),
      update: ({ path: own, live, target, changed }) => barePatchOf(own, live.native, encode(changed, target)),
      // A creation ignores the maintainer that it is given.
      async afterwards({ target, changes }, own) {
        const maintainer = changes.some(({ field }) => field === 'maintainer') ? target?.fields.maintainer : undefined;
        return maintainer ? barePatchOf(own, {}, await maintainerBody(session, maintainer)) : [];
      },
      afterWrite: (reply, { changes }) => (changes.some(({ field }) => field === 'maintainer') ? undefined : reply),
      async refusal(edit, purpose) {
        if (!edit.target) return edit.live && beingMeasured(session, path`${metrics.path}/${edit.live.key}`);
        if (purpose === 'write') return undefined;
        return (await unfitMaintainer(session, edit)) ?? unavailableUnit(session, edit);
      },
    });
    return needingEnterprise('metrics', adapter);
  },
};

function decode(wire: WireMetric): Metric['fields'] {
  const empty = metricKind.emptyFields(wire.key);
  return {
    urls: (wire.urls ?? []).map(({ kind = '', ...url }) => `${kind} ${url[URL_TEXT[kind] ?? 'url'] ?? ''}`),
    analysisUnits: unitsOfMetric(wire),
    percentile: wire.analysisType === 'percentile' ? (wire.percentileValue ?? null) : null,
    excludeUnitsWithoutEvents: wire.eventDefault?.disabled ?? false,
    maintainer: decodeMaintainer(wire._maintainer),
    // LaunchDarkly may fill in a field that this type does not use, such as the event of a click.
    ...Object.fromEntries(foreignFields(wire.kind).map((field) => [field, empty[field]])),
  };
}

/** The properties for some fields of the target, with those that LaunchDarkly needs beside them. */
function encode(some: JsonObject, { fields }: Metric): JsonObject {
  const { urls, percentile, excludeUnitsWithoutEvents, maintainer, ...plain } = some;
  const isPercentile = fields.percentile != null;
  const disabled = isPercentile || fields.excludeUnitsWithoutEvents === true;
  const encodeUrl = ([kind, text]: [string, string]): JsonObject => ({ kind, [URL_TEXT[kind] ?? 'url']: text });
  return {
    ...plain,
    ...(isList(urls) && { urls: fields.urls?.map(splitUrl).map(encodeUrl) }),
    ...(plain.isNumeric === true && !fields.successCriteria && { successCriteria: 'HigherThanBaseline' }),
    ...(percentile !== undefined && {
      analysisType: isPercentile ? 'percentile' : 'mean',
      percentileValue: percentile ?? undefined,
    }),
    ...((percentile ?? excludeUnitsWithoutEvents) != null && {
      eventDefault: disabled ? { disabled } : { disabled, value: 0 },
    }),
  };
}
