// The audit log's two routes: the list of entries, and one entry's detail.
import { kindNamed } from '../../../kinds/index.ts';
import { isObject, type JsonObject, unique } from '../../../model/json.ts';
import { unlessItFails } from '../../errors.ts';
import { api, itemsOf } from '../api.ts';
import type { Session } from '../session.ts';

export interface WireEntry {
  readonly _id: string;
  /** Some tens of milliseconds later than the write. */
  readonly date: number;
  readonly name?: string;
  readonly titleVerb?: string;
  readonly shortDescription?: string;
  readonly description?: string;
  readonly comment?: string;
  readonly accesses?: readonly { readonly action?: string; readonly resource?: string }[];
  readonly target?: { readonly resources?: readonly string[] };
  readonly member?: { readonly _id?: string; readonly email?: string };
  readonly token?: { readonly _id?: string; readonly name?: string };
  readonly app?: { readonly name?: string };
  readonly subject?: { readonly name?: string };
}

export interface Entries {
  /** Newest first. */
  readonly entries: readonly WireEntry[];
  /** False if there were too many pages to read. */
  readonly isComplete: boolean;
}

const PAGE_SIZE = 20;
export const MOST_PAGES = 10;
/** An entry's date is within this of the other times that LaunchDarkly gives for the same write. */
export const SAME_WRITE_MS = 5000;

/** Pages by time, since the log has no offset. It promises no order either, so each page's own order is followed. */
export async function readEntries(
  session: Session,
  spec: string,
  since: number,
  mostPages = MOST_PAGES,
): Promise<Entries> {
  const route = api`/auditlog`;
  const found = new Map<string, WireEntry>();
  const result = (isComplete: boolean): Entries => ({
    entries: [...found.values()].sort((a, b) => b.date - a.date),
    isComplete,
  });
  const span: { after: number; before?: number } = { after: Math.max(0, Math.floor(since)) };
  for (let page = 0; page < mostPages; page++) {
    const entries = itemsOf<WireEntry>(await session.http.get(route, { spec, ...span, limit: PAGE_SIZE }), route);
    const known = found.size;
    for (const entry of entries) found.set(entry._id, entry);
    const [first, last] = [entries[0], entries[PAGE_SIZE - 1]];
    if (!first || !last) return result(true);
    if (found.size === known) break;
    // The pages overlap by a millisecond, which several entries can share.
    if (first.date < last.date) span.after = last.date - 1;
    else span.before = last.date + 1;
  }
  return result(false);
}

/** The resource before and after an entry's edit, each as far as LaunchDarkly shows it. An entry is read only once. */
export function readDetail(session: Session, { _id }: WireEntry): Promise<(JsonObject | undefined)[]> {
  return session.cache.get(`audit entry ${_id}`, async () => {
    const detail = await unlessItFails(session.http.get<JsonObject | undefined>(api`/auditlog/${_id}`));
    return [detail?.previousVersion, detail?.currentVersion].map((version) =>
      isObject(version) ? version : undefined,
    );
  });
}

export function actionsOf({ accesses = [] }: WireEntry): string[] {
  return unique(accesses.flatMap(({ action }) => action?.trim() ?? []));
}

/** True if an entry creates or deletes a resource of a type. For `ai-tool`, the action is `deleteAITool`. */
export function hasLifecycleAction(entry: WireEntry, verb: 'create' | 'delete', resourceType: string): boolean {
  return actionsOf(entry).some((action) => action.toLowerCase() === `${verb}${resourceType.replaceAll('-', '')}`);
}

/** A token acts in its own name, though the entry also names the member who made it. */
export function actorOf({ member, token, app, subject }: WireEntry, byVendor = false): string | undefined {
  return token?.name ?? member?.email?.toLowerCase() ?? (byVendor ? undefined : (app?.name ?? subject?.name));
}

/** A deletion takes no comment, so ours is known only by the token. flagplan never deletes a kind that it archives. */
export async function isOwnDeletion(session: Session, kind: string, { token }: WireEntry): Promise<boolean> {
  if (token?._id === undefined || kindNamed(kind).archives) return false;
  return token._id === (await unlessItFails(session.caller()))?.tokenId;
}
