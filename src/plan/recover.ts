// An apply can die between a write and the ledger commit that records it. It leaves intents behind, and this file works
// out from live and from the audit log whether each of their changes landed.
import { kindNamed } from '../kinds/index.ts';
import { type Address, parseAddress, resourceOf } from '../model/address.ts';
import {
  applyChangesAndFollow,
  type Change,
  changeKey,
  creates,
  EXISTS,
  specOf,
  turnsOn,
  valuesShown,
} from '../model/change.ts';
import type { Kind } from '../model/kind.ts';
import type { IntendedChange, Intent, Recorded } from '../model/record.ts';
import { blankResource, type Live, type LoggedEdit, revisionOf } from '../model/resource.ts';
import type { BaseState } from './diff/states.ts';
import { accountsFor } from './laws/live-has-moved.ts';
import { ownedValue } from './laws/revert-restores.ts';

/** A base whose records include the changes that are now known to have landed. */
export interface Recovery extends Omit<BaseState, 'disputes'> {
  /** The intents that are still open, each with only the changes whose status is unknown. */
  readonly unfinished: readonly Intent[];
}

/** Newest first. Undefined if the vendor would not tell. */
type AuditLog = readonly LoggedEdit[] | undefined;

type WriteStatus = 'landed' | 'not-landed' | 'unknown';

export function resolveIntents(
  intents: readonly Intent[],
  recorded: ReadonlyMap<Address, Recorded>,
  live: ReadonlyMap<Address, Live>,
  auditLogs: ReadonlyMap<Intent, AuditLog>,
): Recovery {
  const records = new Map(recorded);
  const uncertainWrites = new Map<Address, Set<string>>();
  const unfinished: Intent[] = [];

  for (const intent of intents) {
    const address = resourceOf(intent.address);
    const statuses = statusesOf(intent, live.get(address), auditLogs.get(intent));
    const having = (status: WriteStatus): IntendedChange[] =>
      intent.changes.filter((each) => statuses.get(each) === status);

    const [landed, unknown] = [having('landed'), having('unknown')];
    if (landed.length > 0 && intent.recorded) {
      const record = withLanded(intent, records.get(address), landed);
      if (record) records.set(address, record);
      else records.delete(address);
    }
    if (unknown.length > 0) {
      uncertainWrites.set(address, new Set([...(uncertainWrites.get(address) ?? []), ...unknown.map(changeKey)]));
      unfinished.push({ ...intent, changes: unknown });
    }
  }
  return { records, uncertainWrites, unfinished };
}

/** True if live alone cannot tell what became of the intent. */
export function needsAuditLog(intent: Intent, live: Live | undefined): boolean {
  return [...statusesByLive(intent, live).values()].includes('unknown');
}

function statusesOf(intent: Intent, live: Live | undefined, log: AuditLog): Map<IntendedChange, WriteStatus> {
  const statuses = statusesByLive(intent, live);
  const isCutShort = wasCutShort(intent, live, log);
  for (const [change, status] of statuses) {
    if (status !== 'unknown') continue;
    // The log may not show a recent turn-off yet, so "cut short" is never enough to repeat a turn-on.
    const byLog = isCutShort && !turnsOn(change) ? 'not-landed' : statusByLog(intent, change, live, log);
    // A turn-off that may not have landed is sent again, since nothing may hold one up.
    const isTurnOff = specOf(kindOf(intent), change).phase?.(change) === 'turn-off';
    statuses.set(change, byLog === 'unknown' && isTurnOff ? 'not-landed' : byLog);
  }
  return statuses;
}

/** A change landed if live shows its new value. It did not land if the unit's version is what it was before. */
function statusesByLive(intent: Intent, live: Live | undefined): Map<IntendedChange, WriteStatus> {
  const shown = valuesShown(kindOf(intent), live, intent.changes);
  const wasCreated = intent.changes.some((change) => creates(change) && shown.get(change) === 'after');
  return new Map(
    intent.changes.map((change): [IntendedChange, WriteStatus] => {
      if (shown.get(change) === 'after') return [change, 'landed'];
      if (revisionOf(live, change.environment).version === change.version) return [change, 'not-landed'];
      return [change, wasCreated ? 'landed' : 'unknown'];
    }),
  );
}

function statusByLog(intent: Intent, change: IntendedChange, live: Live | undefined, log: AuditLog): WriteStatus {
  if (!log) return 'unknown';
  const planned = log.findIndex(({ version }) => version !== undefined && version === change.version);
  const later = planned < 0 ? log : log.slice(0, planned);
  if (later.some((entry) => entry.comment?.includes(intent.mark))) return 'landed';

  // An entry from a route that takes no comment could be this write, although it has no mark.
  const candidates = later.filter((entry) => entry.unsigned && mayHaveMade(entry, change, kindOf(intent)));
  if (candidates.length > 0) return candidates.some(({ sides, isByKey }) => sides && isByKey) ? 'landed' : 'unknown';
  const revision = revisionOf(live, change.environment);
  // A unit with no version is as it was created, like the copy of a saved group, and needs no entry to account for it.
  // Any other has moved, so a log with no entry at all has not caught up.
  const { version, modifiedAt } = revision;
  const isLagging =
    version !== undefined && (modifiedAt === undefined ? later.length === 0 : !accountsFor(log, revision, modifiedAt));
  return isLagging ? 'unknown' : 'not-landed';
}

function mayHaveMade({ sides, fields, created }: LoggedEdit, change: Change, kind: Kind): boolean {
  if (!sides) return created ? creates(change) : (fields?.includes(change.field) ?? true);
  const [before, after] = [sides.before, sides.after].map((side) => valuesShown(kind, side, [change]).get(change));
  return before !== 'after' && after === 'after';
}

/**
 * True if a step of several requests stopped halfway: live shows a part of it, and its own request is the newest
 * entry of the log. The other requests were then never sent.
 */
function wasCutShort(intent: Intent, live: Live | undefined, [newest]: AuditLog = []): boolean {
  if (!newest?.comment?.includes(intent.mark)) return false;
  return [...valuesShown(kindOf(intent), live, intent.changes).values()].some((shown) => shown !== 'before');
}

function withLanded(
  intent: Intent,
  record: Recorded | undefined,
  landed: readonly IntendedChange[],
): Recorded | undefined {
  if (!record && !landed.some(creates)) return undefined;
  const changes = landed.map((change): Change => ({ ...change, after: change.declared ?? change.after }));
  const next = applyChangesAndFollow(kindOf(intent), record ?? blankResource(intent.address), changes);
  const gotTargeting = (environment: string): boolean =>
    !landed.some(creates) && landed.some((each) => each.environment === environment);
  const unborn = [...(record?.unborn ?? []), ...(intent.unborn ?? [])].filter((each) => !gotTargeting(each));
  // A field with no base was written for the first time, and a later revert needs the value that it had.
  const firstWrites = landed.filter(
    (each) => record && each.item === undefined && each.field !== EXISTS && ownedValue(record, each) === undefined,
  );
  const replaced = [
    ...(record?.replaced ?? []),
    ...firstWrites.flatMap(({ environment, field, before }) =>
      before === undefined ? [] : { environment, field, value: before },
    ),
  ];
  return (
    next && {
      ...record,
      ...next,
      replaced: replaced.length > 0 ? replaced : undefined,
      removed: undefined,
      unborn: unborn.length > 0 ? unborn : undefined,
    }
  );
}

function kindOf({ address }: Intent): Kind {
  return kindNamed(parseAddress(address).kind);
}
