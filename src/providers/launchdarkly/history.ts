import { type Address, addressOf, parseAddress } from '../../model/address.ts';
import type { HistoryEntry } from '../../model/resource.ts';
import { hasStatus } from '../errors.ts';
import { api, itemsOf } from './api.ts';
import { supportOf } from './kinds/index.ts';
import type { Session } from './session.ts';
import { specifierOf } from './specifier.ts';

interface WireEntry {
  readonly _id: string;
  readonly date: number;
  readonly titleVerb?: string;
  readonly shortDescription?: string;
  readonly description?: string;
  readonly comment?: string;
  readonly accesses?: readonly { readonly action?: string }[];
  readonly member?: { readonly email?: string };
  readonly token?: { readonly name?: string };
  readonly app?: { readonly name?: string };
  readonly subject?: { readonly name?: string };
}

type Cause = NonNullable<HistoryEntry['cause']>;

const PAGE_SIZE = 20;
const MOST_PAGES = 10;
/** Expiries come first, since they are also spoken of as scheduled removals. */
const CAUSES: readonly (readonly [Cause, RegExp])[] = [
  ['expiry', /expir/i],
  ['schedule', /schedul/i],
];

export async function readHistory(
  session: Session,
  address: Address,
  since: number,
): Promise<HistoryEntry[] | undefined> {
  try {
    const { kind, key, environment } = parseAddress(address);
    const { auditId, unsigned } = supportOf(kind) ?? {};
    const id = auditId ? await auditId(session, key) : key;
    if (id === undefined) return undefined;
    const entries = await readEntries(session, specifierOf(session, addressOf({ kind, key: id }, environment)), since);
    const changes = entries?.filter((entry) => !isPaperwork(entry)).sort((a, b) => b.date - a.date);
    const isRecorded = (await session.recordOf({ kind, key })) !== undefined;
    // A creation takes no comment, so ours has no mark and would pass for someone else's change. It is older than
    // the ledger's record, so it can be dropped.
    if (isRecorded && isCreationByToken(changes?.at(-1), session.resourceType(kind))) changes?.pop();
    return changes?.map((entry, index, all) => ({
      ...decodeEntry(entry, all.slice(index + 1)),
      ...(unsigned && { unsigned }),
    }));
  } catch (error) {
    if (hasStatus(error, 400, 401, 403, 404)) return undefined;
    throw error;
  }
}

/** Pages by time, since the log has no offset. It promises no order either, so each page's own order is followed. */
async function readEntries(session: Session, spec: string, since: number): Promise<WireEntry[] | undefined> {
  const route = api`/auditlog`;
  const found = new Map<string, WireEntry>();
  const span: { after: number; before?: number } = { after: Math.max(0, Math.floor(since)) };
  for (let page = 0; page < MOST_PAGES; page++) {
    const entries = itemsOf<WireEntry>(await session.http.get(route, { spec, ...span, limit: PAGE_SIZE }), route);
    const known = found.size;
    for (const entry of entries) found.set(entry._id, entry);
    const [first, last] = [entries[0], entries[PAGE_SIZE - 1]];
    if (!first || !last) return [...found.values()];
    if (found.size === known) break;
    // The pages overlap by a millisecond, which several entries can share.
    if (first.date < last.date) span.after = last.date - 1;
    else span.before = last.date + 1;
  }
  return undefined;
}

function decodeEntry(entry: WireEntry, earlier: readonly WireEntry[]): HistoryEntry {
  const cause = causeOf(entry);
  const arranged = cause && !entry.member ? earlier.find((each) => arranges(each) === cause) : undefined;
  const actions = actionsOf(entry);
  return {
    at: entry.date,
    actor: arranged ? actorOf(arranged) : actorOf(entry, cause !== undefined),
    summary: entry.titleVerb || entry.shortDescription || entry.description || 'changed it',
    comment: entry.comment || undefined,
    toggled: actions.includes('updateOn') || (!arranges(entry) && /^turned (on|off)\b/.test(entry.titleVerb ?? '')),
    cause,
  };
}

function actionsOf({ accesses = [] }: WireEntry): string[] {
  return accesses.flatMap(({ action }) => action ?? []);
}

/** Filing, reviewing or withdrawing a request changes nothing, although the entry may bear the mark of a write. */
function isPaperwork(entry: WireEntry): boolean {
  const actions = actionsOf(entry);
  return actions.length > 0 && actions.every((action) => /^(create|update|review|delete)ApprovalRequest$/.test(action));
}

function isCreationByToken(entry: WireEntry | undefined, resourceType: string): boolean {
  const creation = `create${resourceType.replaceAll('-', '')}`;
  return entry?.token !== undefined && actionsOf(entry).some((action) => action.toLowerCase() === creation);
}

/** A token acts in its own name, though the entry also names the member who made it. */
function actorOf({ member, token, app, subject }: WireEntry, byVendor = false): string | undefined {
  return token?.name ?? member?.email?.toLowerCase() ?? (byVendor ? undefined : (app?.name ?? subject?.name));
}

/** Whether an entry only sets up a schedule or an expiry, and which. */
function arranges(entry: WireEntry): Cause | undefined {
  const actions = actionsOf(entry);
  return CAUSES.find(([, words]) => actions.length > 0 && actions.every((action) => words.test(action)))?.[0];
}

/**
 * Whether a schedule or an expiry made this entry. No field says so, so LaunchDarkly's own wording is searched.
 * A token's name and a comment are not, since people choose those.
 */
function causeOf(entry: WireEntry): Cause | undefined {
  if (arranges(entry)) return undefined;
  const { titleVerb, subject, token, app } = entry;
  const agent = [token?.name, app?.name].includes(subject?.name) ? '' : subject?.name;
  const wording = [titleVerb, agent, ...actionsOf(entry)].join(' ');
  return CAUSES.find(([, words]) => words.test(wording))?.[0];
}
