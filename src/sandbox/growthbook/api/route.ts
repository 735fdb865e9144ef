import type { SandboxRequest } from '../../core/vendor.ts';
import type { Facts } from '../facts/types.ts';
import type { Organization } from '../organization/state.ts';
import type { Caller } from './auth.ts';
import { ApiError, forbidden } from './errors.ts';
import { between, booleanText, parse, whole, type Schema } from './schema.ts';

export interface Call {
  org: Organization;
  facts: Facts;
  caller: Caller;
  /** The time of the request, in ISO form. */
  now: string;
  /** Empty where the route's pattern has no such segment. */
  params: { id: string; version: string; ruleId: string; filterId: string };
}

/** Returns the body of a 200, which is the only success status, or throws an `ApiError`. */
export type Handler = (call: Call, request: SandboxRequest) => unknown;
export type Routes = Record<string, Handler>;

interface Contract<Body, Query> {
  /** Without a schema, whatever is sent is ignored. */
  body?: Schema<Body>;
  query?: Schema<Query>;
  adminOnly?: boolean;
}

export function route<Body = undefined, Query = undefined>(
  contract: Contract<Body, Query>,
  handle: (call: Call & { body: Body; query: Query }) => unknown,
): Handler {
  return (call, request) => {
    const query = contract.query && parse(contract.query, readQuery(request.query), 'Querystring');
    const body = contract.body && parse(contract.body, request.body ?? {}, 'Request body');
    if (contract.adminOnly ? !call.caller.isAdmin : request.method !== 'GET' && !call.caller.mayWrite)
      throw forbidden();
    return handle({ ...call, body: body as Body, query: query as Query });
  };
}

/** A repeated parameter reads as a list, and those for paging as numbers. */
function readQuery(query: URLSearchParams): Record<string, unknown> {
  return Object.fromEntries(
    [...query].map(([name, first]) => {
      const value = query.getAll(name).length > 1 ? query.getAll(name) : first;
      return [name, Object.hasOwn(paging, name) ? Number(value) : value];
    }),
  );
}

export const paging = { limit: whole(between(1, 100)), offset: whole(between(0)) };
export const skippablePaging = { ...paging, skipPagination: booleanText };

export function page<T>(
  name: string,
  items: T[],
  { limit = 10, offset = 0, skipPagination }: { limit?: number; offset?: number; skipPagination?: boolean },
  view: (item: T) => unknown,
): object {
  if (skipPagination) {
    throw new ApiError(
      'skipPagination is not allowed. Set API_ALLOW_SKIP_PAGINATION=true in API environment variables. Self-hosted only.',
    );
  }
  const shown = items.slice(offset, offset + limit).map(view);
  const hasMore = offset + limit < items.length;
  const nextOffset = hasMore ? offset + limit : null;
  return { [name]: shown, limit, offset, count: shown.length, total: items.length, hasMore, nextOffset };
}

export function sortedById<T extends { id: string }>(items: Iterable<T>): T[] {
  return [...items].sort((a, b) => a.id.localeCompare(b.id, 'en'));
}
