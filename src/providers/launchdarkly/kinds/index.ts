import { aiConfigKind } from '../../../kinds/ai-config/index.ts';
import { flagKind } from '../../../kinds/flag/index.ts';
import { segmentKind } from '../../../kinds/segment/index.ts';
import { configAdapter } from '../ai/configs.ts';
import { keySharedWithFlag } from '../ai/refusals.ts';
import { withSnippetNotes } from '../ai/snippet-notes.ts';
import { needingEnterprise } from '../enterprise.ts';
import { flagAdapter } from '../flags/adapter.ts';
import { loggedAiTargeting, loggedFlag, loggedSegment } from '../history/versions.ts';
import { segmentAdapter } from '../segments/adapter.ts';
import { withViews } from '../views/adapter.ts';
import { agentGraph } from './agent-graph.ts';
import { aiTool } from './ai-tool.ts';
import { contextKind } from './context-kind.ts';
import { destination } from './destination.ts';
import { environment } from './environment.ts';
import { integration } from './integration.ts';
import { member } from './member.ts';
import { metric } from './metric.ts';
import { metricGroup } from './metric-group.ts';
import { modelConfig } from './model-config.ts';
import { project } from './project.ts';
import { promptSnippet } from './prompt-snippet.ts';
import { role } from './role.ts';
import type { KindSupport } from './support.ts';
import { team } from './team.ts';
import { trigger } from './trigger.ts';
import { view } from './view.ts';
import { webhook } from './webhook.ts';

/** The kinds that LaunchDarkly has. `validate` loads this list, so nothing in it may import the HTTP client. */
export const SUPPORTED: readonly KindSupport[] = [
  {
    kind: flagKind,
    hasStrictKeys: true,
    decodeLogged: loggedFlag,
    adapter: (session) => withViews(session, flagAdapter(session)),
  },
  {
    kind: segmentKind,
    hasStrictKeys: true,
    decodeLogged: loggedSegment,
    adapter: (session) => withViews(session, segmentAdapter(session)),
  },
  modelConfig,
  aiTool,
  {
    kind: aiConfigKind,
    resourceType: 'aiconfig',
    check: keySharedWithFlag,
    decodeLogged: loggedAiTargeting,
    adapter: (session) => needingEnterprise('AI configs', withSnippetNotes(session, configAdapter(session))),
  },
  role,
  member,
  team,
  project,
  environment,
  contextKind,
  metric,
  metricGroup,
  view,
  promptSnippet,
  agentGraph,
  webhook,
  integration,
  destination,
  trigger,
];

export function supportOf(kind: string): KindSupport | undefined {
  return SUPPORTED.find((each) => each.kind.name === kind);
}
