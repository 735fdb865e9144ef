import { betaOnly, bodyOf, projectOf, type Call } from '../http/call.ts';
import { collectionHandlers } from '../http/collection-handlers.ts';
import { invalid, notFound } from '../http/errors.ts';
import { filledText, object, resourceKey, shape, text, type Fields } from '../http/input.ts';
import { operatorFilter } from '../http/lists.ts';
import { checkMaintainer } from '../people/maintainers.ts';
import type { Project } from '../state/account.ts';
import type { AgentGraph } from '../state/ai.ts';
import { repeated } from '../values.ts';
import { patchedMaintainer } from './configs.ts';
import { renderMaintainer } from './render.ts';

const edge = shape((input) => ({
  key: input.get('key', filledText),
  sourceConfig: input.get('sourceConfig', text),
  targetConfig: input.get('targetConfig', text),
  handoff: input.maybe('handoff', object),
}));

/** The root and the edges are sent together and replace what was there. A graph that has a root cannot lose it. */
function readNodes(project: Project, input: Fields): Pick<AgentGraph, 'rootConfigKey' | 'edges'> {
  if (input.has('rootConfigKey') !== input.has('edges')) invalid('rootConfigKey and edges must be sent together');
  if (!input.has('edges')) return {};
  const [rootConfigKey, edges] = [input.get('rootConfigKey', filledText), input.list('edges', edge)];
  for (const key of repeated(edges.map((each) => each.key))) invalid(`The edge key ${key} is used twice`);
  for (const key of [rootConfigKey, ...edges.flatMap(({ sourceConfig, targetConfig }) => [sourceConfig, targetConfig])])
    if (!project.aiConfigs.has(key)) invalid(`Unknown AI config key ${key}`);
  return { rootConfigKey, edges };
}

function patchedGraph(call: Call, before: AgentGraph): AgentGraph {
  const input = bodyOf(call);
  const graph = {
    ...before,
    name: input.maybe('name', filledText) ?? before.name,
    description: (input.maybe('description', text) ?? before.description) || undefined,
    ...patchedMaintainer(before, input),
    ...readNodes(projectOf(call), input),
    updatedAt: call.now,
  };
  checkMaintainer(call.account, graph, before);
  return graph;
}

const graphOf = (call: Call): AgentGraph =>
  projectOf(call).agentGraphs.get(call.param('key')) ?? notFound(`agent graph key ${call.param('key')}`);

const graphs = collectionHandlers({
  noun: 'An agent graph',
  itemsOf: (call) => projectOf(call).agentGraphs,
  find: graphOf,
  render({ account }, graph) {
    const { maintainerId, maintainerTeamKey, ...plain } = graph;
    return { ...plain, _maintainer: renderMaintainer(account, graph) };
  },
  alwaysCounted: true,
  takenKeyStatus: 400,
});

export const graphRoutes = betaOnly({
  'GET /projects/:project/agent-graphs': graphs.list((call, all) => all.filter(operatorFilter(call, {}))),
  /** The caller is the maintainer unless the body names one. */
  'POST /projects/:project/agent-graphs': graphs.create((call) => {
    const [key, name] = [bodyOf(call).get('key', resourceKey), bodyOf(call).get('name', text)];
    return patchedGraph(call, {
      key,
      name,
      maintainerId: call.caller.member?._id,
      createdAt: call.now,
      updatedAt: call.now,
    });
  }),
  'GET /projects/:project/agent-graphs/:key': graphs.get,
  'PATCH /projects/:project/agent-graphs/:key': graphs.update((call) => patchedGraph(call, graphOf(call))),
  'DELETE /projects/:project/agent-graphs/:key': graphs.remove(),
});
