import type { ApplySettings } from '../apply/index.ts';
import { applyWithTurnOffsFirst } from '../apply/turn-offs.ts';
import { openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { asSavedPlan } from '../plan/saved-plan.ts';
import { scopeOf } from '../plan/scope.ts';
import type { ApplyResult } from '../plan/types.ts';

export type { Attribution, ChangedResource } from '../apply/index.ts';

export interface ApplyOptions extends CommonOptions, ApplySettings {
  /** Addresses, with globs. By default, everything. */
  readonly only?: readonly string[];
  /** Overwrite drift with what the files say. */
  readonly revertDrift?: boolean;
}

/** Makes the vendor follow the files, and records that in the ledger. */
export async function apply(options: ApplyOptions = {}): Promise<ApplyResult> {
  const { only, revertDrift, savedPlan } = options;
  const folder = await openFolder(options.dir);
  const scope = scopeOf(savedPlan ? asSavedPlan(savedPlan).scope : { only, revertDrift });
  return applyWithTurnOffsFirst(folder, scope, options);
}
