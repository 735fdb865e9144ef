import { bodyOf, expansions, projectOf, type Call, type Routes } from '../http/call.ts';
import { collectionHandlers } from '../http/collection-handlers.ts';
import { applyDocumentPatch, readBarePatch, refuseChangeOf } from '../http/document-patch.ts';
import { notFound } from '../http/errors.ts';
import { oneOf, resourceKey } from '../http/input.ts';
import { itemLinks } from '../http/links.ts';
import { mentions, operatorFilter, sorted } from '../http/lists.ts';
import { checkMaintainer, maintainingMember } from '../people/maintainers.ts';
import { inProject } from '../projects/snapshots.ts';
import type { Project } from '../state/account.ts';
import type { Metric, MetricGroup } from '../state/platform.ts';
import { digest, newId } from '../values.ts';
import { readMetricSettings } from './read.ts';

export const MAX_METRICS_PAGE = 50;

const metricOf = (call: Call): Metric =>
  projectOf(call).metrics.get(call.param('key')) ?? notFound(`metric key ${call.param('key')}`);

const groupsWith = (project: Project, metric: Metric): MetricGroup[] =>
  [...project.metricGroups.values()].filter(({ settings }) => settings.metrics.some(({ key }) => key === metric.key));

/** The fields of a metric that a group repeats. */
export function metricSummary(project: Project, { _id, key, kind, version, settings }: Metric): object {
  const { name, isNumeric, eventKey, unitAggregationType, analysisType, analysisUnits } = settings;
  return {
    ...{ key, kind, name, isNumeric, eventKey, unitAggregationType, analysisType, analysisUnits },
    randomizationUnits: analysisUnits,
    _versionId: digest(`${_id}/${version}`).slice(0, 24),
    _links: itemLinks(`/metrics/${project.key}`, key),
  };
}

function render(call: Call, metric: Metric): object {
  const project = projectOf(call);
  const asked = expansions(call, [
    'experimentCount',
    'metricGroupCount',
    ...(call.param('key') ? ['metricGroups'] : []),
  ]);
  const groups = groupsWith(project, metric).map(({ key, kind, settings }) => {
    return { key, kind, name: settings.name, _links: itemLinks(`/projects/${project.key}/metric-groups`, key) };
  });
  return {
    ...metric.settings,
    ...metricSummary(project, metric),
    _id: metric._id,
    _version: metric.version,
    _creationDate: metric.createdAt,
    lastModified: { date: new Date(metric.updatedAt).toISOString() },
    _maintainer: maintainingMember(call.account, metric.settings),
    ...(asked.has('experimentCount') && { experimentCount: 0 }),
    ...(asked.has('metricGroupCount') && { metricGroupCount: groups.length }),
    ...(asked.has('metricGroups') && { metricGroups: groups }),
  };
}

/** Filters and sorts metrics, or metric groups. */
export function selectMetrics<T extends Metric | MetricGroup>(call: Call, all: T[]): T[] {
  const matches = operatorFilter<T>(call, {
    'query equals': (words) => (item) => words.some((word) => mentions(word, item.key, item.settings.name)),
    // A connection is to an experiment or a guarded rollout, and the sandbox has none that use a metric.
    'hasConnections equals':
      ([wanted]) =>
      () =>
        wanted === 'false',
  });
  return sorted(call, all.filter(matches), {
    name: ({ settings }) => settings.name,
    createdAt: ({ createdAt }) => createdAt,
  });
}

const metrics = collectionHandlers({
  noun: 'A metric',
  itemsOf: (call) => projectOf(call).metrics,
  find: metricOf,
  render,
  maxPage: MAX_METRICS_PAGE,
  snapshot: (call, { key, settings }) => ({ kind: 'metric', key, parent: inProject(call), settings }),
});

export const metricRoutes: Routes = {
  'GET /metrics/:project': metrics.list(selectMetrics),
  /** The caller becomes the maintainer, whoever the body names. Only a patch sets another. */
  'POST /metrics/:project': metrics.create((call) => {
    const body = bodyOf(call);
    const [key, kind] = [body.get('key', resourceKey), body.get('kind', oneOf('custom', 'click', 'pageview', 'trace'))];
    const given = readMetricSettings(projectOf(call), kind, body.withDefaults({ name: '' }));
    const settings = { ...given, maintainerId: call.caller.member?._id };
    return { _id: newId(), key, kind, settings, version: 1, createdAt: call.now, updatedAt: call.now };
  }),
  'GET /metrics/:project/:key': metrics.get,
  'PATCH /metrics/:project/:key': metrics.update((call) => {
    const before = metricOf(call);
    const document = applyDocumentPatch(render(call, before), readBarePatch(call));
    refuseChangeOf(document, { key: before.key, kind: before.kind });
    const settings = readMetricSettings(projectOf(call), before.kind, document, before.settings);
    checkMaintainer(call.account, settings, before.settings);
    return { ...before, settings, version: before.version + 1, updatedAt: call.now };
  }),
  /** The spec lists no refusal for a metric in use, so its groups lose it. */
  'DELETE /metrics/:project/:key': metrics.remove((call, metric) => {
    for (const { settings } of groupsWith(projectOf(call), metric))
      settings.metrics = settings.metrics.filter(({ key }) => key !== metric.key);
  }),
};
