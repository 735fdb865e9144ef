import type { Resource } from '../model/resource.ts';
import type { Adapter } from './provider.ts';

/** Wraps the adapter of a project or an environment. After a write, even a lost one, the session reads them again. */
export function changingContainers<R extends Resource, Native>(
  session: { forgetContainers(): void },
  adapter: Adapter<R, Native>,
): Adapter<R, Native> {
  return { ...adapter, write: (...args) => adapter.write(...args).finally(() => session.forgetContainers()) };
}
