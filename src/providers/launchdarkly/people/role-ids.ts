import { unique } from '../../../model/json.ts';
import { api } from '../api.ts';
import type { Session } from '../session.ts';
import { findByKey } from './common.ts';
import { PAGE_SIZE, type WireRole } from './wire.ts';

/** Reads custom roles and remembers their ids, which is what a member's record calls them by. */
export class RoleIds {
  readonly #session: Session;
  readonly #keys = new Map<string, string>();

  constructor(session: Session) {
    this.#session = session;
  }

  remember(role: WireRole): void {
    this.#keys.set(role._id, role.key);
  }

  async list(): Promise<WireRole[]> {
    const roles = await this.#session.list<WireRole>(api`/roles`, { size: PAGE_SIZE, keyOf: ({ key }) => key });
    for (const role of roles) this.remember(role);
    return roles;
  }

  async find(key: string): Promise<WireRole | undefined> {
    const role = await findByKey<WireRole>(this.#session, key, api`/roles/${key}`);
    if (role) this.remember(role);
    return role;
  }

  /** Keys by id. An id that names no role has none. */
  async keysOf(ids: readonly string[]): Promise<ReadonlyMap<string, string>> {
    const session = this.#session;
    const unknown = (): string[] => unique(ids).filter((id) => !this.#keys.has(id));
    if (unknown().length > 1) await session.cache.get('roles', () => this.list());
    const found = unknown().map((id) =>
      session.cache.get(`role ${id}`, () => session.http.find<WireRole>(api`/roles/${id}`)),
    );
    for (const role of await Promise.all(found)) if (role) this.remember(role);
    return this.#keys;
  }

  /** The newest, since a role that was deleted and made again has had two. */
  async idOf(key: string): Promise<string | undefined> {
    return [...this.#keys].findLast(([, known]) => known === key)?.[0] ?? (await this.find(key))?._id;
  }
}
