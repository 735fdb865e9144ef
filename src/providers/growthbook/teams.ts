// GrowthBook's teams have no keys, and their members are written through a route of their own.
import type { Team } from '../../kinds/team.ts';
import { groupBy } from '../../model/json.ts';
import type { Resource } from '../../model/resource.ts';
import { path, type Path, type Request } from '../http/index.ts';
import { listChanges } from '../lists.ts';
import type { Edit } from '../provider.ts';
import type { Person } from './people.ts';

export interface StoredTeam {
  readonly id: string;
  readonly name: string;
  /** User ids. */
  readonly members: readonly string[];
  readonly managedByIdp?: boolean;
}

export interface KeyedTeam extends StoredTeam {
  readonly key: string;
  /** Whether another team has the same name, and nothing says which is meant. */
  readonly isAmbiguous?: boolean;
}

/**
 * Gives each team a key. A team is found by the name that its file gives or gave it, or else by its key as a name.
 * Where names repeat, the key `NAME-ID` says which is meant.
 */
export function withKeys(teams: readonly StoredTeam[], hints: readonly Resource[]): KeyedTeam[] {
  const found = new Map<string, KeyedTeam>();
  const free = new Set(teams);
  const claim = (key: string, test: (team: StoredTeam) => boolean): void => {
    const [team, ...others] = found.has(key) ? [] : [...free].filter(test);
    if (team && free.delete(team)) found.set(key, { ...team, key, isAmbiguous: others.length > 0 });
  };
  const named = hints.filter((hint): hint is Team => hint.kind === 'team');
  for (const { key } of named) claim(key, ({ id }) => key.endsWith(`-${id}`));
  // What was recorded goes first, so that a rename does not take over another team.
  for (const { key, fields } of named.toReversed()) claim(key, ({ name }) => name === (fields.name ?? key));
  const namesakes = groupBy(teams, ({ name }) => name);
  for (const team of free) {
    const isUnique = namesakes.get(team.name)?.length === 1 && !found.has(team.name);
    const key = isUnique ? team.name : `${team.name}-${team.id}`;
    found.set(key, { ...team, key });
  }
  return [...found.values()];
}

/** Adds and removes members by id. The server would accept an address in its place, and do nothing with it. */
export function membershipRequests({ live, target }: Edit<Team>, team: Path, people: readonly Person[]): Request[] {
  const { gained, lost } = listChanges(live?.fields.members, target?.fields.members);
  const ids = new Map(people.map(({ id, email }) => [email.toLowerCase(), id]));
  const request = (method: 'POST' | 'DELETE', emails: readonly string[]): Request[] => {
    const members = emails.flatMap((email) => ids.get(email) ?? []);
    return members.length === 0 ? [] : [{ method, path: path`${team}/members`, body: { members } }];
  };
  return [...request('POST', gained), ...request('DELETE', lost)];
}
