import { unique } from '../../../model/json.ts';
import { api } from '../api.ts';
import { collection } from '../collection.ts';
import type { Session } from '../session.ts';
import type { WireRole } from './wire.ts';

/** Translates between the keys of custom roles and their ids, by which a member's record names them. */
export class RoleIds {
  readonly #session: Session;
  readonly #roles: ReturnType<typeof collection<WireRole>>;
  readonly #keys = new Map<string, string>();

  constructor(session: Session) {
    this.#session = session;
    this.#roles = collection(session, api`/roles`);
  }

  remember(...roles: readonly (WireRole | undefined)[]): void {
    for (const role of roles) if (role) this.#keys.set(role._id, role.key);
  }

  /** Keys by id, for at least these ids. An id that names no role has no key. */
  async keysOf(ids: readonly string[]): Promise<ReadonlyMap<string, string>> {
    const { cache, http } = this.#session;
    const unknown = (): string[] => unique(ids).filter((id) => !this.#keys.has(id));
    if (unknown().length > 1) this.remember(...(await cache.get('roles', this.#roles.list)));
    const reads = unknown().map((id) => cache.get(`role ${id}`, () => http.find<WireRole>(api`/roles/${id}`)));
    this.remember(...(await Promise.all(reads)));
    return this.#keys;
  }

  /** A role's newest id. One that was deleted and created again has had two. */
  async idOf(key: string): Promise<string | undefined> {
    const known = (): string | undefined => [...this.#keys].findLast(([, each]) => each === key)?.[0];
    if (known() === undefined) this.remember(...(await this.#roles.get([key])));
    return known();
  }
}
