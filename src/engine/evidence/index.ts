import { PatternGuard } from '../../evaluate/patterns.ts';
import type { Note } from '../../model/step.ts';
import { policyObjections } from '../../plan/checks/policies.ts';
import type { Impact, Objection } from '../../plan/types.ts';
import type { Situation } from '../build-plan.ts';

export interface Assessment {
  readonly impact: readonly Impact[];
  readonly objections: readonly Objection[];
  readonly notes: readonly Note[];
}

/** Who a draft affects, and what the tests and the policies have against it. */
export async function assess(situation: Situation): Promise<Assessment> {
  const { workspace, desired, draft } = situation;
  if (draft.steps.length + desired.tests.length === 0) return { impact: [], objections: [], notes: [] };
  const guard = new PatternGuard();
  const breaches = policyObjections(draft, workspace.config.policies, (pattern, key) => guard.matches(pattern, key));
  const { foresee } = await import('./impact.ts');
  const foreseen = await foresee(situation, guard);
  return { ...foreseen, objections: [...foreseen.objections, ...breaches] };
}
