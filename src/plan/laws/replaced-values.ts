// What the ledger remembers for law 5: the value that each field had before flagplan first wrote it.
import { applyChanges, ARCHIVED, type Change, EXISTS, fieldKey, specOf } from '../../model/change.ts';
import { same } from '../../model/fields.ts';
import type { Kind } from '../../model/kind.ts';
import type { OwnedField, Recorded, ReplacedValue } from '../../model/record.ts';
import { bare, type Resource } from '../../model/resource.ts';
import type { Difference } from '../diff/merge.ts';
import type { Versions } from '../diff/states.ts';
import { fieldsOwnedIn, isSameField, ownedValue, withValues } from './revert-restores.ts';

/** A record whose replaced values name variations as `restate` does. A variation's value may have been edited since. */
export function withReplacedRestated(kind: Kind, record: Recorded, restate: Versions['restate']): Recorded {
  if (!kind.followValueEdits || !record.replaced) return record;
  const restated = restate(withValues(bare(record), record.replaced));
  return {
    ...record,
    replaced: record.replaced.map((each) => ({ ...each, value: ownedValue(restated, each) ?? each.value })),
  };
}

/** The replaced values of a resource's next record. `undoings` lead from that record back to what was live. */
export function replacedValues(
  versions: Versions & { readonly differences: readonly Difference[] },
  next: Resource,
  undoings: readonly Change[],
): ReplacedValue[] {
  const { kind, record, sides, differences } = versions;
  if (record?.removed) return [{ field: ARCHIVED, value: true }];
  const known = (record?.replaced ?? []).filter(
    (each) => each.written === undefined || same(specOf(kind, each), each.written, ownedValue(sides.live, each)),
  );
  const ofOwnedFields = fieldsOwnedIn(kind, next).flatMap((owned) => {
    const earlier = known.find((each) => isSameField(each, owned));
    if (owned.setting !== undefined) return replacedSetting(versions, owned, earlier);
    if (earlier) {
      const isUnedited = same(specOf(kind, owned), ownedValue(record, owned), ownedValue(next, owned));
      return { ...owned, value: earlier.value, isTakeover: isUnedited ? earlier.isTakeover : undefined };
    }
    const changes = undoings.filter((each) => fieldKey(each) === fieldKey(owned));
    // On adoption only a takeover replaces anything. The document's first version holds the other values.
    if (ownedValue(record, owned) !== undefined || (!record && changes.length === 0)) return [];
    const value = ownedValue(applyChanges(kind, next, changes), owned);
    const isTakeover = differences.some((each) => each.verdict === 'takeover' && fieldKey(each) === fieldKey(owned));
    return value === undefined ? [] : { ...owned, value, isTakeover: isTakeover || undefined };
  });
  return [
    ...ofOwnedFields,
    ...known.filter((each) => each.written !== undefined && ownedValue(next, each) === undefined),
  ];
}

/** A record does not show which settings its file owned, so the document from before the unrecorded commits tells. */
function replacedSetting(
  { declared, history, sides }: Versions,
  owned: OwnedField,
  known?: ReplacedValue,
): ReplacedValue[] {
  if (ownedValue(declared, owned) === undefined) return [];
  if (known) return [known];
  const earlier = history?.edits[0]?.before;
  const value = earlier && ownedValue(earlier, owned) === undefined ? ownedValue(sides.live, owned) : undefined;
  return value === undefined ? [] : [{ ...owned, value }];
}

/** An apply of unmerged files records nothing, but once they are merged live no longer shows what they replaced. */
export function withUnmergedWrites<R extends Recorded>(record: R, written: readonly Difference[]): R {
  const firstWrites = written.flatMap(({ environment, field, item, recorded, before, after }): ReplacedValue[] => {
    if (recorded || item !== undefined || field === EXISTS || before === undefined) return [];
    const earlier = record.replaced?.find((each) => isSameField(each, { environment, field }));
    return [{ environment, field, value: earlier ? earlier.value : before, written: after }];
  });
  if (firstWrites.length === 0) return record;
  const others = (record.replaced ?? []).filter((each) => !firstWrites.some((write) => isSameField(each, write)));
  return { ...record, replaced: [...others, ...firstWrites] };
}
