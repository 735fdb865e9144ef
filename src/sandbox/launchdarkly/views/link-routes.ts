import type { Reply } from '../../core/vendor.ts';
import { flagFilter } from '../flags/list.ts';
import { betaOnly, bodyOf, enterpriseOnly, expansions, ok, projectOf, type Call } from '../http/call.ts';
import { invalid, notFound, unsupported } from '../http/errors.ts';
import { fields, text } from '../http/input.ts';
import { itemLinks } from '../http/links.ts';
import { lookUp, pageOf, sorted } from '../http/lists.ts';
import { segmentFilter } from '../segments/routes.ts';
import type { Environment, Linkable, Project, View } from '../state/account.ts';
import { AI_PURPOSE } from '../state/resources.ts';
import { link, unlink, viewsHolding } from './links.ts';
import { renderView, viewOf } from './views.ts';

/** Paths name a type in the plural, and replies in the singular. */
const TYPES: Record<string, Linkable['type']> = { flags: 'flag', segments: 'segment', aiConfigs: 'aiConfig' };
const MOST_LINKS_PER_REQUEST = 20;
const PAGE_RULES = { max: 100, alwaysCounted: true };

function typeOf(call: Call): Linkable['type'] {
  return lookUp(TYPES, call.param('type')) ?? invalid(`Unknown resource type ${call.param('type')}`);
}

/** These routes name an environment by its id, and not by its key. */
function environmentById({ environments }: Project, id: string | null | undefined): Environment {
  if (!id) invalid('environmentId is required for segments');
  return [...environments.values()].find(({ _id }) => _id === id) ?? invalid(`Unknown environment id ${id}`);
}

function exists(project: Project, { type, key, environment }: Linkable): boolean {
  if (type === 'aiConfig') return project.aiConfigs.has(key);
  return (environment?.segments ?? project.flags).get(key) !== undefined;
}

function listedResources(call: Call): Linkable[] {
  const [type, body] = [typeOf(call), bodyOf(call)];
  const field = type === 'segment' ? 'segmentIdentifiers' : 'keys';
  if (!body.has(field) && !body.has('filter')) invalid(`Give ${field} or a filter`);
  if (type !== 'segment') return body.list(field, text).map((key) => ({ type, key }));
  return body.list(field, fields).map((input) => ({
    type,
    key: input.get('segmentKey', text),
    environment: environmentById(projectOf(call), input.get('environmentId', text)),
  }));
}

/** A filter is resolved once. What comes to match it later is not linked. */
function filteredResources(call: Call): Linkable[] {
  const [project, type, body] = [projectOf(call), typeOf(call), bodyOf(call)];
  const filter = body.maybe('filter', text);
  if (!filter) return [];
  if (type === 'aiConfig') invalid('AI configs are linked by key only');
  if (type === 'flag') {
    const flags = project.flags.all().filter(flagFilter(filter));
    return flags.filter(({ _purpose }) => _purpose !== AI_PURPOSE).map(({ key }) => ({ type, key }));
  }
  const environment = environmentById(project, body.maybe('environmentId', text));
  const segments = environment.segments.all().filter(segmentFilter(filter));
  return segments.map(({ key }) => ({ type, key, environment }));
}

/** Answers 200 even when some of the resources do not exist. */
function changeLinks(call: Call, change: (view: View, resource: Linkable, now: number) => void): Reply {
  const [project, view, listed] = [projectOf(call), viewOf(call), listedResources(call)];
  if (listed.length > MOST_LINKS_PER_REQUEST) invalid(`At most ${MOST_LINKS_PER_REQUEST} resources fit in one request`);
  const found = [...listed.filter((resource) => exists(project, resource)), ...filteredResources(call)];
  for (const resource of found) change(view, resource, call.now);
  const failedResources = listed
    .filter((resource) => !exists(project, resource))
    .map(({ type, key, environment }) => ({
      resourceKey: key,
      resourceType: type,
      environmentId: environment?._id,
      errorMessage: `${type} not found`,
    }));
  return ok({ successCount: found.length, failureCount: failedResources.length, failedResources });
}

function listLinked(call: Call): Reply {
  const [view, type] = [viewOf(call), typeOf(call)];
  expansions(call, []);
  for (const name of ['filter', 'query']) if (call.request.query.has(name)) unsupported(`${name} here`);
  const links = [...view.links.values()].filter((each) => each.type === type);
  const collection = `/projects/${projectOf(call).key}/views/${view.key}/linked/${call.param('type')}`;
  return ok(
    pageOf(call, sorted(call, links, { linkedAt: ({ linkedAt }) => linkedAt }), PAGE_RULES, (each) => ({
      resourceKey: each.key,
      resourceType: type,
      environmentId: each.environment?._id,
      environmentKey: each.environment?.key,
      linkedAt: each.linkedAt,
      _links: itemLinks(collection, each.key),
    })),
  );
}

function listViewsOfResource(call: Call): Reply {
  const [project, type, key] = [projectOf(call), typeOf(call), call.param('key')];
  const environment =
    type === 'segment' ? environmentById(project, call.request.query.get('environmentId')) : undefined;
  if (!exists(project, { type, key, environment })) notFound(`${type} key ${key}`);
  const views = viewsHolding(project, { type, key, environment });
  return ok(pageOf(call, views, PAGE_RULES, (view) => renderView(call, view)));
}

export const linkRoutes = betaOnly(
  enterpriseOnly('views', {
    'POST /projects/:project/views/:view/link/:type': (call) => changeLinks(call, link),
    'DELETE /projects/:project/views/:view/link/:type': (call) => changeLinks(call, unlink),
    'GET /projects/:project/views/:view/linked/:type': listLinked,
    'GET /projects/:project/view-associations/:type/:key': listViewsOfResource,
  }),
);
