// An apply can die between a write and its record. This works out what became of the writes that it left behind.
import { type Address, parseAddress, resourceOf } from '../model/address.ts';
import { applyChanges, type Change, changeKey, creates, standings, turnsOn } from '../model/change.ts';
import { kindNamed } from '../kinds/index.ts';
import type { Intent, IntendedChange, Recorded } from '../model/record.ts';
import { type HistoryEntry, type Live, revisionOf } from '../model/resource.ts';

export interface Settlement {
  readonly records: Map<Address, Recorded>;
  readonly doubts: Map<Address, Set<string>>;
  /** What is left of the intents: the changes whose fate is still unknown. */
  readonly open: readonly Intent[];
}

type WriteStatus = 'landed' | 'not-landed' | 'unknown';

/** Live shows the new value, so it landed; or its version has not moved, so it did not; or live cannot tell. */
function fates(intent: Intent, live: Live | undefined): Map<IntendedChange, WriteStatus> {
  const standing = standings(kindNamed(parseAddress(intent.address).kind), live, intent.changes);
  const created = intent.changes.some((change) => creates(change) && standing.get(change) === 'after');
  return new Map(
    intent.changes.map((change): [IntendedChange, WriteStatus] => {
      if (standing.get(change) === 'after') return [change, 'landed'];
      if (revisionOf(live, change.environment).version === change.version) return [change, 'not-landed'];
      return [change, created ? 'landed' : 'unknown'];
    }),
  );
}

export function needsHistory(intent: Intent, live: Live | undefined): boolean {
  return [...fates(intent, live).values()].includes('unknown');
}

export function settle(
  intents: readonly Intent[],
  recorded: ReadonlyMap<Address, Recorded>,
  live: ReadonlyMap<Address, Live>,
  histories: ReadonlyMap<Intent, readonly HistoryEntry[] | undefined>,
): Settlement {
  const records = new Map(recorded);
  const doubts = new Map<Address, Set<string>>();
  const open: Intent[] = [];

  for (const intent of intents) {
    const address = resourceOf(intent.address);
    const byLive = fates(intent, live.get(address));
    const byHistory = fateByHistory(intent, histories.get(intent));
    const isCutShort = wasCutShort(intent, live.get(address), histories.get(intent));
    const fateOf = (change: IntendedChange): WriteStatus | undefined => {
      if (byLive.get(change) !== 'unknown') return byLive.get(change);
      // The log can lag behind a turn-off, so a turn-on is never made again on its word.
      return isCutShort && !turnsOn(change) ? 'not-landed' : byHistory;
    };
    const having = (fate: WriteStatus): IntendedChange[] => intent.changes.filter((change) => fateOf(change) === fate);

    const [landed, unknown] = [having('landed'), having('unknown')];
    if (landed.length > 0 && intent.recorded) {
      const record = withLanded(intent, records.get(address), landed);
      if (record) records.set(address, record);
      else records.delete(address);
    }
    if (unknown.length > 0) {
      doubts.set(address, new Set([...(doubts.get(address) ?? []), ...unknown.map(changeKey)]));
      open.push({ ...intent, changes: unknown });
    }
  }
  return { records, doubts, open };
}

function fateByHistory(intent: Intent, history: readonly HistoryEntry[] | undefined): WriteStatus {
  if (!history) return 'unknown';
  if (history.some((entry) => entry.comment?.includes(intent.mark))) return 'landed';
  // An entry whose route takes no comment could be ours.
  return history.some((entry) => entry.unsigned) ? 'unknown' : 'not-landed';
}

/** A step can take several requests. If live shows a part of it and nobody has written since, the rest was never sent. */
function wasCutShort(intent: Intent, live: Live | undefined, [latest]: readonly HistoryEntry[] = []): boolean {
  if (!latest?.comment?.includes(intent.mark)) return false;
  const standing = standings(kindNamed(parseAddress(intent.address).kind), live, intent.changes);
  return [...standing.values()].some((each) => each !== 'before');
}

function withLanded(
  intent: Intent,
  record: Recorded | undefined,
  landed: readonly IntendedChange[],
): Recorded | undefined {
  if (!record && !landed.some(creates)) return undefined;
  const { kind, key } = parseAddress(intent.address);
  const changes = landed.map((change): Change => ({ ...change, after: change.declared ?? change.after }));
  const next = applyChanges(kindNamed(kind), record ?? { kind, key, fields: {}, environments: {} }, changes);
  const written = (scope: string): boolean =>
    !landed.some(creates) && landed.some((each) => each.environment === scope);
  const unborn = [...(record?.unborn ?? []), ...(intent.unborn ?? [])].filter((scope) => !written(scope));
  return next && { ...record, ...next, removed: undefined, unborn: unborn.length > 0 ? unborn : undefined };
}
