import { groupBy } from '../../../model/json.ts';
import { individualSet } from '../../../kinds/targeting/fields.ts';
import type { Individual } from '../../../kinds/targeting/types.ts';
import type { Instruction } from '../patch.ts';

/** A context with where it is listed: under a variation, or on one side of a segment. */
export type Placed = Individual & { readonly place: string };

/** What has to happen to one context. */
export interface TargetMove {
  readonly remove: readonly Placed[];
  readonly add: readonly Placed[];
}

export const MOST_TARGETS_PER_REQUEST = 1500;

/** `listed` is what the vendor holds, which can be more than the model shows: one key under two variations. */
export function movesBetween(live: readonly Placed[], target: readonly Placed[], listed = live): TargetMove[] {
  const [before, after, held] = [live, target, listed].map((side) => groupBy(side, individualSet.identify));
  const outside = (side: readonly Placed[] = [], other: readonly Placed[] = []): Placed[] =>
    side.filter(({ place }) => !other.some((each) => each.place === place));
  return [...new Set([...live, ...target].map(individualSet.identify))].flatMap((id) => {
    const [was, now, all] = [before?.get(id), after?.get(id), held?.get(id)];
    if (outside(was, now).length + outside(now, was).length === 0) return [];
    return { remove: outside(all, now), add: outside(now, all) };
  });
}

/** What else changes in a list's flag or segment. It must land in one request. */
export interface OtherChanges {
  readonly instructions: readonly Instruction[];
  /** True for a flag that is off. Nothing is served from it before the request that may turn it on. */
  readonly goLast?: boolean;
}

/**
 * The instructions of each request, of which there is always one. Both halves of a move share a request. A context that
 * is listed gets its new value at once, while one that is unlisted falls to the rules. So the first kind is written no
 * later than the other changes, and the second no sooner.
 */
export function moveBatches(
  moves: readonly TargetMove[],
  instruction: (verb: keyof TargetMove, first: Placed, values: string[]) => Instruction,
  others: OtherChanges,
): Instruction[][] {
  const isUnlisting = ({ add }: TargetMove): boolean => add.length === 0 && !others.goLast;
  let batch: TargetMove[] = [];
  let withOthers = batch;
  const batches = [batch];
  let size = 0;
  for (const move of [...moves.filter((each) => !isUnlisting(each)), ...moves.filter(isUnlisting)]) {
    const cost = move.remove.length + move.add.length;
    if (size + cost > MOST_TARGETS_PER_REQUEST) {
      [batch, size] = [[], 0];
      batches.push(batch);
    }
    batch.push(move);
    size += cost;
    if (!isUnlisting(move)) withOthers = batch;
  }
  const instructionsOf = (each: readonly TargetMove[]): Instruction[] =>
    (['remove', 'add'] as const).flatMap((verb) => {
      const lists = groupBy(
        each.flatMap((move) => move[verb]),
        ({ place, contextKind }) => `${contextKind}:${place}`,
      );
      return [...lists.values()].map((list) =>
        instruction(
          verb,
          list[0],
          list.map(({ key }) => key),
        ),
      );
    });
  return batches.map((each) => [...instructionsOf(each), ...(each === withOthers ? others.instructions : [])]);
}

/** The whole list after the moves, for a JSON patch. */
export function afterMoves(listed: readonly Placed[], moves: readonly TargetMove[]): Placed[] {
  const removed = new Set(moves.flatMap(({ remove }) => remove));
  return [...listed.filter((each) => !removed.has(each)), ...moves.flatMap(({ add }) => add)];
}

/** The contexts' keys, in one list for each context kind. */
export function keyLists(individuals: readonly Individual[] = []): { contextKind: string; values: string[] }[] {
  return [...groupBy(individuals, ({ contextKind }) => contextKind)].map(([contextKind, group]) => ({
    contextKind,
    values: group.map(({ key }) => key),
  }));
}
