import { type Address, addressOf, resourceOf } from '../model/address.ts';
import { unique } from '../model/json.ts';
import type { Kind } from '../model/kind.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Resource } from '../model/resource.ts';
import { aiConfigKind } from './ai-config/index.ts';
import { aiToolKind } from './ai-tool.ts';
import { flagKind } from './flag/index.ts';
import { memberKind } from './member.ts';
import { modelConfigKind } from './model-config.ts';
import { roleKind } from './role.ts';
import { segmentKind } from './segment/index.ts';
import { teamKind } from './team.ts';

/** What others depend on comes first. */
export const KINDS: readonly Kind[] = [
  roleKind,
  memberKind,
  teamKind,
  segmentKind,
  flagKind,
  modelConfigKind,
  aiToolKind,
  aiConfigKind,
];

export function kindNamed(name: string): Kind {
  const kind = KINDS.find((each) => each.name === name);
  if (!kind) throw new FlagplanError(`This version of flagplan has no kind "${name}". Upgrade flagplan.`);
  return kind;
}

/** The others of its kind that a resource names. */
export function linksOf(resource: Resource): Address[] {
  const named = (kindNamed(resource.kind).references?.(resource) ?? []).map(({ to }) => resourceOf(to));
  return unique(named).filter((to) => to.startsWith(`${resource.kind}/`) && to !== addressOf(resource));
}
