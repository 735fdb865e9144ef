// Compares the base, desired and live versions of one resource, and gives each difference its verdict.
import { kindNamed } from '../../kinds/index.ts';
import { type Address, addressOf, parseAddress, within } from '../../model/address.ts';
import { ARCHIVED, changeKey, EXISTS } from '../../model/change.ts';
import { type Kind, type Sides, specsOf } from '../../model/kind.ts';
import type { Recorded } from '../../model/record.ts';
import { type Declared, fieldsOf, type Live, type Resource, revisionOf, type Unit } from '../../model/resource.ts';
import { say } from '../../model/sentence.ts';
import { type Difference, mergeFields, type Verdict } from './merge.ts';
import { alignedSides, ownedFields } from './sides.ts';
import type { DiffInput } from './states.ts';

/** One resource as each state holds it. */
interface Versions {
  readonly address: Address;
  readonly kind: Kind;
  readonly declared?: Declared;
  readonly record?: Recorded;
  readonly live?: Live;
  /** The same three, restated so that they can be compared. */
  readonly sides: Sides<Resource>;
  /** The resources that were consulted to restate the sides: this one, and the flags that it has as prerequisites. */
  readonly consulted: readonly Address[];
}

export interface ResourceDiff extends Versions {
  readonly lifecycles: readonly Lifecycle[];
  readonly differences: readonly Difference[];
}

/** Units that are created and removed together: all of a flag's, or a segment's in one environment. */
export interface Lifecycle {
  /** The unit whose presence shows that they exist. */
  readonly root: Unit;
  /** Those of the units that are in scope. */
  readonly units: readonly Unit[];
}

export function diffResource(address: Address, input: DiffInput): ResourceDiff {
  const versions: Versions = {
    address,
    kind: kindNamed(parseAddress(address).kind),
    declared: input.desired.declared.get(address),
    record: input.base.records.get(address),
    live: input.live.resources.get(address),
    ...alignedSides(address, input),
  };
  const lifecycles = lifecyclesOf(versions, input);
  const uncertain = input.base.uncertainWrites.get(address);
  const differences = lifecycles
    .flatMap((lifecycle) => diffLifecycle(versions, lifecycle))
    .map((each) => (each.verdict === 'change' && uncertain?.has(changeKey(each)) ? possiblyUndone(each) : each));
  return { ...versions, lifecycles, differences };
}

function lifecyclesOf({ kind, sides: { base, desired, live } }: Versions, input: DiffInput): Lifecycle[] {
  const resource = desired ?? base;
  if (!resource) return [];
  const isCovered = (unit: Unit): boolean => input.desired.covers(addressOf(resource, unit));
  const environments = Object.keys(resource.environments).filter(isCovered);
  if (kind.home === 'environment') return environments.map((unit) => ({ root: unit, units: [unit] }));
  // An environment cannot be written before its resource exists, so covering one also covers the creation.
  const coversRoot = isCovered(undefined) || (desired !== undefined && !live && environments.length > 0);
  return [{ root: undefined, units: coversRoot ? [undefined, ...environments] : environments }];
}

/** True if the ledger has a base for this unit. Without one, a difference is a takeover. */
export function isAdopted({ address, kind, record, sides }: Versions, unit: Unit): boolean {
  const root = kind.home === 'environment' ? unit : undefined;
  return fieldsOf(sides.base, root) !== undefined && !record?.unadopted?.includes(within(address, unit));
}

function diffLifecycle(versions: Versions, lifecycle: Lifecycle): Difference[] {
  const { base, desired, live } = versions.sides;
  const isLive = fieldsOf(live, lifecycle.root) !== undefined;
  const wasApplied = fieldsOf(base, lifecycle.root) !== undefined && !versions.record?.removed;

  if (desired && isLive) return update(versions, lifecycle);
  if (!lifecycle.units.includes(lifecycle.root)) return [];
  if (desired) return creation(versions, lifecycle, wasApplied ? verdictOnDeletion(versions, lifecycle) : 'change');
  return isLive && wasApplied ? removal(versions, lifecycle) : [];
}

function update(versions: Versions, lifecycle: Lifecycle): Difference[] {
  const differences = mergeUnits(versions, lifecycle, versions.sides.live).map((each): Difference =>
    isAdopted(versions, each.environment) ? each : { ...each, verdict: 'takeover' },
  );
  return conflictsIfArchived(differences);
}

/** A resource that someone archived would have to be restored to take a change, so each change to it is a conflict. */
function conflictsIfArchived(differences: Difference[]): Difference[] {
  const archivedLive = differences.some((each) => each.field === ARCHIVED && each.verdict === 'drift' && each.before);
  if (!archivedLive || differences.every((each) => each.verdict === 'drift')) return differences;
  const reason = say`It was archived at the vendor, and its file has changed too.`;
  return differences.map((each) =>
    each.verdict === 'drift' && each.field !== ARCHIVED ? each : { ...each, verdict: 'conflict', reason },
  );
}

/** Merges base and desired against `current`, unit by unit. */
function mergeUnits(versions: Versions, { units }: Lifecycle, current: Resource | undefined): Difference[] {
  const { kind, declared, record, live, sides } = versions;
  return units.flatMap((unit) => {
    const fields = fieldsOf(sides.desired, unit) ?? {};
    // An ignored field is written once, with the first targeting of its environment.
    const isFirstWrite = unit !== undefined && record?.unborn?.includes(unit) && !revisionOf(live, unit).version;
    return mergeFields(specsOf(kind, unit), unit, {
      base: fieldsOf(sides.base, unit),
      desired: declared && !isFirstWrite ? ownedFields(declared, fields, unit) : fields,
      live: fieldsOf(current, unit),
    });
  });
}

/** A deletion at the vendor is drift, or a conflict if the file has changed too. */
function verdictOnDeletion(versions: Versions, lifecycle: Lifecycle): Verdict {
  return mergeUnits(versions, lifecycle, versions.sides.base).length > 0 ? 'conflict' : 'drift';
}

function creation({ kind, sides }: Versions, { root, units }: Lifecycle, verdict: Verdict): Difference[] {
  const fields = units.flatMap((unit) =>
    mergeFields(specsOf(kind, unit), unit, {
      desired: fieldsOf(sides.desired, unit),
      live: unit === undefined ? undefined : kind.blankEnvironment,
    }),
  );
  const reason = verdict === 'conflict' ? say`It was deleted at the vendor, and its file has changed too.` : undefined;
  return [
    { environment: root, field: EXISTS, before: false, after: true, declared: true, recorded: false, verdict, reason },
    ...fields.map((each) => ({ ...each, verdict: verdict === 'drift' ? verdict : each.verdict })),
  ];
}

function removal({ kind, sides }: Versions, { root }: Lifecycle): Difference[] {
  if (kind.archives && sides.live?.fields[ARCHIVED] === true) return [];
  const [field, before] = kind.archives ? [ARCHIVED, false] : [EXISTS, true];
  const change = { environment: root, field, before, after: !before };
  return [{ ...change, verdict: 'change', recorded: true, base: before, declared: !before }];
}

function possiblyUndone(difference: Difference): Difference {
  const reason = say`An earlier apply set out to make this change and did not finish, and live has been edited since: the change may have landed and been undone.`;
  return { ...difference, verdict: 'conflict', reason };
}
