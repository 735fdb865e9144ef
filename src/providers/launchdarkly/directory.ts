import type { HttpClient } from '../http/index.ts';
import { api, readList } from './api.ts';

interface MemberIdentity {
  readonly _id: string;
  readonly email: string;
}

/** Keeps a filter's URL short. */
const MOST_PER_LOOKUP = 50;

/**
 * A filter that finds an address in any case, and perhaps others too. LaunchDarkly decodes this filter a second time,
 * which would change a `+` or a `%`, so it takes the longest part of the address that has neither.
 */
export function searchFilter(email: string): string {
  return `query:${email.split(/[+%]/).reduce((longest, part) => (part.length > longest.length ? part : longest))}`;
}

/** Members' ids and addresses. Only what was found is remembered, so a member invited meanwhile is seen. */
export class MemberDirectory {
  readonly #http: HttpClient;
  readonly #ids = new Map<string, string>();
  readonly #emails = new Map<string, string>();
  readonly #teams = new Set<string>();

  constructor(http: HttpClient) {
    this.#http = http;
  }

  /** Saves a lookup for members that some reply has shown. */
  remember(members: readonly MemberIdentity[]): void {
    for (const { _id, email } of members) {
      this.#ids.set(email.toLowerCase(), _id);
      this.#emails.set(_id, email.toLowerCase());
    }
  }

  /** For a member who has been removed. */
  forget(email: string): void {
    this.#ids.delete(email.toLowerCase());
  }

  /** By lower-case address, for those who are members. */
  idsOf(emails: readonly string[]): Promise<Map<string, string>> {
    return this.#lookUp(
      'email',
      this.#ids,
      emails.map((email) => email.toLowerCase()),
    );
  }

  /** The `email` filter is not promised to ignore case, so whoever it misses is searched for, at a request each. */
  async search(emails: readonly string[]): Promise<Map<string, string>> {
    const wanted = emails.map((email) => email.toLowerCase());
    const found = await this.idsOf(wanted);
    await Promise.all(wanted.filter((email) => !found.has(email)).map((email) => this.#read(searchFilter(email))));
    return pick(this.#ids, wanted);
  }

  async idOf(email: string): Promise<string | undefined> {
    return (await this.search([email])).get(email.toLowerCase());
  }

  emailsOf(ids: readonly string[]): Promise<Map<string, string>> {
    return this.#lookUp('id', this.#emails, ids);
  }

  async hasTeam(key: string): Promise<boolean> {
    if (!this.#teams.has(key) && (await this.#http.find(api`/teams/${key}`))) this.#teams.add(key);
    return this.#teams.has(key);
  }

  async #lookUp(field: string, known: Map<string, string>, wanted: readonly string[]): Promise<Map<string, string>> {
    const missing = [...new Set(wanted)].filter((each) => !known.has(each));
    while (missing.length > 0) await this.#read(`${field}:${missing.splice(0, MOST_PER_LOOKUP).join('|')}`);
    return pick(known, wanted);
  }

  async #read(filter: string): Promise<void> {
    const listing = { size: 100, query: { filter }, keyOf: ({ _id }: MemberIdentity) => _id };
    this.remember(await readList(this.#http, api`/members`, listing));
  }
}

function pick(known: ReadonlyMap<string, string>, wanted: readonly string[]): Map<string, string> {
  return new Map(
    wanted.flatMap((each) => {
      const found = known.get(each);
      return found === undefined ? [] : [[each, found] as const];
    }),
  );
}
