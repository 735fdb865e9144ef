import { isList, isObject, type JsonObject } from '../../model/json.ts';
import { listed, plain, say, type Sentence } from '../../model/sentence.ts';
import { unlessStatus, VendorError } from '../errors.ts';
import { type HttpClient, type Path, path, type Query, readPages } from '../http/index.ts';
import type { Collection } from '../mapping.ts';
import type { FeatureRevision, Gated } from './native.ts';

const PAGE_SIZE = 100;

/** For more keys than this, the pages of a whole list are likely to be fewer requests. */
export const MOST_SINGLE_READS = 5;

export function gatesOf(reply: unknown): JsonObject[] {
  return isObject(reply) && isList(reply.gates) ? reply.gates.filter(isObject) : [];
}

/** Whether GrowthBook rejected a request in these words. Most failures are a 400, so the status tells little. */
export function refusedWith(error: unknown, words: RegExp): boolean {
  return error instanceof VendorError && (error.status ?? 500) < 500 && words.test(error.vendorMessage);
}

export function wantsApproval(error: unknown): boolean {
  const gates = error instanceof VendorError ? gatesOf(error.reply) : [];
  return (
    gates.some(({ type }) => type === 'approval-required') || refusedWith(error, /requires? (a |an )?(review|approv)/i)
  );
}

/** The result of a read, or undefined if the key may not make it. */
export function ifPermitted<T>(read: Promise<T>): Promise<T | undefined> {
  return unlessStatus([403], read);
}

/** Every item of a paged list, whose replies hold it under `name`. */
export function readList<T>(
  http: HttpClient,
  list: { readonly path: Path; readonly name: string; readonly query?: Query },
  keyOf: (item: T) => string,
  onProgress?: (done: number, total: number) => void,
): Promise<T[]> {
  return readPages({
    size: PAGE_SIZE,
    keyOf,
    onProgress,
    async read(offset) {
      const page = await http.get<Record<string, unknown>>(list.path, { ...list.query, limit: PAGE_SIZE, offset });
      const { [list.name]: items, total } = page;
      if (!Array.isArray(items)) {
        throw new VendorError(`GrowthBook answered ${list.path.text} with no ${list.name}.`);
      }
      return { items: items as T[], total: typeof total === 'number' ? total : undefined };
    },
  });
}

export function readPublishedRevisions(http: HttpClient, key: string): Promise<FeatureRevision[]> {
  const list = { path: path`/api/v2/features/${key}/revisions`, name: 'revisions', query: { status: 'published' } };
  return readList<FeatureRevision>(http, list, ({ version }) => String(version));
}

/** The writing half of a collection. A reply holds the resource under `name`. */
export function writable<Native>(http: HttpClient, route: Path, name: string): Omit<Collection<Native>, 'list'> {
  return {
    path: route,
    send: async (request, context) => (await http.write<Record<string, Native>>(request, context))[name],
  };
}

/** Reports the checks that a write skipped. A privileged key skips them unasked, and only the reply says so. */
export function bypassed(...replies: readonly Gated[]): Sentence | undefined {
  const gates = replies.flatMap(({ bypassedGates = [] }) => bypassedGates);
  if (gates.length === 0) return undefined;
  const names = listed(gates.map(({ type, via }) => say`${type} (through ${via})`));
  return say`The key passed GrowthBook's ${plain(gates.length === 1 ? 'gate' : 'gates')} ${names}.`;
}
