import { type ApplySettings, tryApply } from '../apply/index.ts';
import { withEndpoint } from '../engine/connect.ts';
import { openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { asSavedPlan } from '../plan/saved-plan.ts';
import { scopeOf } from '../plan/scope.ts';
import type { ApplyResult } from '../plan/types.ts';

export type { Attribution } from '../apply/index.ts';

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
  for (;;) {
    const result = await withEndpoint(folder.config, options, 'write', (endpoint) =>
      tryApply(folder, scope, endpoint, options),
    );
    if (result) return result;
  }
}
