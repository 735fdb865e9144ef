// Finds out which absent resources were deleted, with a few searches of the audit log for each kind. The log can be
// filtered by action only through a POST, which a plan's client cannot send.
import { type Address, addressOf, parseAddress } from '../../../model/address.ts';
import { groupBy, unique } from '../../../model/json.ts';
import type { LiveEdit } from '../../../model/resource.ts';
import { unlessItFails } from '../../errors.ts';
import { supportOf } from '../kinds/index.ts';
import type { Session } from '../session.ts';
import { specifierOf } from '../specifier.ts';
import {
  actorOf,
  hasLifecycleAction,
  isOwnDeletion,
  MOST_PAGES,
  readDetail,
  readEntries,
  type WireEntry,
} from './audit-log.ts';

/** Where a kind's log is too long to read, up to this many keys are looked up one by one. */
const MOST_SINGLE_SEARCHES = 20;

export async function readDeletions(
  session: Session,
  addresses: readonly Address[],
  since: number,
): Promise<Map<Address, LiveEdit>> {
  const byKind = groupBy(addresses, (address) => parseAddress(address).kind);
  const found = await Promise.all(
    [...byKind].map(([kind, ofKind]) => unlessItFails(deletionsOfKind(session, kind, ofKind, since))),
  );
  return new Map(found.flatMap((deletions) => deletions ?? []));
}

async function deletionsOfKind(
  session: Session,
  kind: string,
  addresses: readonly Address[],
  since: number,
): Promise<[Address, LiveEdit][]> {
  // The log knows such a resource by its id, and only the ledger, which knows of the deletion anyway, has that.
  if (supportOf(kind)?.boundSpecifier) return [];
  const keys = unique(addresses.map((address) => parseAddress(address).key));
  const entries = await searchLog(session, kind, keys, since);
  const newest = new Map<Address, WireEntry>();
  for (const entry of entries.filter((each) => hasLifecycleAction(each, 'delete', session.resourceType(kind)))) {
    for (const address of await addressesIn(session, kind, entry)) if (!newest.has(address)) newest.set(address, entry);
  }
  const deletions: [Address, LiveEdit][] = [];
  for (const address of addresses) {
    const entry = newest.get(address);
    if (!entry || (await isOwnDeletion(session, kind, entry))) continue;
    deletions.push([
      address,
      { at: entry.date, actor: actorOf(entry), comment: entry.comment || undefined, deleted: true },
    ]);
  }
  return deletions;
}

/** The entries of some keys, newest first for each key, among others of their kind. */
async function searchLog(
  session: Session,
  kind: string,
  keys: readonly string[],
  since: number,
): Promise<readonly WireEntry[]> {
  const specOf = (key: string): string => specifierOf(session, addressOf({ kind, key }));
  // The log knows a member by an id, which nobody can look up once they are removed.
  if (supportOf(kind)?.auditId) return (await readEntries(session, specOf('*'), since)).entries;
  if (keys.length > 1) {
    const { entries, isComplete } = await readEntries(session, specOf('*'), since, Math.min(keys.length, MOST_PAGES));
    if (isComplete || keys.length > MOST_SINGLE_SEARCHES) return entries;
  }
  // A deletion is a resource's last entry, so the first page has it.
  const pages = await Promise.all(keys.map((key) => readEntries(session, specOf(key), since, 1)));
  return pages.flatMap(({ entries }) => entries);
}

/** The addresses that an entry can be about: the resource's own, and that in each environment that the entry names. */
async function addressesIn(session: Session, kind: string, entry: WireEntry): Promise<Address[]> {
  if (supportOf(kind)?.auditId) {
    const email = entry.name?.includes('@') ? entry.name : (await readDetail(session, entry))[0]?.email;
    return typeof email === 'string' ? [addressOf({ kind, key: email.toLowerCase() })] : [];
  }
  const specifiers = [...(entry.target?.resources ?? []), ...(entry.accesses ?? []).map(({ resource }) => resource)];
  return specifiers.flatMap((specifier) => {
    // Each part of a specifier may end in tags, after a semicolon.
    const [, environment, key] = /(?::env\/([^:;]+)[^:]*:)?[^:/]+\/([^:;]+)[^:]*$/.exec(specifier ?? '') ?? [];
    return key === undefined ? [] : [addressOf({ kind, key }), addressOf({ kind, key }, environment)];
  });
}
