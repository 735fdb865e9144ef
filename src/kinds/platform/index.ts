import type { KindDefinition } from '../codec.ts';
import { attributeKind } from './attribute.ts';
import { contextKindKind } from './context-kind.ts';

/** The kinds of the group `platform`. Each is read only if a file declares one or the ledger holds one. */
export const PLATFORM_KINDS: readonly KindDefinition[] = [
  // What targeting names
  contextKindKind,
  attributeKind,
];
