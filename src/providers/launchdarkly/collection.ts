import { canonical, isList, isObject } from '../../model/json.ts';
import { hasStatus, VendorError } from '../errors.ts';
import { type Headers, path, type Path, type Query, type Request } from '../http/index.ts';
import type { Collection } from '../mapping.ts';
import type { WriteContext } from '../provider.ts';
import { unexpectedReply } from './api.ts';
import type { Session } from './session.ts';

/** The most that the lists of members, teams, roles and AI tools are known to hand out. */
export const PAGE_SIZE = 100;
/** Up to this many resources are cheaper to ask for one by one than to find in a list. */
export const MOST_SINGLE_READS = 10;

interface Options {
  /** Sent with reads and creations. */
  readonly query?: Query;
  /** Sent with every request. */
  readonly headers?: Headers;
  readonly pageSize?: number;
  readonly mostSingleReads?: number;
}

/** A collection whose list is paged, and whose resources can be read by their keys. */
export function collection<Native extends { readonly key: string }>(
  session: Session,
  route: Path,
  { query, headers, pageSize: size = PAGE_SIZE, mostSingleReads = MOST_SINGLE_READS }: Options = {},
): Collection<Native> & Required<Pick<Collection<Native>, 'get'>> {
  const list = (): Promise<Native[]> => session.list<Native>(route, { size, query, headers, keyOf: ({ key }) => key });

  /** A route may also answer to an id, or to a key in another case. Neither is the resource that was asked for. */
  async function find(key: string): Promise<Native[]> {
    const itemPath = path`${route}/${key}`;
    const found = await session.http.find<Native | null>(itemPath, query, headers);
    if (found !== undefined && typeof found?.key !== 'string') throw unexpectedReply(itemPath);
    return found?.key === key ? [found] : [];
  }

  /** Many come from the list. Paging can pass over an item, so a few that the list lacks are asked for by key. */
  async function get(keys: readonly string[]): Promise<Native[]> {
    const missing = new Set(keys);
    const listed = missing.size > mostSingleReads ? (await list()).filter(({ key }) => missing.delete(key)) : [];
    const found = missing.size > mostSingleReads ? [] : await Promise.all([...missing].map(find));
    return listed.concat(...found);
  }

  return { ...writable<Native>(session, route, headers), query, list, get };
}

/** The writing half of a collection, for one that is read in a way of its own. */
export function writable<Native>(session: Session, route: Path, headers?: Headers): Omit<Collection<Native>, 'list'> {
  return {
    path: route,
    send: (request, context) =>
      send<Native>(session, { ...request, headers: { ...headers, ...request.headers } }, context),
    isGone: (error) => hasStatus(error, 404),
  };
}

/** Sends a write, and throws if the reply reports errors, which it can do under a status of success. */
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
