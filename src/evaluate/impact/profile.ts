import { canonical } from '../../model/json.ts';
import { normaliseClause } from '../../kinds/targeting/rules.ts';
import { type AttributeClause, type Clause, type Individual, individualKey } from '../../kinds/targeting/types.ts';
import { uniqueBy } from '../lists.ts';

/** A description of some contexts, in terms that can be shown to a reviewer. */
export interface Profile {
  /** If this is not empty, the profile covers only these individuals. */
  readonly named: readonly Individual[];
  readonly when: readonly Clause[];
  /** What an example also needs in order to be in a segment, or to meet a raw condition. Never shown. */
  readonly given: readonly AttributeClause[];
}

export const EVERYONE: Profile = { named: [], when: [], given: [] };

const keys = new WeakMap<Clause, string>();

export function clauseKey(clause: Clause): string {
  const key = keys.get(clause) ?? canonical(normaliseClause(clause));
  keys.set(clause, key);
  return key;
}

export function whenKey({ when }: Pick<Profile, 'when'>): string {
  return when.map(clauseKey).sort().join();
}

/** Returns the profile of the contexts that fit all of these, or undefined if they name different individuals. */
export function intersection(profiles: readonly Profile[]): Profile | undefined {
  const [some = [], ...others] = profiles.map((profile) => profile.named).filter(({ length }) => length > 0);
  const lists = others.map((list) => new Set(list.map(individualKey)));
  const named = some.filter((each) => lists.every((list) => list.has(individualKey(each))));
  if (some.length > 0 && named.length === 0) return undefined;
  const clauses = profiles.flatMap(({ when }) => when);
  return { named, when: uniqueBy(clauses, clauseKey), given: profiles.flatMap(({ given }) => given) };
}

/** True if the clauses and names alone show that every context that fits `narrow` also fits `wide`. */
export function includes(wide: Profile, narrow: Profile): boolean {
  const clauses = new Set(narrow.when.map(clauseKey));
  if (!wide.when.every((clause) => clauses.has(clauseKey(clause)))) return false;
  if (wide.named.length === 0) return true;
  const named = new Set(wide.named.map(individualKey));
  return narrow.named.length > 0 && narrow.named.every((each) => named.has(individualKey(each)));
}

/** Joins two profiles that differ only in whom they name, or only in one clause's values. Otherwise undefined. */
export function union(a: Profile, b: Profile): Profile | undefined {
  if (a.named.length > 0 || b.named.length > 0) {
    if (a.named.length === 0 || b.named.length === 0 || whenKey(a) !== whenKey(b)) return undefined;
    return { ...a, named: uniqueBy([...a.named, ...b.named], individualKey) };
  }
  if (whenKey(a) === whenKey(b)) return a;
  const missing = (one: Profile, other: Profile): Clause[] =>
    one.when.filter((clause) => !other.when.some((each) => clauseKey(each) === clauseKey(clause)));
  const [[mine, ...moreMine], [theirs, ...moreTheirs]] = [missing(a, b), missing(b, a)];
  if (!mine || !theirs || moreMine.length + moreTheirs.length > 0) return undefined;
  if (!('values' in mine && 'values' in theirs) || mine.negate) return undefined;
  // Two limits do not read as a list: "below 30, 18".
  if (/Than|^before$|^after$/.test(mine.op)) return undefined;
  if (canonical({ ...mine, values: [] }) !== canonical({ ...theirs, values: [] })) return undefined;
  const values = uniqueBy([...mine.values, ...theirs.values], canonical);
  return { ...a, when: a.when.map((clause) => (clause === mine ? { ...mine, values } : clause)) };
}
