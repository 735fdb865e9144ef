// The vendor's log is read unit by unit, so an entry about the whole resource, or about several environments, comes
// several times. This joins those again, and puts each entry into the words that a commit gets.
import { type Address, parseAddress } from '../../model/address.ts';
import { markedCommit, withoutMarks } from '../../model/audit-mark.ts';
import type { Capabilities } from '../../model/capabilities.ts';
import { EXISTS } from '../../model/change.ts';
import {
  blankResource,
  fieldsOf,
  type LoggedEdit,
  type Resource,
  type Unit,
  withFields,
} from '../../model/resource.ts';
import { plain, say } from '../../model/sentence.ts';
import { type FieldEdit, fieldEditsBetween } from '../versions.ts';
import { NO_FIELD, type VendorEvent } from './types.ts';

export interface UnitLog {
  readonly unit: Unit;
  readonly edits: readonly LoggedEdit[];
}

/** An entry as the log of one unit shows it. */
interface Sighting {
  readonly unit: Unit;
  readonly edit: LoggedEdit;
}

/** The times that two units' logs give for one entry are no further apart than this. */
const SAME_ENTRY_MS = 5000;

/** Oldest first. */
export function vendorEvents(address: Address, logs: readonly UnitLog[], vendor: Capabilities): VendorEvent[] {
  const sightings = logs
    .flatMap(({ unit, edits }) => edits.toReversed().map((edit) => ({ unit, edit })))
    .filter(({ edit }) => edit.fields?.length !== 0 || edit.created || edit.deleted)
    .sort((a, b) => a.edit.at - b.edit.at);
  const entries: [Sighting, ...Sighting[]][] = [];
  for (const sighting of sightings) {
    const entry = entries.findLast((others) => others.every((other) => isSameEntry(sighting, other)));
    if (entry) entry.push(sighting);
    else entries.push([sighting]);
  }
  return entries.map((entry) => eventOf(address, entry, vendor));
}

function isSameEntry({ unit, edit: a }: Sighting, { unit: otherUnit, edit: b }: Sighting): boolean {
  if (unit === otherUnit || a.actor !== b.actor || a.comment !== b.comment) return false;
  // Two entries that each name their fields are two edits, unless they were made in the same instant.
  const isVague = a.fields === undefined || b.fields === undefined;
  return a.at === b.at || (isVague && a.summary === b.summary && Math.abs(a.at - b.at) <= SAME_ENTRY_MS);
}

function eventOf(address: Address, entry: readonly [Sighting, ...Sighting[]], vendor: Capabilities): VendorEvent {
  const [{ edit }] = entry;
  const { at, actor, cause, comment, unsigned, created, isByKey } = edit;
  const shown = entry.flatMap((sighting) => shownEdits(address, sighting, vendor));
  const isOwn = entry.some((each) => each.edit.isOwn);
  return {
    ...{ at, actor, cause },
    reason: withoutMarks(comment ?? '') || undefined,
    ownership: isOwn ? 'own' : (unsigned || created) && isByKey ? 'maybe' : 'other',
    appliedCommit: markedCommit(comment),
    edits: shown.length > 0 ? shown : summarised(entry),
  };
}

/** The edits that the entry shows with their values. */
function shownEdits(address: Address, { unit, edit }: Sighting, vendor: Capabilities): FieldEdit[] {
  const { sides, at } = edit;
  if (!sides || edit.created || edit.deleted) return [];
  // The resource-wide fields give the variations their names, so an environment's edit is told with the newer ones.
  const part = (side: Resource): Resource => {
    const named = withFields(blankResource(address), undefined, (unit === undefined ? side : sides.after).fields);
    return unit === undefined ? named : withFields(named, unit, fieldsOf(side, unit));
  };
  const unstored = vendor.fileOnly[parseAddress(address).kind] ?? [];
  return fieldEditsBetween(part(sides.before), part(sides.after), vendor, at).filter(
    ({ field, value }) => value !== undefined && !unstored.includes(field),
  );
}

/** Without values, the vendor's own words have to do. They are told once, however many fields they cover. */
function summarised(entry: readonly [Sighting, ...Sighting[]]): FieldEdit[] {
  const [{ unit, edit }] = entry;
  const environment = entry.length === 1 ? unit : undefined;
  if (edit.created || edit.deleted) {
    const lines = [{ ...plain(edit.created ? 'was created' : 'was deleted'), environment }];
    return [{ environment, field: EXISTS, value: edit.created, lines }];
  }
  const fields = entry.flatMap((each) =>
    (each.edit.fields ?? [NO_FIELD]).map((field) => ({ environment: each.unit, field })),
  );
  return fields.map((field, index) => ({
    ...field,
    lines: index === 0 ? [{ ...say`${edit.summary}`, environment }] : [],
  }));
}
