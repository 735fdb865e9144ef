// Law 5 for rollouts: a revert brings a value back to the same users. A rollout's users follow from its seed, its hash
// version and the order of its values. No file holds those, and they go when the rollout does. GrowthBook's published
// revisions keep them, so a rollout that comes back takes them from there.
import type { Flag } from '../../../kinds/flag/index.ts';
import { type ValueEdits, valueEditsBetween } from '../../../kinds/flag/variation-identity.ts';
import { servedBy } from '../../../kinds/targeting/refs.ts';
import { conditionKey, pairRules, ruleNames } from '../../../kinds/targeting/rules.ts';
import type { Rule, Serve, Targeting } from '../../../kinds/targeting/types.ts';
import { PARTIAL_ROLLOUT } from '../../../kinds/targeting/vendor-owned.ts';
import { unordered } from '../../../model/fields.ts';
import { equal, own } from '../../../model/json.ts';
import { ifPermitted, readPublishedRevisions } from '../api.ts';
import type { Feature } from '../native.ts';
import type { Session } from '../session.ts';
import type { RuleRun } from './outline.ts';

/** What decides how a flag is written, beyond the flag and the live feature. */
export interface Antecedents {
  /** The feature as it was in each earlier revision, newest first. It is read only if a rollout may be coming back. */
  readonly past: readonly Feature[];
  /** The values that the file has edited since the last apply. A variation keeps its buckets through such an edit. */
  readonly valueEdits: ValueEdits;
  /** The flag as declared and as recorded, in that order. */
  readonly hints: readonly Flag[];
}

export const NO_ANTECEDENTS: Antecedents = { past: [], valueEdits: new Map(), hints: [] };

export class PastFeatures {
  readonly #session: Session;
  readonly #read = new Map<string, Feature[]>();

  constructor(session: Session) {
    this.#session = session;
  }

  /** Reads a feature's earlier revisions. A key that may not read them finds none. */
  async read(feature: Feature): Promise<void> {
    if (feature.revision?.version === 1 || this.#read.has(versionKey(feature))) return;
    const revisions = (await ifPermitted(readPublishedRevisions(this.#session.http, feature.id))) ?? [];
    const past = revisions
      .sort((a, b) => b.version - a.version)
      .map(({ rules, defaultValue = feature.defaultValue }) => ({ ...feature, rules, defaultValue }));
    this.#read.set(versionKey(feature), past);
  }

  /** What is known so far. `hints` are the flag as declared and as recorded, in that order. */
  antecedentsOf(feature: Feature, hints: readonly Flag[]): Antecedents {
    const [declared, recorded] = hints;
    return {
      hints,
      past: this.#read.get(versionKey(feature)) ?? [],
      valueEdits: valueEditsBetween(recorded?.fields.variations, declared?.fields.variations),
    };
  }
}

function versionKey({ id, revision }: Feature): string {
  return `${id} ${revision?.version}`;
}

/** True if `target` has a rollout that `live` lacks, or has with other values. Only then is the past worth a request. */
export function startsRollout(live: Flag, target: Flag): boolean {
  const startsIn = ({ rules = [], fallthrough }: Targeting, before: Targeting = {}): boolean => {
    const pairs = pairRules(before.rules ?? [], rules);
    return (
      isNewRollout(before.fallthrough, fallthrough) ||
      rules.some(({ serve }, index) => isNewRollout(before.rules?.[pairs[index] ?? -1]?.serve, serve))
    );
  };
  return Object.entries(target.environments).some(([key, targeting]) =>
    startsIn(targeting, own(live.environments, key)),
  );
}

function isNewRollout(before: Serve | undefined, after: Serve | undefined): boolean {
  if (!after || 'variation' in after || equal(before, after)) return false;
  if ('managedBy' in after) return after.managedBy === PARTIAL_ROLLOUT;
  return !before || !('rollout' in before) || !equal(unordered(servedBy(before)), unordered(servedBy(after)));
}

/**
 * The run whose buckets a rollout should have. That is the live one while it splits the same values. Otherwise it is the
 * newest past run that served just this or, if the live rule is no rollout, the newest past rollout of the same rule.
 */
export function bucketSource(
  rule: Rule,
  live: { readonly run: RuleRun | undefined; readonly values: readonly string[] },
  past: readonly RuleRun[],
): RuleRun | undefined {
  const isRollout = (run: RuleRun | undefined): boolean => run?.parts.some(({ type }) => type === 'rollout') ?? false;
  if (isRollout(live.run) && equal(unordered(live.values), unordered(servedBy(rule.serve)))) return live.run;
  const names = ruleNames(rule);
  const earlier = past.filter((run) => isRollout(run) && ruleNames(run.rule).some((name) => names.includes(name)));
  const same = earlier.find(
    (run) => conditionKey(run.rule) === conditionKey(rule) && equal(run.rule.serve, rule.serve),
  );
  return same ?? (isRollout(live.run) ? live.run : (earlier[0] ?? live.run));
}
