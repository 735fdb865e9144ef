import type { KindDefinition } from '../codec.ts';
import { agentGraphKind } from './agent-graph.ts';
import { attributeKind } from './attribute.ts';
import { contextKindKind } from './context-kind.ts';
import { destinationKind } from './destination.ts';
import { environmentKind } from './environment.ts';
import { factMetricKind } from './fact-metric.ts';
import { factTableKind } from './fact-table.ts';
import { integrationKind } from './integration.ts';
import { metricKind } from './metric.ts';
import { metricGroupKind } from './metric-group.ts';
import { namespaceKind } from './namespace.ts';
import { projectKind } from './project.ts';
import { promptSnippetKind } from './prompt-snippet.ts';
import { sdkConnectionKind } from './sdk-connection.ts';
import { triggerKind } from './trigger.ts';
import { viewKind } from './view.ts';
import { webhookKind } from './webhook.ts';

/** The kinds of the group `platform`. Each is read only if a file declares one or the ledger holds one. */
export const PLATFORM_KINDS: readonly KindDefinition[] = [
  // Containers
  projectKind,
  environmentKind,
  // What targeting names
  contextKindKind,
  attributeKind,
  // Measuring
  metricKind,
  metricGroupKind,
  factTableKind,
  factMetricKind,
  namespaceKind,
  // Organising flags, and composing AI configs
  viewKind,
  promptSnippetKind,
  agentGraphKind,
  // What connects to other services
  webhookKind,
  integrationKind,
  destinationKind,
  triggerKind,
  sdkConnectionKind,
];
