import { isList } from '../../model/json.ts';
import { VendorError } from '../errors.ts';
import { HttpClient } from '../http/client.ts';
import type { Dialect } from '../http/index.ts';
import type { Connection } from '../provider.ts';
import { gatesOf } from './api.ts';
import { isScratchWrite } from './doctor/scratch-writes.ts';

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
  isScratchWrite,
  // An SDK connection's key is random, which tells it from a feature named sdk-something.
  secrets: /\bsdk-(?=[a-z]*[A-Z\d])[a-zA-Z\d]{12,}\b/g,
};

export class GrowthBookHttp extends HttpClient {
  constructor(connection: Connection) {
    super(dialect, connection);
  }

  /** GrowthBook answers every write with JSON, so an empty reply came from something else and confirms nothing. */
  override async write<T>(...args: Parameters<HttpClient['write']>): Promise<T> {
    const reply = await super.write<T | undefined>(...args);
    if (reply != null) return reply;
    const [{ method, path }] = args;
    throw new VendorError(`GrowthBook did not confirm ${method} ${path.text}: the reply is empty.`, {
      failure: 'unknown',
    });
  }
}
