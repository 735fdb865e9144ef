// A plan can be about a project or an environment that it is yet to create. LaunchDarkly refuses to be asked about one,
// so a read in it gives nothing here, and no mapping has to know.
import type { Kind } from '../../model/kind.ts';
import type { Adapter } from '../provider.ts';
import type { Session } from './session.ts';

/** The same adapter, which asks about no absent container. */
export function withinContainers(session: Session, kind: Kind, adapter: Adapter): Adapter {
  if (kind.home === 'account') return adapter;
  // A resource with targeting is in every environment, so its adapter foresees those that are absent.
  const foresees = kind.home === 'project' && Object.keys(kind.environmentFields).length > 0;
  const read = async <T>(asked: readonly string[], work: (keys: readonly string[]) => Promise<T[]>): Promise<T[]> => {
    if (!(await session.hasProject())) return [];
    return work(foresees ? asked : await session.existing(asked));
  };
  return {
    ...adapter,
    list: (environments, ...options) => read(environments, (keys) => adapter.list(keys, ...options)),
    get: (keys, environments) => read(environments, (existing) => adapter.get(keys, existing)),
  };
}

/** A reply's environments, with `blank` standing for each wanted one that the project is yet to get. */
export async function withForeseen<T>(
  session: Session,
  environments: Readonly<Record<string, T>> = {},
  wanted: readonly string[],
  blank: T,
): Promise<Readonly<Record<string, T>>> {
  const lacking = wanted.filter((key) => !Object.hasOwn(environments, key));
  if (lacking.length === 0) return environments;
  const existing = await session.existing(lacking);
  const foreseen = lacking.filter((key) => !existing.includes(key)).map((key) => [key, blank] as const);
  return { ...environments, ...Object.fromEntries(foreseen) };
}
