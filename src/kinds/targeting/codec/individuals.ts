// Files list contexts in groups that share a variation, a kind and an expiry. The model has one item for each.
import { type Cursor, quoted } from '../../../model/cursor.ts';
import { canonical, equal, groupBy } from '../../../model/json.ts';
import { decodeMoment, momentText, readMoment } from '../../../model/moments.ts';
import { distance } from '../../../model/time.ts';
import { present } from '../../codec.ts';
import { individualSet } from '../fields.ts';
import { handleFor, type Naming, resolve } from '../naming.ts';
import type { WrittenGroup } from '../schema.ts';
import { DEFAULT_CONTEXT_KIND, type Individual, type VariationRef } from '../types.ts';

/** A segment's member, or with a variation a flag's target. */
type Listed = Individual & { readonly variation?: VariationRef };

export function decodeGroups(groups: readonly WrittenGroup[], now: number, at: Cursor, naming?: Naming): Listed[] {
  const listed = new Map<string, Listed>();
  for (const [index, { serve, contextKind = DEFAULT_CONTEXT_KIND, keys, until }] of groups.entries()) {
    const shared = present({
      contextKind,
      variation: naming && serve !== undefined ? resolve(serve, naming, at.at(index, 'serve')) : undefined,
      until: until === undefined ? undefined : decodeUntil(until, now, at.at(index, 'until')),
    });
    for (const [position, key] of keys.entries()) {
      const item = { ...shared, key };
      const earlier = listed.get(individualSet.identify(item));
      if (earlier && !equal(earlier, item)) {
        const difference = earlier.variation === item.variation ? 'expiry' : 'variation';
        at.at(index, 'keys', position).error(
          `${quoted(key)} is already listed with another ${difference}.`,
          'Keep one of the two.',
        );
      }
      listed.set(individualSet.identify(item), item);
    }
  }
  return [...listed.values()];
}

function decodeUntil(typed: string, now: number, at: Cursor): number | undefined {
  const until = decodeMoment(typed, at);
  if (until === undefined) return undefined;
  if (until <= now)
    at.warn(`These keys expired ${distance(until, now)}.`, 'Remove this entry: it no longer does anything.');
  return until;
}

function sharedBy({ variation, contextKind, until }: Listed): string {
  return canonical({ variation, contextKind, until });
}

/** Keys stay in the groups that they are written in, and new ones join the first group that fits. */
export function encodeGroups(
  items: readonly Listed[],
  previous: readonly WrittenGroup[] = [],
  naming?: Naming,
): WrittenGroup[] {
  const unplaced = new Map(items.map((item) => [individualSet.identify(item), item]));
  const groups = previous.map((written) => {
    const { contextKind = DEFAULT_CONTEXT_KIND, keys } = written;
    const remaining = keys.flatMap((key) => unplaced.get(individualSet.identify({ contextKind, key })) ?? []);
    const parts = [...groupBy(remaining, sharedBy).values()];
    // If none of its keys fits any longer, the group's variation or expiry is what changed.
    const members: Listed[] = parts.find(([first]) => fits(written, first, naming)) ?? parts[0] ?? [];
    for (const member of members) unplaced.delete(individualSet.identify(member));
    return { written, members };
  });
  const added = [...groupBy(unplaced.values(), sharedBy).values()].filter((members) => {
    const [first] = members;
    const home = groups.find(({ written, members: [other] }) =>
      other ? sharedBy(other) === sharedBy(first) : fits(written, first, naming),
    );
    if (home) home.members = [...home.members, ...members];
    return !home;
  });
  return [
    ...groups.flatMap(({ written, members }) =>
      written.keys.length + members.length === 0 ? written : encodeGroup(members, naming, written),
    ),
    ...added.flatMap((members) => encodeGroup(members, naming)),
  ];
}

function fits(
  { serve, contextKind = DEFAULT_CONTEXT_KIND, until }: WrittenGroup,
  item: Listed,
  naming?: Naming,
): boolean {
  const variation = serve === undefined ? undefined : naming?.meanings(serve)[0];
  const moment = until === undefined ? undefined : readMoment(until);
  return variation === item.variation && contextKind === item.contextKind && moment === item.until;
}

function encodeGroup(members: readonly Listed[], naming?: Naming, previous?: WrittenGroup): WrittenGroup[] {
  return members.slice(0, 1).map(({ variation, contextKind, until }) =>
    present({
      serve: naming && variation !== undefined ? handleFor(variation, naming, previous?.serve) : undefined,
      contextKind: contextKind === DEFAULT_CONTEXT_KIND ? undefined : contextKind,
      keys: members.map(({ key }) => key),
      until: until === undefined ? undefined : momentText(until),
    }),
  );
}
