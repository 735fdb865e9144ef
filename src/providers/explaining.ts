import type { Resource } from '../model/resource.ts';
import type { Adapter } from './provider.ts';

/** The same adapter, with some of its errors replaced. `explain` gives a better error, or nothing to leave one as it is. */
export function explaining<R extends Resource, Native>(
  adapter: Adapter<R, Native>,
  explain: (error: unknown) => Error | undefined,
): Adapter<R, Native> {
  const rethrow = (error: unknown): never => {
    throw explain(error) ?? error;
  };
  return {
    ...adapter,
    list: (...args) => adapter.list(...args).catch(rethrow),
    get: (...args) => adapter.get(...args).catch(rethrow),
    preview: (...args) => adapter.preview(...args).catch(rethrow),
    write: (...args) => adapter.write(...args).catch(rethrow),
  };
}
