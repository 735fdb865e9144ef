import { isObject } from '../../model/json.ts';
import type { Revision } from '../../model/resource.ts';
import { VendorError } from '../errors.ts';
import { type Headers, type HttpClient, path, type Path, type Query, readPages } from '../http/index.ts';

/** A path below the API's root. */
export function api(literals: TemplateStringsArray, ...parts: (string | Path)[]): Path {
  return path`/api/v2${path(literals, ...parts)}`;
}

/** The header that a route in beta asks for. */
export const BETA: Headers = { 'ld-api-version': 'beta' };

export interface Listing<T, Wire = T> {
  /** At most the route's maximum. */
  readonly size: number;
  readonly query?: Query;
  readonly headers?: Headers;
  readonly keyOf: (item: T) => string;
  /** Turns each page's items into what the list keeps, as soon as the page arrives. */
  readonly convert?: (items: Wire[]) => T[];
  /** For a route whose schema lets an empty list come with neither `items` nor `totalCount`. */
  readonly sparse?: boolean;
  readonly onProgress?: (done: number, total: number) => void;
}

export function readList<T, Wire = T>(
  http: HttpClient,
  route: Path,
  { query, headers, sparse, convert, ...paging }: Listing<T, Wire>,
): Promise<T[]> {
  return readPages({
    ...paging,
    async read(offset) {
      const page = await http.get<{ totalCount?: number }>(
        route,
        {
          ...query,
          limit: paging.size,
          offset: offset || undefined,
        },
        headers,
      );
      const isBlank = sparse && isObject(page) && Object.keys(page).every((name) => name === '_links');
      const items = isBlank ? [] : itemsOf<Wire>(page, route);
      // The items are taken out of the reply. Its promise has waited long, and is freed only by a full collection.
      return { items: convert ? convert(items.splice(0)) : (items as unknown as T[]), total: page.totalCount };
    },
  });
}

/** The items of a list's reply. A reply of another shape throws, so that it is not taken for an empty list. */
export function itemsOf<T>(reply: unknown, route: Path): T[] {
  if (isObject(reply) && (Array.isArray(reply.items) || reply.items === null || reply.totalCount === 0)) {
    return (reply.items ?? []) as T[];
  }
  throw unexpectedReply(route);
}

export function unexpectedReply(route: Path): VendorError {
  return new VendorError(`The reply to GET ${route.text} is not LaunchDarkly's: check FLAGPLAN_BASE_URL.`);
}

/** LaunchDarkly's versions start at 1, which therefore means "not edited since creation" and is left out. */
export function revision(version: number | undefined, modifiedAt?: number): Revision {
  return { version: version !== undefined && version > 1 ? String(version) : undefined, modifiedAt };
}
