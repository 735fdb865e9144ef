// Works out a resource's next record: what the ledger should hold once some, all or none of its changes are written.
import { type Address, within } from '../model/address.ts';
import { applyChanges, ARCHIVED, type Change, creates, EXISTS, specOf } from '../model/change.ts';
import { identify } from '../model/fields.ts';
import type { Recorded } from '../model/record.ts';
import {
  blankResource,
  type Fields,
  fieldsOf,
  type Resource,
  type Unit,
  unitsOf,
  withFields,
} from '../model/resource.ts';
import type { Difference } from './diff/merge.ts';
import { isAdopted, type Lifecycle, type ResourceDiff } from './diff/resource.ts';
import { alignedSides, ownedFields } from './diff/sides.ts';
import { type DiffInput, revertingDrift } from './diff/states.ts';

/** How far the apply has come with one difference. `cleared` means that nothing blocks it, but it is not written. */
export type WriteProgress = 'written' | 'cleared' | 'blocked';

export type ProgressOf = (difference: Difference) => WriteProgress;

/** A resource at one moment of an apply. */
interface InProgress extends ResourceDiff {
  readonly progress: ProgressOf;
  /** The file's changes that are still to be written. */
  readonly unwritten: readonly Difference[];
}

/** Undefined if the ledger should hold nothing for the resource. */
export function recordOf(diffed: ResourceDiff, input: DiffInput, progressOf: ProgressOf): Recorded | undefined {
  const progress: ProgressOf = (each) => (each.awaits ? 'cleared' : progressOf(each));
  const unwritten = diffed.differences.filter((each) => each.verdict !== 'drift' && progress(each) !== 'written');
  // A record holds the file's variations, so its targeting must name them as the file does, even where one has drifted.
  const { sides } = alignedSides(diffed.address, revertingDrift(input));
  const resource = { ...diffed, sides, progress, unwritten };
  return sides.desired
    ? recordOfDeclared(resource, sides.desired)
    : sides.base && recordOfUndeclared(resource, sides.base);
}

/** For a resource whose file is gone. Its record stays until the removal is written. */
function recordOfUndeclared(resource: InProgress, base: Resource): Recorded | undefined {
  const { kind, record, live, lifecycles, unwritten } = resource;
  const removed = lifecycles.filter(
    ({ root, units }) => units.includes(root) && !unwritten.some((each) => each.environment === root),
  );
  if (removed.length === 0) return { ...record, ...base };
  if (kind.archives && live) return { ...base, fields: { ...base.fields, [ARCHIVED]: true }, removed: true };
  const deletions = removed.map(({ root }) => ({ environment: root, field: EXISTS, after: false }));
  return applyChanges(kind, base, deletions);
}

function recordOfDeclared(resource: InProgress, desired: Resource): Recorded | undefined {
  const { address, record, sides, lifecycles, unwritten } = resource;
  const recordable = lifecycles.flatMap((lifecycle) => recordableUnits(resource, lifecycle));
  if (recordable.length === 0 && !sides.base) return undefined;

  let next = blankResource(address);
  for (const unit of unitsOf(desired)) {
    next = withFields(
      next,
      unit,
      recordable.includes(unit) ? appliedFields(resource, unit) : fieldsOf(sides.base, unit),
    );
  }
  if (record?.removed && (recordable.length === 0 || unwritten.some((each) => each.field === ARCHIVED))) {
    return { ...next, removed: true };
  }

  const unborn = Object.keys(desired.environments).filter((key) => awaitsFirstTargeting(resource, key));
  const unrecorded = unitsOf(desired).filter((unit) => !recordable.includes(unit));
  const unadopted = unadoptedAmong(resource, unrecorded);
  return { ...next, ...(unborn.length > 0 && { unborn }), ...(unadopted.length > 0 && { unadopted }) };
}

/**
 * The units whose records can be brought up to date. A resource that does not exist yet gets no record. Nor does a
 * blocked takeover, which would pass for an ordinary change once it had a base.
 */
function recordableUnits(resource: InProgress, { units }: Lifecycle): readonly Unit[] {
  const { progress } = resource;
  const differences = resource.differences.filter((each) => units.includes(each.environment));
  if (differences.some((each) => creates(each) && progress(each) !== 'written')) return [];
  const hasBlockedTakeover = differences.some(
    (each) => each.verdict === 'takeover' && !isAdopted(resource, each.environment) && progress(each) === 'blocked',
  );
  return hasBlockedTakeover ? units.filter((unit) => isAdopted(resource, unit)) : units;
}

function wasJustCreated({ differences, progress }: InProgress, unit: Unit): boolean {
  return differences.some(
    (each) => creates(each) && (each.environment ?? unit) === unit && progress(each) === 'written',
  );
}

/** True if flagplan created the resource, and has not yet written all of this environment's first targeting. */
function awaitsFirstTargeting(resource: InProgress, environment: string): boolean {
  const { record, lifecycles, unwritten } = resource;
  if (!record?.unborn?.includes(environment) && !wasJustCreated(resource, environment)) return false;
  const isInScope = lifecycles.some(({ units }) => units.includes(environment));
  return !isInScope || unwritten.some((each) => each.environment === environment);
}

function unadoptedAmong(resource: InProgress, units: readonly Unit[]): Address[] {
  // A segment needs no such list: each environment is adopted by itself, and one that is not has no record.
  if (resource.kind.home === 'environment' || wasJustCreated(resource, undefined)) return [];
  return units.filter((unit) => !isAdopted(resource, unit)).map((unit) => within(resource.address, unit));
}

/** The fields that the file owns in one unit, with each unwritten change put back to its earlier value. */
function appliedFields({ address, kind, declared, sides, unwritten, progress }: InProgress, unit: Unit): Fields {
  const fields = fieldsOf(sides.desired, unit) ?? {};
  const owned = declared ? ownedFields(declared, fields, unit) : fields;
  const pending = unwritten.filter((each) => each.environment === unit && Object.hasOwn(owned, each.field));

  const undoing = pending.map((each): Change => {
    const spec = specOf(kind, each);
    const item = spec.shape === 'set' && each.declared != null ? identify(spec, each.declared) : each.item;
    return { environment: unit, field: each.field, item, after: each.recorded ? each.base : each.before };
  });
  const applied = fieldsOf(applyChanges(kind, withFields(blankResource(address), unit, owned), undoing), unit) ?? {};

  // A field with no base gets none while it is blocked. Otherwise live would become its base, and the takeover would
  // pass for an ordinary change on the next run.
  const base = fieldsOf(sides.base, unit) ?? {};
  const withoutBase = new Set(
    pending.filter((each) => base[each.field] === undefined && progress(each) === 'blocked').map((each) => each.field),
  );
  return Object.fromEntries(Object.entries(applied).filter(([field]) => !withoutBase.has(field)));
}
