// A traffic shift says what share of some contexts a plan moves from which variation to which.
import type { Address } from '../../model/address.ts';
import { groupBy } from '../../model/json.ts';
import type { Sentence } from '../../model/sentence.ts';
import type { VariationRef } from '../../kinds/targeting/types.ts';
import { type BucketChooser, exploreBuckets } from '../buckets.ts';
import { TOO_MANY_SCENARIOS, unknownBucketsOf } from '../decide.ts';
import type { Answer } from '../sdk.ts';
import { editedVariations } from '../variations.ts';
import type { StateComparison } from './comparison.ts';
import { assuming, type Example } from './examples.ts';

/**
 * A share of traffic that changes variation. An absent variation is the fallback in code. `from` equals `to` when the
 * variation itself is edited.
 */
export interface Move {
  readonly from?: VariationRef;
  readonly to?: VariationRef;
  /** From 0 to 1. */
  readonly share: number;
}

export interface TrafficShift {
  /** Two shifts have the same key if they have the same moves, and both or neither have unknowns. */
  readonly key: string;
  /** The moves, with the largest share first. */
  readonly moves: readonly Move[];
  /** The least share that would have to move to give the new split. */
  readonly needed: number;
  /** Why it is not known which contexts make up the shares. */
  readonly unknownBuckets: readonly Sentence[];
  /** Why it is not known what some of the contexts are served. */
  readonly unknowns: readonly Sentence[];
  /** Why the values that the contexts move between are not known, although their variations are. */
  readonly unresolved: readonly Sentence[];
}

export function moveKey({ from, to }: Move): string {
  return JSON.stringify([from, to]);
}

export function totalShare(parts: readonly { readonly share: number }[]): number {
  return parts.reduce((sum, { share }) => sum + share, 0);
}

export class TrafficShifts {
  readonly #comparison: StateComparison;
  readonly #address: Address;
  readonly #edited: readonly VariationRef[];

  constructor(comparison: StateComparison, address: Address) {
    this.#comparison = comparison;
    this.#address = address;
    this.#edited = editedVariations(comparison.before.state.find(address), comparison.after.state.find(address));
  }

  /** Returns a context's shift. `adjust` wraps the chooser, to keep some buckets real or to fix them. */
  async of(context: Example['context'], adjust: (chooser: BucketChooser) => BucketChooser): Promise<TrafficShift> {
    const { before, after } = this.#comparison;
    const scenarios = await exploreBuckets(async (chooser) => {
      const adjusted = adjust(chooser);
      return [
        await before.serve(this.#address, context, adjusted),
        await after.serve(this.#address, context, adjusted),
      ];
    });
    const unknownsIn = (answers: readonly Answer[]): Sentence[] =>
      answers.flatMap(({ reason }) => ('why' in reason ? [reason.why] : []));
    const unknowns = scenarios?.flatMap(({ result }) => unknownsIn(result)) ?? [TOO_MANY_SCENARIOS];
    const pairs = (scenarios ?? [])
      .filter(({ result }) => unknownsIn(result).length === 0)
      .map(({ result: [from, to], share }): Move => ({ from: from?.variation, to: to?.variation, share }));
    const moved = pairs.filter(({ from, to }) => from !== to || (to !== undefined && this.#edited.includes(to)));
    const moves = [...groupBy(moved, moveKey).values()]
      .map((alike) => ({ ...alike[0], share: Number(totalShare(alike).toFixed(7)) }))
      .sort((a, b) => b.share - a.share || moveKey(a).localeCompare(moveKey(b)));

    const gains = [...groupBy(pairs, ({ to }) => to)].map(([ref, arriving]) => ({
      share: Math.max(0, totalShare(arriving) - totalShare(pairs.filter(({ from }) => from === ref))),
    }));
    const isSplit = moves.some(({ share }) => share < 1);
    return {
      key: JSON.stringify([moves, unknowns.length > 0]),
      moves,
      needed: totalShare(gains),
      unknownBuckets: isSplit ? unknownBucketsOf(scenarios ?? []) : [],
      unknowns,
      unresolved: (scenarios ?? []).flatMap(({ result: [from, to] }) =>
        from?.variation === to?.variation ? [] : [from, to].flatMap((answer) => answer?.unresolved ?? []),
      ),
    };
  }

  ofExample({ context, fixed, inside }: Example): Promise<TrafficShift> {
    return this.of(context, (chooser) =>
      assuming(inside, (query) => (fixed.has(query.value ?? '') && !query.unknown ? undefined : chooser(query))),
    );
  }
}
