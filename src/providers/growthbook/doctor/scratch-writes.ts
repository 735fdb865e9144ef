import { isObject } from '../../../model/json.ts';
import { type Path, path, type Request } from '../../http/index.ts';
import { SCRATCH_PREFIX } from '../../inspector.ts';
import type { SavedGroup } from '../native.ts';

/** Whether a write can change nothing but a scratch feature or saved group. A route that is not known here cannot. */
export async function isScratchWrite(
  { path: { text }, body }: Request,
  get: <T>(path: Path) => Promise<T>,
): Promise<boolean> {
  const isScratch = (key: unknown): boolean => typeof key === 'string' && key.startsWith(SCRATCH_PREFIX);
  if (text === '/api/v2/features') return isObject(body) && isScratch(body.id);
  if (text === '/api/v1/saved-groups') return isObject(body) && isScratch(body.name);
  const [, feature] = /^\/api\/v2\/features\/([^/]+)/.exec(text) ?? [];
  if (feature !== undefined) return isScratch(feature);

  // A group's path has its id, so its name has to be asked for.
  const [, id] = /^\/api\/v1\/saved-groups(?:-revisions)?\/([^/]+)/.exec(text) ?? [];
  if (id === undefined) return false;
  const route = path`/api/v1/saved-groups/${decodeURIComponent(id)}`;
  return isScratch((await get<{ savedGroup?: SavedGroup }>(route)).savedGroup?.name);
}
