import { own, unique } from '../../model/json.ts';
import { plain, say, type Sentence } from '../../model/sentence.ts';
import { servedBy } from '../../kinds/targeting/refs.ts';
import { pairRules } from '../../kinds/targeting/rules.ts';
import { percentOf, ruleName } from '../../kinds/targeting/sentences.ts';
import { FULL_WEIGHT, type Serve, type VariationRef } from '../../kinds/targeting/types.ts';
import { baselineOf } from '../serving/seniority.ts';
import type { Breach, PolicySubject } from './policy-subject.ts';

/** The `maxRolloutStep` policy: finds rollouts in which a variation gains more than `most` percentage points. */
export function rolloutSteps(most: number, subject: PolicySubject): Breach[] {
  const changed = subject.changes.filter(({ field }) => field === 'rules' || field === 'fallthrough');
  return unique(changed.flatMap(({ environment }) => environment ?? [])).flatMap((environment) => {
    const [before = {}, after = {}] = [subject.before, subject.after].map((flag) =>
      own(flag?.environments, environment),
    );
    const { rules = [] } = after;
    // It may grow by any amount. Live decides which it is, so that a change cannot name its own launch as the baseline.
    const baseline = baselineOf(subject.before ?? subject.after, environment);
    const isChanged = (name: string): boolean =>
      changed.some((each) => each.environment === environment && each.field === name);
    const pairs = pairRules(before.rules ?? [], rules);

    const check = (name: Sentence, from: Serve | undefined, to: Serve, path: Omit<Breach, 'message'>): Breach[] =>
      servedBy(to)
        .filter((ref) => ref !== baseline && weightOf(to, ref) - weightOf(from, ref) > Math.round(most * 1000))
        .slice(0, 1)
        .map((ref) => {
          const [old, next] = [percentOf(weightOf(from, ref)), percentOf(weightOf(to, ref))];
          const growth = say`${name} goes from ${old}% to ${next}% ${subject.label(ref)}`;
          const limit = Number((old + most).toFixed(3));
          const message = say`In ${environment}, ${growth}, and a step may be ${most} points at most. Go to ${limit}% first.`;
          return { ...path, environment, message };
        });

    const inRules = (isChanged('rules') ? rules : []).flatMap((rule, index) => {
      const was = before.rules?.[pairs[index] ?? -1];
      const served = was && !was.disabled ? was.serve : undefined;
      if (rule.disabled || !isRamp(served, rule.serve)) return [];
      // A new rule is compared with the default rule, which is assumed to have served its contexts until now.
      return check(ruleName(rule, index), served ?? before.fallthrough, rule.serve, {
        field: 'rules',
        within: [index, 'serve'],
      });
    });
    const [from, to] = [before.fallthrough, after.fallthrough];
    const isLaunch = weightOf(from, 'false') === FULL_WEIGHT && weightOf(to, 'true') === FULL_WEIGHT;
    if (!to || !isChanged('fallthrough') || !(isRamp(from, to) || isLaunch)) return inRules;
    return [...inRules, ...check(plain('the default rule'), from, to, { field: 'fallthrough' })];
  });
}

function isRamp(from: Serve | undefined, to: Serve): boolean {
  return 'rollout' in to || (from !== undefined && 'rollout' in from);
}

function weightOf(serve: Serve | undefined, ref: VariationRef): number {
  if (!serve || 'managedBy' in serve) return 0;
  return 'rollout' in serve ? (own(serve.rollout, ref) ?? 0) : Number(serve.variation === ref) * FULL_WEIGHT;
}
