import { present } from '../../../kinds/codec.ts';
import { type AgentGraph, agentGraphKind } from '../../../kinds/platform/agent-graph.ts';
import type { JsonObject } from '../../../model/json.ts';
import { partialUpdate } from '../../mapping.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { decodeMaintainer, missingMaintainer } from '../ai/maintainer.ts';
import { settingsBody } from '../ai/settings.ts';
import type { WireMaintainer } from '../ai/wire.ts';
import { api, BETA } from '../api.ts';
import { collection } from '../collection.ts';
import { needingEnterprise } from '../enterprise.ts';
import type { KindSupport } from './support.ts';

interface WireEdge {
  readonly key: string;
  readonly sourceConfig: string;
  readonly targetConfig: string;
  readonly handoff?: JsonObject | null;
}

interface WireGraph {
  readonly key: string;
  readonly edges?: readonly WireEdge[] | null;
  readonly _maintainer?: WireMaintainer;
}

const SETTINGS = ['name', 'description'];

/** LaunchDarkly takes the root and the edges only together, and replaces both. */
function encodeNodes({ fields: { root, edges = [] } }: AgentGraph): JsonObject {
  const wire = edges.map(({ key, from, to, handoff }) => ({ key, sourceConfig: from, targetConfig: to, handoff }));
  return root ? { rootConfigKey: root, edges: wire } : {};
}

export const agentGraph: KindSupport = {
  kind: agentGraphKind,
  unsigned: true,
  adapter(session) {
    const adapter = restAdapter(agentGraphKind, {
      ...collection<WireGraph>(session, api`/projects/${session.project}/agent-graphs`, { headers: BETA }),
      renamed: { root: 'rootConfigKey' },
      decode: ({ edges, _maintainer }) => ({
        edges: (edges ?? []).map(({ key, sourceConfig: from, targetConfig: to, handoff }) =>
          present({ key, from, to, handoff: handoff && Object.keys(handoff).length > 0 ? handoff : undefined }),
        ),
        maintainer: decodeMaintainer(_maintainer),
      }),
      create: async (target) => ({
        ...{ key: target.key, name: target.key, ...encodeNodes(target) },
        ...(await settingsBody(session, SETTINGS, { description: '' }, target.fields)),
      }),
      update: async ({ path, live, target, changed }) =>
        partialUpdate('PATCH', path, {
          ...((changed.rootConfigKey ?? changed.edges) !== undefined && encodeNodes(target)),
          ...(await settingsBody(session, SETTINGS, live.fields, target.fields)),
        }),
      refusal: (edit, purpose) => (purpose === 'preview' ? missingMaintainer(session, edit) : undefined),
    });
    return needingEnterprise('agent graphs', adapter);
  },
};
