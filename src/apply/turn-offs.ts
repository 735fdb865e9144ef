import { withEndpoint } from '../engine/connect.ts';
import type { Folder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { turnOffScope } from '../engine/turn-off-scope.ts';
import { loadLedger } from '../ledger/load.ts';
import { messageOf } from '../model/problems.ts';
import type { Scope } from '../plan/scope.ts';
import type { Outcome } from '../plan/types.ts';
import { applyInTurn, type ApplySettings } from './index.ts';

/** Applies the turn-offs of the files that hold no error, and says what became of them. */
export async function applyTurnOffs(
  folder: Folder,
  scope: Scope,
  options: ApplySettings & CommonOptions,
): Promise<string | undefined> {
  // If the ledger cannot be read either, the errors in the files are still the ones to report.
  const narrowed = await withEndpoint(folder.config, options, 'write', async ({ origin }) =>
    turnOffScope(folder, (await loadLedger(folder, origin)).ledger, scope),
  ).catch(() => undefined);
  if (!narrowed) return undefined;
  return applyInTurn(folder, narrowed, options).then(
    ({ outcomes }) => describeTurnOffs(outcomes),
    (error: unknown) => `The turn-off of ${narrowed.only.join(', ')} was not applied: ${messageOf(error)}`,
  );
}

/** Says what became of the turn-offs. Undefined if none was tried. */
function describeTurnOffs(outcomes: readonly Outcome[]): string | undefined {
  const turnOffs = outcomes.filter(({ step }) => step.endsWith('#turn-off'));
  const results = turnOffs.map(({ address, status, detail }) =>
    status === 'applied'
      ? `${address} was turned off.`
      : `The turn-off of ${address} is ${status}. ${detail?.text ?? ''}`.trim(),
  );
  return results.length > 0 ? `${results.join(' ')} Nothing else was changed.` : undefined;
}
