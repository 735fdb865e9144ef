import { type ApplySettings, tryApply } from '../apply/index.ts';
import { describeTurnOffs, turnOffScope } from '../apply/turn-offs.ts';
import { withEndpoint } from '../engine/connect.ts';
import { type Folder, openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { loadLedger } from '../ledger/load.ts';
import { InvalidFilesError, messageOf } from '../model/problems.ts';
import { asSavedPlan } from '../plan/saved-plan.ts';
import { type Scope, scopeOf } from '../plan/scope.ts';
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
  try {
    return await applyInTurn(folder, scope, options);
  } catch (error) {
    if (!(error instanceof InvalidFilesError) || savedPlan) throw error;
    throw new InvalidFilesError(error.diagnostics, await applyTurnOffs(folder, scope, options));
  }
}

/** Plans and applies, and starts over whenever another apply gets in first. */
async function applyInTurn(folder: Folder, scope: Scope, options: ApplyOptions): Promise<ApplyResult> {
  for (;;) {
    const result = await withEndpoint(folder.config, options, 'write', (endpoint) =>
      tryApply(folder, scope, endpoint, options),
    );
    if (result) return result;
  }
}

/** Applies the turn-offs of the files that hold no error, and says what became of them. */
async function applyTurnOffs(folder: Folder, scope: Scope, options: ApplyOptions): Promise<string | undefined> {
  const narrowed = await withEndpoint(folder.config, options, 'write', async ({ origin }) =>
    turnOffScope(folder, (await loadLedger(folder, origin)).ledger, scope),
  ).catch(() => undefined);
  if (!narrowed) return undefined;
  return applyInTurn(folder, narrowed, options).then(
    ({ outcomes }) => describeTurnOffs(outcomes),
    (error: unknown) => `The turn-off of ${narrowed.only.join(', ')} was not applied: ${messageOf(error)}`,
  );
}
