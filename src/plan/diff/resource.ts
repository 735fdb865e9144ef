// Decides, for one resource, what is a change, what is drift and what is in dispute.
import { type Address, addressOf, parseAddress, within } from '../../model/address.ts';
import { ARCHIVED, changeKey, EXISTS } from '../../model/change.ts';
import { type Kind, type Sides, specsOf } from '../../model/kind.ts';
import { kindNamed } from '../../kinds/index.ts';
import type { Recorded } from '../../model/record.ts';
import { type Declared, fieldsOf, type Live, type Resource, revisionOf } from '../../model/resource.ts';
import { say } from '../../model/sentence.ts';
import type { DiffInput } from './states.ts';
import { type Difference, mergeFields, type Verdict } from './merge.ts';
import { alignedSides, ownedFields } from './sides.ts';

type Scope = string | undefined;

export interface ResourceDiff {
  readonly address: Address;
  readonly kind: Kind;
  readonly declared?: Declared;
  readonly record?: Recorded;
  readonly live?: Live;
  readonly sides: Sides<Resource>;
  /** The sides as if nothing had drifted, so that what is recorded agrees with the variations recorded beside it. */
  readonly sidesInFileTerms: () => Sides<Resource>;
  readonly lifecycles: readonly LifecycleGroup[];
  readonly differences: readonly Difference[];
}

/** What is created and removed as one: a whole resource, or a segment in one environment. */
export interface LifecycleGroup {
  /** The scope whose presence says that it exists. */
  readonly rootUnit: Scope;
  /** Those of its scopes that are planned. */
  readonly units: readonly Scope[];
}

type Subject = Omit<ResourceDiff, 'lifecycles' | 'differences'>;

export function diffResource(address: Address, input: DiffInput): ResourceDiff {
  const kind = kindNamed(parseAddress(address).kind);
  const subject: Subject = {
    address,
    kind,
    declared: input.declared.get(address),
    record: input.records.get(address),
    live: input.live.get(address),
    sides: alignedSides(kind, address, input),
    sidesInFileTerms: () => alignedSides(kind, address, { ...input, revertDrift: true }),
  };
  const lifecycles = livesOf(subject, input);
  const doubted = input.doubts.get(address);
  const differences = lifecycles
    .flatMap((life) => reconcileLife(subject, life))
    .map((each) => (each.verdict === 'change' && doubted?.has(changeKey(each)) ? inDoubt(each) : each));
  return { ...subject, lifecycles, differences };
}

function livesOf({ kind, sides: { base, desired, live } }: Subject, { covers }: DiffInput): LifecycleGroup[] {
  const resource = desired ?? base;
  if (!resource) return [];
  const covered = (scope: Scope): boolean => covers(addressOf(resource, scope));
  const environments = Object.keys(resource.environments).filter(covered);
  if (kind.home === 'environment') return environments.map((scope) => ({ rootUnit: scope, units: [scope] }));
  // An environment cannot be written before the resource exists, so it brings the creation along.
  const whole = covered(undefined) || (desired !== undefined && !live && environments.length > 0);
  return [{ rootUnit: undefined, units: whole ? [undefined, ...environments] : environments }];
}

/** Whether the ledger speaks for a scope. Where it does not, nothing tells which side moved. */
export function isAdopted({ address, kind, record, sides }: Subject, scope: Scope): boolean {
  const anchor = kind.home === 'environment' ? scope : undefined;
  return fieldsOf(sides.base, anchor) !== undefined && !record?.unadopted?.includes(within(address, scope));
}

function reconcileLife(subject: Subject, life: LifecycleGroup): Difference[] {
  const { base, desired, live } = subject.sides;
  const exists = fieldsOf(live, life.rootUnit) !== undefined;
  const expected = fieldsOf(base, life.rootUnit) !== undefined && !subject.record?.removed;

  if (desired && exists) {
    const differences = merge(subject, life, live).map((each): Difference =>
      isAdopted(subject, each.environment) ? each : { ...each, verdict: 'takeover' },
    );
    return disputedIfArchived(differences);
  }
  if (!life.units.includes(life.rootUnit)) return [];
  if (desired) return creation(subject, life, expected ? deletedLive(subject, life) : 'change');
  return exists && expected ? removal(subject, life) : [];
}

/** What was archived at the vendor takes no change without being revived, so every change is a conflict. */
function disputedIfArchived(differences: Difference[]): Difference[] {
  const archivedLive = differences.some((each) => each.field === ARCHIVED && each.verdict === 'drift' && each.before);
  if (!archivedLive || differences.every((each) => each.verdict === 'drift')) return differences;
  const reason = say`It was archived at the vendor, and its file has changed too.`;
  return differences.map((each) =>
    each.verdict === 'drift' && each.field !== ARCHIVED ? each : { ...each, verdict: 'conflict', reason },
  );
}

function merge(
  { kind, declared, record, sides, ...subject }: Subject,
  life: LifecycleGroup,
  live?: Resource,
): Difference[] {
  return life.units.flatMap((scope) => {
    const fields = fieldsOf(sides.desired, scope) ?? {};
    const unborn = scope !== undefined && record?.unborn?.includes(scope) && !revisionOf(subject.live, scope).version;
    return mergeFields(specsOf(kind, scope), scope, {
      base: fieldsOf(sides.base, scope),
      desired: declared && !unborn ? ownedFields(declared, fields, scope) : fields,
      live: fieldsOf(live, scope),
    });
  });
}

/** It was deleted at the vendor: drift, unless the file has moved as well. */
function deletedLive(subject: Subject, life: LifecycleGroup): Verdict {
  return merge(subject, life, subject.sides.base).length > 0 ? 'conflict' : 'drift';
}

function creation({ kind, sides }: Subject, life: LifecycleGroup, verdict: Verdict): Difference[] {
  const fields = life.units.flatMap((scope) =>
    mergeFields(specsOf(kind, scope), scope, {
      desired: fieldsOf(sides.desired, scope),
      live: scope === undefined ? undefined : kind.blankEnvironment,
    }),
  );
  const reason = verdict === 'conflict' ? say`It was deleted at the vendor, and its file has changed too.` : undefined;
  const birth = {
    environment: life.rootUnit,
    field: EXISTS,
    before: false,
    after: true,
    declared: true,
    recorded: false,
  };
  return [
    { ...birth, verdict, reason },
    ...fields.map((each) => ({ ...each, verdict: verdict === 'drift' ? verdict : each.verdict })),
  ];
}

function removal({ kind, sides }: Subject, { rootUnit }: LifecycleGroup): Difference[] {
  if (kind.archives && sides.live?.fields[ARCHIVED] === true) return [];
  const [field, before] = kind.archives ? [ARCHIVED, false] : [EXISTS, true];
  const change = { environment: rootUnit, field, before, after: !before };
  return [{ ...change, verdict: 'change', recorded: true, base: before, declared: !before }];
}

function inDoubt(difference: Difference): Difference {
  const reason = say`An earlier apply set out to make this change and did not finish, and live has been edited since: the change may have landed and been undone.`;
  return { ...difference, verdict: 'conflict', reason };
}
