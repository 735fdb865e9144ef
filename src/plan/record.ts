// Works out a resource's next record: what the ledger should hold once some, all or none of its changes are written.
import { type Address, within } from '../model/address.ts';
import { applyChanges, ARCHIVED, type Change, creates, EXISTS, fieldKey, specOf } from '../model/change.ts';
import { identify } from '../model/fields.ts';
import { isObject } from '../model/json.ts';
import type { FieldTransition, Kind } from '../model/kind.ts';
import type { Recorded, ReplacedValue } from '../model/record.ts';
import {
  blankResource,
  type Buckets,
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
import { type DiffInput, isNewEnvironment, revertingDrift } from './diff/states.ts';
import { isUnborn } from './laws/only-a-diff-writes.ts';
import { replacedValues, withReplacedRestated } from './laws/replaced-values.ts';
import { unrestorable } from './laws/revert-restores.ts';
import { rollbackMemory } from './laws/rollback.ts';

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
  const { sides, restate } = alignedSides(diffed.address, diffed.declared, revertingDrift(input));
  const resource = { ...diffed, sides, restate, progress, unwritten };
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
  // A flag that was handed over is not archived, and leaves the ledger altogether.
  const isArchived = live?.fields[ARCHIVED] === true || resource.differences.length > 0;
  if (kind.archives && isArchived) return { ...base, fields: { ...base.fields, [ARCHIVED]: true }, removed: true };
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
  next = withoutRestored(resource, next, recordable);
  // The record keeps the old value of a variation whose edit is unwritten, so its targeting must name that value.
  const undone = unwritten.map(({ field, declared, recorded, base, before }) => ({
    field,
    before: declared,
    after: recorded ? base : before,
  }));
  next = resource.kind.followValueEdits?.(next, undone) ?? next;
  if (record?.removed && (recordable.length === 0 || unwritten.some((each) => each.field === ARCHIVED))) {
    return { ...next, removed: true };
  }

  const unborn = Object.keys(desired.environments).filter((key) => awaitsFirstTargeting(resource, key));
  const unrecorded = unitsOf(desired).filter((unit) => !recordable.includes(unit));
  const unadopted = unadoptedAmong(resource, unrecorded);
  const replaced = replacedIn(resource, next, undone);
  const buckets = bucketsToKeep(resource);
  return {
    ...next,
    ...(predatesFile(resource) && { predatesFile: true }),
    ...(unborn.length > 0 && { unborn }),
    ...(unadopted.length > 0 && { unadopted }),
    ...(replaced.length > 0 && { replaced }),
    ...(buckets.length > 0 && { buckets }),
    ...rollbackMemory(resource, next),
  };
}

/** The replaced values of the next record, in its terms. `undone` takes back the value edits that are unwritten. */
function replacedIn(resource: InProgress, next: Resource, undone: readonly FieldTransition[]): ReplacedValue[] {
  const { kind, record, differences, restate } = resource;
  const inNextTerms: InProgress['restate'] = (earlier) => {
    const restated = restate(earlier);
    return restated && kind.followValueEdits?.(restated, undone);
  };
  const undoings = differences
    .filter(({ verdict }) => verdict !== 'drift')
    .map((each) => undoing(kind, { ...each, recorded: false }));
  const versions = { ...resource, record: record && withReplacedRestated(kind, record, inNextTerms) };
  const replaced = replacedValues(versions, next, undoings);
  return record?.removed ? replaced : replaced.filter(({ environment }) => !wasJustCreated(resource, environment));
}

/** The buckets of the live rollouts, and of those that have ended, where a new rollout would get other ones. */
function bucketsToKeep({ record, live }: InProgress): Buckets[] {
  const current = live?.buckets ?? [];
  const ended = (record?.buckets ?? []).filter(
    ({ environment, rule }) =>
      !current.some((each) => each.environment === environment && each.rule.some((name) => rule.includes(name))),
  );
  return [...current, ...ended].filter(({ layout }) => layout);
}

/** Takes out the fields whose revert is complete, since the file does not own them. */
function withoutRestored(resource: InProgress, next: Resource, recordable: readonly Unit[]): Resource {
  const { kind, declared, sides, restorations, unwritten } = resource;
  // A record holds every setting of an item, owned or not, so those stay.
  return restorations
    .filter((each) => each.setting === undefined)
    .filter((each) => recordable.includes(each.environment) && unrestorable(kind, declared, sides, [each]).length === 0)
    .filter((each) => !unwritten.some((difference) => fieldKey(difference) === fieldKey(each)))
    .reduce((resource, { environment, field, item }) => {
      const { [field]: value, ...others } = fieldsOf(resource, environment) ?? {};
      const entries = item !== undefined && isObject(value) ? { [field]: { ...value, [item]: undefined } } : {};
      const fields = { ...others, ...entries };
      return withFields(resource, environment, Object.keys(fields).length > 0 ? fields : undefined);
    }, next);
}

/** The change that puts a difference's part of the file's value back to its base or, with no base, to live. */
function undoing(kind: Kind, difference: Difference): Change {
  const { environment, field, declared, recorded, base, before } = difference;
  const spec = specOf(kind, difference);
  const item = spec.shape === 'set' && declared != null ? identify(spec, declared) : difference.item;
  return { environment, field, item, after: recorded ? base : before };
}

/**
 * The units whose records can be brought up to date. A resource that does not exist yet gets no record. Nor does a
 * unit with a blocked takeover, which would pass for an ordinary change once it had a base.
 */
function recordableUnits(resource: InProgress, { units }: Lifecycle): readonly Unit[] {
  const { progress } = resource;
  const differences = resource.differences.filter((each) => units.includes(each.environment));
  if (differences.some((each) => creates(each) && progress(each) !== 'written')) return [];
  const hasBlockedTakeover = (unit: Unit): boolean =>
    differences.some(
      (each) => each.environment === unit && each.verdict === 'takeover' && progress(each) === 'blocked',
    );
  return units.filter((unit) => isAdopted(resource, unit) || !hasBlockedTakeover(unit));
}

/** Law 5 needs this where the vendor gives no creation time: reverting such a resource's import must not remove it. */
function predatesFile(resource: InProgress): boolean {
  const { record, live } = resource;
  if (wasJustCreated(resource, undefined)) return false;
  return record ? record.predatesFile === true : live !== undefined && live.createdAt === undefined;
}

function wasJustCreated({ differences, progress }: InProgress, unit: Unit): boolean {
  return differences.some(
    (each) => creates(each) && (each.environment ?? unit) === unit && progress(each) === 'written',
  );
}

/** True if flagplan created the resource, and has not yet written all of this environment's first targeting. */
function awaitsFirstTargeting(resource: InProgress, environment: string): boolean {
  const { lifecycles, unwritten } = resource;
  const isNew = isUnborn(resource, environment) || isNewEnvironment(resource, environment);
  if (!isNew && !wasJustCreated(resource, environment)) return false;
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

  const undone = pending.map((each) => undoing(kind, each));
  const applied = fieldsOf(applyChanges(kind, withFields(blankResource(address), unit, owned), undone), unit) ?? {};

  // A field with no base gets none while it is blocked. Otherwise live would become its base, and the takeover would
  // pass for an ordinary change on the next run.
  const base = fieldsOf(sides.base, unit) ?? {};
  const withoutBase = new Set(
    pending.filter((each) => base[each.field] === undefined && progress(each) === 'blocked').map((each) => each.field),
  );
  return Object.fromEntries(Object.entries(applied).filter(([field]) => !withoutBase.has(field)));
}
