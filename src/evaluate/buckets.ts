// A rollout hashes each context to a bucket, a number from 0 to 1. When the bucket is unknown, or the question is about
// many contexts at once, the SDK is run once for each range of buckets that it could treat differently. The widths of
// those ranges are exact shares of traffic.
import type { Sentence } from '../model/sentence.ts';

/** An SDK's request for a context's bucket. */
export interface BucketQuery {
  /** Two queries have the same id if they always get the same bucket. */
  readonly id: string;
  /** The buckets at which the outcome may change. */
  readonly boundaries: readonly number[];
  /** The attribute's value that is hashed. */
  readonly value?: string;
  /** Why the real bucket cannot be known, if it cannot. */
  readonly unknown?: Sentence;
  /**
   * Set if the query is not for a rollout, but asks whether the context is in this segment, whose members are unknown.
   * A bucket below the boundary means that it is.
   */
  readonly segment?: string;
}

/** Returns the bucket that the SDK is to use, or undefined to let it compute the real one. */
export type BucketChooser = (query: BucketQuery) => number | undefined;

/** One way in which the buckets can fall, with the share of contexts that fall that way. */
export interface Scenario<T> {
  readonly share: number;
  readonly result: T;
  /** The queries whose buckets set this scenario apart from the others. */
  readonly queries: readonly BucketQuery[];
}

interface BucketRange {
  readonly from: number;
  readonly to: number;
  readonly query?: BucketQuery;
}

const MOST_SCENARIOS = 256;

/** Runs `work` once for each scenario, and returns them all. Returns undefined if there are too many to try. */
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

/** Returns a chooser that picks only the buckets that cannot be known, and lets the SDK compute the others. */
export function whereUnknown(chooser: BucketChooser): BucketChooser {
  return (query) => (query.unknown ? chooser(query) : undefined);
}
