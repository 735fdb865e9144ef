import type { Allowance, Guard, Plan } from '../plan/types.ts';
import type { CommonOptions } from '../engine/options.ts';
import { loadLedger } from '../ledger/load.ts';
import { offlinePlan } from '../engine/offline-plan.ts';
import { openPlanner } from '../engine/planner.ts';
import { type DraftOptions, inSituation } from '../engine/build-plan.ts';
import { openWorkspace } from '../engine/folder.ts';

export interface PlanOptions extends CommonOptions, DraftOptions {
  /** The guards to lift. */
  readonly allow?: readonly (Guard | Allowance)[];
  /** With `since`: show what the files change, without asking the vendor. */
  readonly offline?: boolean;
}

/** Works out what an apply would do. It cannot write to the vendor. */
export async function plan(options: PlanOptions = {}): Promise<Plan> {
  const workspace = await openWorkspace(options);
  if (options.offline) return offlinePlan(workspace, options);
  return inSituation(workspace, loadLedger(workspace), { ...options, access: 'read' }, async (situation) =>
    (await openPlanner(situation, options)).plan(options.allow ?? []),
  );
}
