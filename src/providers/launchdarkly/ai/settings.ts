// AI configs and tools are patched with a partial object: a property that is sent replaces the old value whole.
import { equal, type JsonObject } from '../../../model/json.ts';
import type { Maintainer } from '../../../kinds/maintainer.ts';
import type { Fields } from '../../../model/resource.ts';
import type { Session } from '../session.ts';
import { maintainerBody } from './maintainer.ts';

type Maintained = Fields & { readonly maintainer?: Maintainer | null };

/** The properties that turn `live` into `target`: the maintainer, and those of `names`, which the API spells as we do. */
export async function settingsBody(
  session: Session,
  names: readonly string[],
  live: Maintained,
  target: Maintained,
): Promise<JsonObject> {
  const differs = (name: string): boolean => target[name] !== undefined && !equal(live[name], target[name]);
  return {
    ...Object.fromEntries(names.filter(differs).map((name) => [name, target[name]])),
    ...(differs('maintainer') && (await maintainerBody(session, target.maintainer ?? null))),
  };
}
