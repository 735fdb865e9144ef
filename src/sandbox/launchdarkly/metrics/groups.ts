import { betaOnly, bodyOf, projectOf, type Call } from '../http/call.ts';
import { collectionHandlers } from '../http/collection-handlers.ts';
import { applyDocumentPatch, readBarePatch, refuseChangeOf } from '../http/document-patch.ts';
import { invalid, notFound } from '../http/errors.ts';
import { filledText, oneOf, resourceKey, shape, tags, text, type Fields } from '../http/input.ts';
import { itemLinks } from '../http/links.ts';
import { checkMaintainer, maintainingMember } from '../people/maintainers.ts';
import { inProject } from '../projects/snapshots.ts';
import type { MetricGroup } from '../state/platform.ts';
import { newId, repeated } from '../values.ts';
import { MAX_METRICS_PAGE, metricSummary, selectMetrics } from './metrics.ts';

const step = shape((input) => ({
  key: input.get('key', text),
  nameInGroup: input.maybe('nameInGroup', text) || undefined,
}));

function readSettings(
  call: Call,
  kind: MetricGroup['kind'],
  input: Fields,
  before?: MetricGroup,
): MetricGroup['settings'] {
  const metrics = input.list('metrics', step);
  if (metrics.length < 2) invalid('A metric group needs at least two metrics');
  for (const key of repeated(metrics.map((metric) => metric.key))) invalid(`The metric ${key} is listed twice`);
  for (const { key, nameInGroup } of metrics) {
    if (!projectOf(call).metrics.has(key)) invalid(`Unknown metric key ${key}`);
    if ((kind === 'funnel') !== (nameInGroup !== undefined))
      invalid('nameInGroup is required in a funnel, and not permitted in a standard group');
  }
  const settings = {
    name: input.get('name', filledText),
    description: input.maybe('description', text) || undefined,
    tags: input.get('tags', tags),
    maintainerId: input.get('maintainerId', filledText),
    metrics,
  };
  checkMaintainer(call.account, settings, before?.settings);
  return settings;
}

/** The maintainer is written as `maintainerId`, and read as `maintainer`. */
function render(call: Call, { _id, key, kind, version, createdAt, updatedAt, settings }: MetricGroup): object {
  const project = projectOf(call);
  const { maintainerId, metrics, ...plain } = settings;
  return {
    ...{ _id, key, kind, _version: version, _creationDate: createdAt, _lastModified: updatedAt },
    ...plain,
    maintainer: { key: maintainerId, kind: 'member', _member: maintainingMember(call.account, settings) },
    metrics: metrics.flatMap(({ key, nameInGroup }) => {
      const metric = project.metrics.get(key);
      return metric ? { ...metricSummary(project, metric), nameInGroup } : [];
    }),
    _links: itemLinks(`/projects/${project.key}/metric-groups`, key),
  };
}

const groupOf = (call: Call): MetricGroup =>
  projectOf(call).metricGroups.get(call.param('key')) ?? notFound(`metric group key ${call.param('key')}`);

const groups = collectionHandlers({
  noun: 'A metric group',
  itemsOf: (call) => projectOf(call).metricGroups,
  find: groupOf,
  render,
  maxPage: MAX_METRICS_PAGE,
  takenKeyStatus: 400,
  snapshot: (call, { key, settings }) => ({ kind: 'metric-group', key, parent: inProject(call), settings }),
});

export const metricGroupRoutes = betaOnly({
  'GET /projects/:project/metric-groups': groups.list(selectMetrics),
  'POST /projects/:project/metric-groups': groups.create((call) => {
    const [body, _id] = [bodyOf(call), newId()];
    const [key, kind] = [body.maybe('key', resourceKey) ?? _id, body.get('kind', oneOf('funnel', 'standard'))];
    return {
      _id,
      key,
      kind,
      settings: readSettings(call, kind, body),
      version: 1,
      createdAt: call.now,
      updatedAt: call.now,
    };
  }),
  'GET /projects/:project/metric-groups/:key': groups.get,
  'PATCH /projects/:project/metric-groups/:key': groups.update((call) => {
    const before = groupOf(call);
    const { key, kind, version } = before;
    const document = applyDocumentPatch(
      { ...render(call, before), maintainerId: before.settings.maintainerId },
      readBarePatch(call),
    );
    refuseChangeOf(document, { key, kind });
    return {
      ...before,
      settings: readSettings(call, kind, document, before),
      version: version + 1,
      updatedAt: call.now,
    };
  }),
  'DELETE /projects/:project/metric-groups/:key': groups.remove(),
});
