import type { ApplySettings } from '../apply/index.ts';
import { applyWithTurnOffsFirst } from '../apply/turn-offs.ts';
import { applyAndWait, type Timer } from '../apply/wait-for-milestones.ts';
import { openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { FlagplanError } from '../model/problems.ts';
import { asSavedPlan } from '../plan/saved-plan.ts';
import { scopeOf } from '../plan/scope.ts';
import type { ApplyResult } from '../plan/types.ts';

export { applyAndWait } from '../apply/wait-for-milestones.ts';
export type { Attribution, ChangedResource } from '../apply/index.ts';

export interface ApplyOptions extends CommonOptions, ApplySettings {
  /** Addresses, with globs. By default, everything. */
  readonly only?: readonly string[];
  /** Overwrite drift with what the files say. */
  readonly revertDrift?: boolean;
  /**
   * Also apply, on time, the milestones that come due within this many milliseconds. They are read from the default
   * branch, and neither `allow`, `revertDrift` nor `confirm` counts for them.
   */
  readonly wait?: number;
  /** The clock to wait on. By default, the real one. */
  readonly timer?: Timer;
  /** With `wait`: called with the result of each apply, as soon as it ends. */
  readonly onResult?: (result: ApplyResult) => void;
}

/** Makes the vendor follow the files, and records that in the ledger. */
export async function apply(options: ApplyOptions = {}): Promise<ApplyResult> {
  const { only, revertDrift, savedPlan, wait } = options;
  // Other functions take this option, so a caller could expect it to hold back the writes.
  if ('dryRun' in options && options.dryRun) throw new FlagplanError('apply has no dryRun. Call plan instead.');
  const folder = await openFolder(options.dir);
  const scope = scopeOf(savedPlan ? asSavedPlan(savedPlan).scope : { only, revertDrift });
  if (wait === undefined) return applyWithTurnOffsFirst(folder, scope, options);
  if (savedPlan) throw new FlagplanError('A saved plan holds no later milestones. Give either --plan or --wait.');

  const results: ApplyResult[] = [];
  await applyAndWait(folder, { ...options, wait }, async (files) => {
    // A guard was lifted for what its person saw, and not for an incident that comes during the wait.
    const result = await (files
      ? apply({ ...options, dir: files.dir, allow: [], revertDrift: false, confirm: undefined, wait: undefined })
      : applyWithTurnOffsFirst(folder, scope, options));
    results.push(result);
    options.onResult?.(result);
    return result;
  });
  const [first, ...later] = results as [ApplyResult, ...ApplyResult[]];
  return { ...first, later };
}
