import { type Address, addressOf, resourceOf } from '../model/address.ts';
import { unique } from '../model/json.ts';
import { holdsTarget, type Kind } from '../model/kind.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Declared } from '../model/resource.ts';
import { aiConfigKind } from './ai-config/index.ts';
import { aiToolKind } from './ai-tool.ts';
import type { KindDefinition } from './codec.ts';
import { flagKind } from './flag/index.ts';
import { memberKind } from './member.ts';
import { modelConfigKind } from './model-config.ts';
import { PLATFORM_KINDS } from './platform/index.ts';
import { roleKind } from './role.ts';
import { segmentKind } from './segment/index.ts';
import { asOf, momentsOfNewRules } from './targeting/schedule/fold.ts';
import { teamKind } from './team.ts';

/** Every kind, in the order in which messages and editors offer them. A new kind is one more line here. */
export const KINDS_AS_LISTED: readonly KindDefinition[] = [
  flagKind,
  segmentKind,
  aiConfigKind,
  modelConfigKind,
  aiToolKind,
  memberKind,
  teamKind,
  roleKind,
  ...PLATFORM_KINDS,
];

/** Every kind, in the order of writes: the containers, and then each kind after those that it refers to. */
export const KINDS: readonly Kind[] = unique([
  ...KINDS_AS_LISTED.filter(({ contains }) => contains),
  ...KINDS_AS_LISTED.flatMap((kind) => afterItsTargets(kind, [])),
]);

function afterItsTargets(kind: KindDefinition, trail: readonly Kind[]): KindDefinition[] {
  if (trail.includes(kind)) return [];
  return [...kind.refersTo.flatMap((target) => afterItsTargets(kindNamed(target.kind), [...trail, kind])), kind];
}

export function kindNamed(name: string): KindDefinition {
  const kind = KINDS_AS_LISTED.find((each) => each.name === name);
  if (!kind) throw new FlagplanError(`This version of flagplan has no kind "${name}". Upgrade flagplan.`);
  return kind;
}

/** The names of the kinds whose references can block the removal of one of this kind, so they must be read first. */
export function referrersOf({ name }: Kind): string[] {
  return KINDS_AS_LISTED.filter(({ refersTo }) =>
    refersTo.some((target) => target.kind === name && holdsTarget(target) && !target.cascades),
  ).map((referrer) => referrer.name);
}

/** The other resources of its own kind that a document refers to, now or after a milestone. */
export function linksOf(resource: Declared): Address[] {
  const versions = [resource, ...momentsOfNewRules(resource).map((at) => asOf(resource, at))];
  const named = versions
    .flatMap((each) => kindNamed(each.kind).references?.(each) ?? [])
    .map(({ to }) => resourceOf(to));
  return unique(named).filter((to) => to.startsWith(`${resource.kind}/`) && to !== addressOf(resource));
}
