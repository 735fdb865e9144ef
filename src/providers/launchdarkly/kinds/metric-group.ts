import { present } from '../../../kinds/codec.ts';
import { type MetricGroup, metricGroupKind } from '../../../kinds/platform/metric-group.ts';
import type { JsonObject } from '../../../model/json.ts';
import { path } from '../../http/index.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { decodeMaintainer, maintainerBody } from '../ai/maintainer.ts';
import type { WireMaintainer } from '../ai/wire.ts';
import { api, BETA, revision } from '../api.ts';
import { collection } from '../collection.ts';
import { needingEnterprise } from '../enterprise.ts';
import { beingMeasured, METRICS_PAGE } from '../metrics.ts';
import { barePatchOf } from '../patch.ts';
import { firstMaintainer, noFirstMaintainer, unfitMaintainer } from '../required-maintainer.ts';
import type { KindSupport } from './support.ts';

interface WireGroup {
  readonly key: string;
  readonly kind: string;
  readonly _version?: number;
  readonly metrics?: readonly { readonly key: string; readonly nameInGroup?: string }[];
  readonly maintainer?: { readonly _member?: WireMaintainer; readonly _team?: WireMaintainer };
}

const encodeMetrics = ({ fields }: MetricGroup): JsonObject => ({
  metrics: fields.metrics?.map(({ key, name }) => ({ key, nameInGroup: name })),
});

export const metricGroup: KindSupport = {
  kind: metricGroupKind,
  hasStrictKeys: true,
  unsigned: true,
  adapter(session) {
    const route = api`/projects/${session.project}/metric-groups`;
    const adapter = restAdapter(metricGroupKind, {
      ...collection<WireGroup>(session, route, { headers: BETA, pageSize: METRICS_PAGE }),
      renamed: { type: 'kind' },
      decode: ({ kind, metrics = [], maintainer }) => ({
        metrics: metrics.map(({ key, nameInGroup }) =>
          present({ key, name: kind === 'funnel' ? nameInGroup : undefined }),
        ),
        maintainer: decodeMaintainer(maintainer?._member ?? maintainer?._team),
      }),
      metadata: ({ _version }) => ({ revision: revision(_version) }),
      create: async (target, { maintainer, ...given }) => ({
        ...{ key: target.key, name: target.key, tags: [], ...given },
        ...encodeMetrics(target),
        ...(await firstMaintainer(session, target.fields.maintainer)),
      }),
      update: async ({ path: own, live, target, changed: { maintainer, ...changed } }) =>
        barePatchOf(own, live.native, {
          ...changed,
          ...(changed.metrics !== undefined && encodeMetrics(target)),
          ...(maintainer !== undefined && (await maintainerBody(session, target.fields.maintainer ?? null))),
        }),
      async refusal(edit, purpose) {
        if (!edit.target) return edit.live && beingMeasured(session, path`${route}/${edit.live.key}`, BETA);
        if (purpose === 'write') return undefined;
        return (await unfitMaintainer(session, edit)) ?? noFirstMaintainer(session, edit);
      },
    });
    return needingEnterprise('metric groups', adapter);
  },
};
