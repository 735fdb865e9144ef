import { buildPlan } from '../engine/build-plan.ts';
import { withEndpoint } from '../engine/connect.ts';
import { openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import type { Allowed } from '../plan/checks/allowances.ts';
import { type Scope, scopeOf } from '../plan/scope.ts';
import type { Plan } from '../plan/types.ts';

export interface PlanOptions extends CommonOptions, Partial<Scope> {
  /** The guards to lift. */
  readonly allow?: Allowed;
  /** With `since`: show what the files change, without asking the vendor. */
  readonly offline?: boolean;
}

/** Works out what an apply would do. It cannot write to the vendor. */
export async function plan(options: PlanOptions = {}): Promise<Plan> {
  const folder = await openFolder(options.dir);
  const scope = scopeOf(options);
  // It brings the evaluation code with it, which a plan with no changes never needs.
  if (options.offline) return (await import('../engine/offline-plan.ts')).offlinePlan(folder, scope);
  return withEndpoint(folder.config, options, 'read', async (endpoint) => {
    const { review } = await buildPlan(folder, scope, endpoint);
    return review(options.allow ?? []);
  });
}
