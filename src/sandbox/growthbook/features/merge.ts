import { isDeepStrictEqual as equal } from 'node:util';
import { defined } from '../json.ts';
import type { Changes, Content, Metadata, Rule } from './types.ts';

/** By conflict key. `overwrite` keeps the draft's side, and `rules` stands for every rule's key. */
export type Resolutions = Record<string, 'overwrite' | 'discard'>;

interface Conflict {
  name: string;
  key: string;
  base: string;
  live: string;
  revision: string;
  resolved: boolean;
}

export interface Merge {
  changes: Changes;
  conflicts: Conflict[];
  /** True if every conflict is resolved. */
  success: boolean;
}

interface Sides<T> {
  base: T;
  live: T;
  draft: T;
}

/** Says whether the draft's side is to replace live's, and notes a conflict where both moved apart. */
type Judge = <T>(name: string, key: string, sides: Sides<T>, print?: (side: T) => string) => boolean;

const printIndented = (value: unknown): string => (value === undefined ? '' : JSON.stringify(value, null, 2));

function pick<T, U>({ base, live, draft }: Sides<T>, read: (side: T) => U): Sides<U> {
  return { base: read(base), live: read(live), draft: read(draft) };
}

/** What publishing would change in live. The changes mean nothing while a conflict is unresolved. */
export function merge(sides: Sides<Content>, resolutions: Resolutions = {}): Merge {
  const conflicts: Conflict[] = [];
  const draftWins: Judge = (name, key, { base, live, draft }, print = (side) => JSON.stringify(side)) => {
    if (equal(draft, base) || equal(draft, live)) return false;
    if (equal(live, base)) return true;
    const resolution = resolutions[key] ?? (key.startsWith('rules.') ? resolutions.rules : undefined);
    conflicts.push({
      name,
      key,
      base: print(base),
      live: print(live),
      revision: print(draft),
      resolved: resolution !== undefined,
    });
    return resolution === 'overwrite';
  };
  const wins = <T>(name: string, key: string, read: (side: Content) => T, print?: (side: T) => string): boolean =>
    draftWins(name, key, pick(sides, read), print);
  const field = <K extends keyof Content>(
    name: string,
    key: K,
    print?: (side: Content[K]) => string,
  ): Content[K] | undefined => (wins(name, key, (side) => side[key], print) ? sides.draft[key] : undefined);
  const byKey = <T>(entries: Record<string, T>, isWon: (key: string) => boolean): Record<string, T> | undefined => {
    const won = Object.entries(entries).filter(([key]) => isWon(key));
    return won.length > 0 ? Object.fromEntries(won) : undefined;
  };

  const ruleLists = pick(sides, (side) => side.rules);
  const changes = defined<Changes>({
    defaultValue: field('Default Value', 'defaultValue', String),
    rules: mergeRules(ruleLists, draftWins),
    environmentsEnabled: byKey(sides.draft.environmentsEnabled, (id) =>
      wins(`Env Enabled - ${id}`, `environmentsEnabled.${id}`, (side) => side.environmentsEnabled[id] === true),
    ),
    prerequisites: field('Prerequisites', 'prerequisites', printIndented),
    archived: field('Archived', 'archived'),
    metadata: byKey<unknown>({ ...sides.draft.metadata }, (key) =>
      wins(`Metadata - ${key}`, `metadata.${key}`, (side) => side.metadata[key as keyof Metadata] ?? null),
    ),
  });
  return { changes, conflicts, success: conflicts.every(({ resolved }) => resolved) };
}

/** Rules merge whole, by id. Undefined when live's list stays as it is. */
function mergeRules(lists: Sides<Rule[]>, draftWins: Judge): Rule[] | undefined {
  if (equal(lists.live, lists.base)) return equal(lists.draft, lists.live) ? undefined : lists.draft;

  const ids = pick(lists, (rules) => rules.map(({ id }) => id));
  const winners = new Map<string, Rule | undefined>();
  for (const id of new Set([...ids.base, ...ids.live, ...ids.draft])) {
    const sides = pick(lists, (rules) => rules.find((rule) => rule.id === id));
    const name = `Rule – ${(sides.draft ?? sides.live)?.description.trim() || id}`;
    winners.set(id, draftWins(name, `rules.${id}`, sides, printIndented) ? sides.draft : sides.live);
  }

  // One side's order stands, and what only the other side has goes last, even behind a catch-all rule.
  const everywhere = (id: string): boolean => ids.base.includes(id) && ids.live.includes(id) && ids.draft.includes(id);
  const orders = pick(ids, (order) => order.filter(everywhere));
  const order = draftWins('Rule Order', 'rules.order', orders, printIndented)
    ? [...ids.draft, ...ids.live]
    : [...ids.live, ...ids.draft];
  const merged = [...new Set(order)].flatMap((id) => winners.get(id) ?? []);
  return equal(merged, lists.live) ? undefined : merged;
}
