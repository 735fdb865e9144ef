// A rollout hashes a context to a bucket from 0 to 1. Where that bucket is unknown, or the question is about many
// contexts at once, the SDK is run once for each range of positions that it could tell apart. That gives exact shares.
import type { Sentence } from '../model/sentence.ts';

/** A bucket that an evaluation needs. */
export interface BucketQuery {
  /** Equal for queries that land on the same bucket. */
  readonly id: string;
  /** The positions at which the outcome may change. */
  readonly boundaries: readonly number[];
  /** The attribute's value that is hashed. */
  readonly value?: string;
  /** Why the real bucket cannot be known. */
  readonly unknown?: Sentence;
  /** Set when this is no rollout, but whether the context is in this segment: it is, below the boundary. */
  readonly segment?: string;
}

/** Chooses a bucket, or leaves it to the real hash. */
export type BucketChooser = (query: BucketQuery) => number | undefined;

export interface Scenario<T> {
  readonly share: number;
  readonly result: T;
  /** The queries that covered it from other scenarios. */
  readonly queries: readonly BucketQuery[];
}

interface BucketRange {
  readonly from: number;
  readonly to: number;
  readonly query?: BucketQuery;
}

const MOST_SCENARIOS = 256;

/** Runs `work` for every way in which its chooser can fall. Undefined if there are too many. */
export async function exploreBuckets<T>(
  work: (chooser: BucketChooser) => Promise<T>,
): Promise<Scenario<T>[] | undefined> {
  const scenarios: Scenario<T>[] = [];
  const pending = [new Map<string, BucketRange>()];
  for (const ranges of pending) {
    if (pending.length > MOST_SCENARIOS) return undefined;
    const result = await work((query) => {
      let range = ranges.get(query.id) ?? { from: 0, to: 1 };
      const { from, to } = range;
      const boundary = Math.min(...query.boundaries.filter((each) => each > from && each < to));
      if (boundary < to) {
        pending.push(new Map(ranges).set(query.id, { from: boundary, to, query }));
        range = { from, to: boundary, query };
        ranges.set(query.id, range);
      }
      return (range.from + range.to) / 2;
    });
    const taken = [...ranges.values()];
    const share = taken.reduce((product, { from, to }) => product * (to - from), 1);
    scenarios.push({ share, result, queries: taken.flatMap(({ query }) => query ?? []) });
  }
  return scenarios;
}

/** Leaves to the real hash all that it can decide. */
export function whereUnknown(chooser: BucketChooser): BucketChooser {
  return (query) => (query.unknown ? chooser(query) : undefined);
}
