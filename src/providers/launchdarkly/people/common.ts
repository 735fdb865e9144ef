// What the adapters of members, teams and roles have in common.
import { canonical, isList, isObject } from '../../../model/json.ts';
import { messageOf } from '../../../model/problems.ts';
import type { Resource } from '../../../model/resource.ts';
import type { Sentence } from '../../../model/sentence.ts';
import { hasStatus, Refusal, VendorError } from '../../errors.ts';
import type { Path, Query, Request } from '../../http/index.ts';
import { shown } from '../../preview.ts';
import type { Adapter, Preview, WriteContext } from '../../provider.ts';
import { unexpectedReply } from '../api.ts';
import { unlessGone } from '../dialect.ts';
import type { Session } from '../session.ts';

/** Up to so many resources are cheaper to ask for one by one than to find in a list. */
export const FEW = 10;

/** Says what the account lacks where LaunchDarkly refuses `feature` to its plan, and not to the token. */
export function needingEnterprise<R extends Resource, Native>(
  feature: string,
  adapter: Adapter<R, Native>,
): Adapter<R, Native> {
  const explain = (error: unknown): never => {
    if (!hasStatus(error, 400, 402, 403) || !/\b(your plan|enterprise|upgrade)\b/i.test(error.vendorMessage))
      throw error;
    const message = `This LaunchDarkly account's plan does not include ${feature}. Upgrade to Enterprise, or leave ${feature} out.`;
    throw new VendorError(message, { status: error.status });
  };
  return {
    list: (...args) => adapter.list(...args).catch(explain),
    get: (...args) => adapter.get(...args).catch(explain),
    preview: (...args) => adapter.preview(...args).catch(explain),
    write: (...args) => adapter.write(...args).catch(explain),
  };
}

/** A route may also answer to an id, or to a key in another case. Neither is the resource that was asked for. */
export async function findByKey<T extends { readonly key: string }>(
  { http }: Session,
  key: string,
  path: Path,
  query?: Query,
): Promise<T | undefined> {
  const found = await http.find<T | null>(path, query);
  if (found !== undefined && typeof found?.key !== 'string') throw unexpectedReply(path);
  return found?.key === key ? found : undefined;
}

/** Many come from the list. Paging can pass over an item, so a few that it lacks are asked for by themselves. */
export async function pickOrFind<T extends { readonly key: string }>(
  keys: readonly string[],
  list: () => Promise<T[]>,
  find: (key: string) => Promise<T | undefined>,
): Promise<T[]> {
  const missing = new Set(keys);
  const listed = missing.size > FEW ? (await list()).filter(({ key }) => missing.delete(key)) : [];
  const found = missing.size > FEW ? [] : await Promise.all([...missing].map(find));
  return [...listed, ...found.flatMap((each) => each ?? [])];
}

export function reviewOf(refusal: Sentence | undefined, requests: readonly Request[]): Preview {
  return refusal ? { requests: [], refusal } : { requests: requests.map(shown) };
}

/** What a plan would refuse can come about between the plan and the write. */
export function assertAllowed(refusal: Sentence | undefined): void {
  if (refusal) throw new Refusal(refusal);
}

/** A reply can report failures under a status of success. */
export async function send<T>({ http }: Session, request: Request, context: WriteContext): Promise<T | undefined> {
  const reply = await http.write<T | undefined>(request, context);
  const errors = isObject(reply) && isList(reply.errors) ? reply.errors : [];
  if (errors.length === 0) return reply;
  const reasons = errors.flatMap((error) => (isObject(error) ? Object.values(error) : [error]));
  const words = reasons.map((reason) => (typeof reason === 'string' ? reason : canonical(reason ?? null))).join('; ');
  throw new VendorError(
    `LaunchDarkly answered ${request.method} ${request.path.text} with errors: ${http.redact(words)}.`,
  );
}

export function sendDeletion(session: Session, request: Request, context: WriteContext): Promise<void> {
  return unlessGone(send(session, request, context));
}

/** A failure to read what a write has left is no sign that the write failed. */
export function readBack<T>(reading: Promise<T>): Promise<T> {
  return reading.catch((error: unknown) => {
    throw new VendorError(`The write could not be read back. ${messageOf(error)}`, { failure: 'unknown' });
  });
}
