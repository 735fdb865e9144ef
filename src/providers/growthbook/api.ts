import { isList, isObject, type JsonObject } from '../../model/json.ts';
import { plain, say, type Sentence, listed } from '../../model/sentence.ts';
import type { VendorRequest } from '../../model/step.ts';
import { VendorError } from '../errors.ts';
import { type Dialect, HttpClient, type Path, type Query, readPages, type Request, targetOf } from '../http/index.ts';
import type { Connection } from '../provider.ts';
import type { Gated } from './native.ts';

const PAGE_SIZE = 100;

const dialect: Dialect = {
  title: 'GrowthBook',
  tokenVariable: 'GROWTHBOOK_API_KEY',
  headers: (token) => ({ authorization: `Bearer ${token}` }),
  // `Retry-After` is the length of the whole window, and not what is left of it.
  limits: (headers) => [
    {
      scope: 'key',
      remaining: Number(headers['ratelimit-remaining']),
      size: Number(headers['ratelimit-limit']) || undefined,
      reset: { inMs: Number(headers['ratelimit-reset']) * 1000 },
    },
  ],
  explain({ request, status, message, body }) {
    if (status === 402) return { message: `The organisation's GrowthBook plan does not allow this: ${message}.` };
    // Opening a draft conflicts with nothing: there it means that the feature has all the drafts that it may have.
    if (status === 409 && !request.path.text.endsWith('/revisions')) return { failure: 'stale' };
    const reasons = gatesOf(body).flatMap(({ messages }) => (isList(messages) ? messages.map(String) : []));
    return reasons.length > 0 ? { message: `GrowthBook will not publish this: ${reasons.join(' ')}` } : undefined;
  },
  // An SDK connection's key is random, which tells it from a feature named sdk-something.
  secrets: /\bsdk-(?=[a-z]*[A-Z\d])[a-zA-Z\d]{12,}\b/g,
};

export class GrowthBookHttp extends HttpClient {
  constructor(connection: Connection) {
    super(dialect, connection);
  }

  /** GrowthBook answers every write with JSON, so an empty reply is something else's, and proves nothing. */
  override async write<T>(...args: Parameters<HttpClient['write']>): Promise<T> {
    const reply = await super.write<T | undefined>(...args);
    if (reply != null) return reply;
    const [{ method, path }] = args;
    throw new VendorError(`GrowthBook did not confirm ${method} ${path.text}: the reply is empty.`, {
      failure: 'unknown',
    });
  }
}

function gatesOf(reply: unknown): JsonObject[] {
  return isObject(reply) && isList(reply.gates) ? reply.gates.filter(isObject) : [];
}

/** Most failures are a 400, so only the words tell one from another. */
export function refusedWith(error: unknown, words: RegExp): boolean {
  if (!(error instanceof VendorError) || !isObject(error.reply) || (error.status ?? 500) >= 500) return false;
  return typeof error.reply.message === 'string' && words.test(error.reply.message);
}

export function wantsApproval(error: unknown): boolean {
  const gates = error instanceof VendorError ? gatesOf(error.reply) : [];
  return (
    gates.some(({ type }) => type === 'approval-required') || refusedWith(error, /requires? (a |an )?(review|approv)/i)
  );
}

/** For a read that the run can do without: `fallback` stands in for what the key may not see. */
export function unlessForbidden<T>(fallback: T): (error: unknown) => T {
  return (error) => {
    if (error instanceof VendorError && error.status === 403) return fallback;
    throw error;
  };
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
        throw new VendorError(`GrowthBook answered ${list.path.text} with no ${list.name}.`, { failure: 'refused' });
      }
      return { items: items as T[], total: typeof total === 'number' ? total : undefined };
    },
  });
}

export function shown(request: Request): VendorRequest {
  const path = targetOf(request).replace(/%3C.*?%3E/g, decodeURIComponent);
  return { method: request.method, path, body: request.body };
}

/** A privileged key passes gates without being asked to, and this is the only sign of it. */
export function bypassed(...replies: readonly Gated[]): Sentence | undefined {
  const gates = replies.flatMap(({ bypassedGates = [] }) => bypassedGates);
  if (gates.length === 0) return undefined;
  const names = listed(gates.map(({ type, via }) => say`${type} (through ${via})`));
  return say`The key passed GrowthBook's ${plain(gates.length === 1 ? 'gate' : 'gates')} ${names}.`;
}
