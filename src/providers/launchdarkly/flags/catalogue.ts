import type { Flag } from '../../../kinds/flag/index.ts';
import { own } from '../../../model/json.ts';
import { unexpectedReply } from '../api.ts';
import type { Session } from '../session.ts';
import { flagPath, type WireFlag } from './wire.ts';

/**
 * The flags that this connection has seen. A prerequisite names the other flag's variation by index, and indexes
 * shift. So a remembered flag serves to read a prerequisite only if it is no older than our first sight of that index.
 */
export class Catalogue {
  readonly #session: Session;
  readonly #flags = new Map<string, { readonly flag: WireFlag | undefined; readonly at: number }>();
  readonly #firstSeen = new Map<string, number>();
  readonly #keysInLowerCase = new Map<string, string>();
  #time = 0;

  constructor(session: Session) {
    this.#session = session;
  }

  /** Marks the start of a read, and gives its time. A flag seen at that time or later is fresh enough for the read. */
  tick(): number {
    return ++this.#time;
  }

  note(flag: WireFlag): void {
    this.#keysInLowerCase.set(flag.key.toLowerCase(), flag.key);
    this.#flags.set(flag.key, { flag, at: this.#time });
  }

  known(key: string): WireFlag | undefined {
    return this.#flags.get(key)?.flag;
  }

  /** True if a flag has been seen, or a read by its key has found none. */
  hasAnswerFor(key: string): boolean {
    return this.#flags.has(key);
  }

  /** The key of a flag that has been seen, and that differs from this one only in case. */
  namesakeOf(key: string): string | undefined {
    const namesake = this.#keysInLowerCase.get(key.toLowerCase());
    return namesake === key ? undefined : namesake;
  }

  /** With every environment. */
  async fetch(key: string): Promise<WireFlag | undefined> {
    const path = flagPath(this.#session.project, key);
    const flag = await this.#session.http.find<WireFlag | null>(path, { expand: 'migrationSettings' });
    if (flag !== undefined && !Array.isArray(flag?.variations)) throw unexpectedReply(path);
    this.#flags.set(key, { flag: flag ?? undefined, at: this.#time });
    return flag ?? undefined;
  }

  /** The flag as it is, if it has these environments. A list gives only the managed ones, so it may be read again. */
  async including(flag: WireFlag, environments: readonly string[]): Promise<WireFlag> {
    return environments.every((key) => own(flag.environments, key)) ? flag : ((await this.fetch(flag.key)) ?? flag);
  }

  /** Reads those of the flags that have not been seen since a tick. */
  async load(keys: Iterable<string>, since = 0): Promise<void> {
    const stale = [...new Set(keys)].filter((key) => (this.#flags.get(key)?.at ?? -1) < since);
    await Promise.all(stale.map((key) => this.fetch(key)));
  }

  /** Makes sure that the prerequisites of flags that were read since a tick can be named. They still go by index. */
  async loadPrerequisites(flags: readonly Flag[], since: number): Promise<void> {
    const stale = new Set<string>();
    for (const flag of flags) {
      for (const [environment, { prerequisites = [] }] of Object.entries(flag.environments)) {
        for (const { flag: key, variation } of prerequisites) {
          const link = [flag.key, environment, key, variation].join('/');
          const firstSeen = this.#firstSeen.get(link) ?? since;
          this.#firstSeen.set(link, firstSeen);
          if ((this.#flags.get(key)?.at ?? -1) < firstSeen) stale.add(key);
        }
      }
    }
    await this.load(stale, since);
  }
}
