import type { KindDefinition } from '../codec.ts';
import { attributeKind } from './attribute.ts';
import { contextKindKind } from './context-kind.ts';
import { destinationKind } from './destination.ts';
import { environmentKind } from './environment.ts';
import { integrationKind } from './integration.ts';
import { projectKind } from './project.ts';
import { sdkConnectionKind } from './sdk-connection.ts';
import { triggerKind } from './trigger.ts';
import { webhookKind } from './webhook.ts';

/** The kinds of the group `platform`. Each is read only if a file declares one or the ledger holds one. */
export const PLATFORM_KINDS: readonly KindDefinition[] = [
  // Containers
  projectKind,
  environmentKind,
  // What targeting names
  contextKindKind,
  attributeKind,
  // What connects to other services
  webhookKind,
  integrationKind,
  destinationKind,
  triggerKind,
  sdkConnectionKind,
];
