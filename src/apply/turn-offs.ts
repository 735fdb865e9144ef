// Nothing but the flag itself may hold up a turn-off. So if the whole plan cannot be made, because a file is invalid or
// a read fails, or if it takes long, the turn-offs are applied in a run of their own that reads next to nothing.
import { withEndpoint } from '../engine/connect.ts';
import type { Folder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { turnOffScope } from '../engine/turn-off-scope.ts';
import { loadLedger } from '../ledger/load.ts';
import { resourceOf } from '../model/address.ts';
import type { Capabilities } from '../model/capabilities.ts';
import { unique } from '../model/json.ts';
import { FlagplanError, InvalidFilesError, messageOf } from '../model/problems.ts';
import type { Scope } from '../plan/scope.ts';
import type { ApplyResult, Outcome } from '../plan/types.ts';
import { isFailedRead, whyUnread } from '../providers/errors.ts';
import { vendorNamed } from '../providers/index.ts';
import { applyInTurn, type ApplySettings, TurnOffIsWaiting } from './index.ts';

type Options = ApplySettings & CommonOptions;

/** What became of a run of turn-offs. It has neither if there was nothing to turn off. */
interface TurnOffRun {
  readonly result?: ApplyResult;
  readonly summary?: string;
}

export async function applyWithTurnOffsFirst(folder: Folder, scope: Scope, options: Options): Promise<ApplyResult> {
  // A saved plan is applied whole or not at all.
  if (options.savedPlan) return applyInTurn(folder, scope, options);
  try {
    return await applyInTurn(folder, scope, { ...options, yieldsToTurnOffs: true });
  } catch (error) {
    const isInTheWay = error instanceof TurnOffIsWaiting || error instanceof InvalidFilesError || isFailedRead(error);
    if (!isInTheWay || (options.signal?.aborted && !(error instanceof TurnOffIsWaiting))) throw error;
    const { result, summary } = await applyTurnOffs(folder, scope, options);
    if (result) options.onTurnOffs?.(result);
    if (!(error instanceof TurnOffIsWaiting)) throw withSummary(error, summary);
    const rest = await applyInTurn(folder, scope, options).catch((later: unknown) => {
      throw withSummary(later, summary);
    });
    return result ? joinRuns(result, rest) : rest;
  }
}

/** Applies the turn-offs of the files that hold no error. */
async function applyTurnOffs(folder: Folder, scope: Scope, options: Options): Promise<TurnOffRun> {
  // If the ledger cannot be read either, the first error is still the one to report.
  const narrowed = await withEndpoint(folder.config, options, 'write', async ({ origin }) =>
    turnOffScope(folder, await loadLedger(folder, origin), scope),
  ).catch(() => undefined);
  if (!narrowed) return {};
  const onProgress: Options['onProgress'] = (event) => {
    if (event.type !== 'outcome' || isTurnOff(event.outcome)) options.onProgress?.(event);
  };
  return applyInTurn(folder, narrowed, { ...options, onProgress }).then(
    async (result) => ({ result, summary: describeTurnOffs(result, await vendorNamed(folder.config.provider)) }),
    (error: unknown) => ({
      summary: `The turn-off of ${narrowed.only.join(', ')} was not applied: ${messageOf(error)}`,
    }),
  );
}

function isTurnOff({ step }: Outcome): boolean {
  return step.endsWith('#turn-off');
}

/** Says what became of the turn-offs. Undefined if none was tried. */
function describeTurnOffs({ plan, outcomes }: ApplyResult, { fileOnly }: Capabilities): string | undefined {
  const results = outcomes.filter(isTurnOff).map(({ step, address, status, detail }) => {
    if (status !== 'applied') return `The turn-off of ${address} is ${status}. ${detail?.text ?? ''}`.trim();
    const fields = plan.steps.find(({ id }) => id === step)?.changes.map(({ field }) => field) ?? [];
    const joined = unique(fields).filter((field) => field !== 'enabled' && !fileOnly.flag?.includes(field));
    return `${address} was turned off${joined.map((field) => `, and got its new ${field}`).join('')}.`;
  });
  return results.length > 0 ? `${results.join(' ')} Nothing else was changed.` : undefined;
}

function withSummary(error: unknown, summary: string | undefined): unknown {
  if (error instanceof InvalidFilesError) return new InvalidFilesError(error.diagnostics, summary);
  if (summary === undefined || !(error instanceof Error)) return error;
  return new FlagplanError(`${whyUnread(error)} ${summary}`, { cause: error });
}

/** One result for both runs. The second has planned again whatever the first did not apply. */
function joinRuns(first: ApplyResult, rest: ApplyResult): ApplyResult {
  const { plan } = rest;
  const outcomes = first.outcomes.filter(
    ({ step, status }) => status === 'applied' && !plan.steps.some(({ id }) => id === step),
  );
  const steps = first.plan.steps.filter(({ id }) => outcomes.some(({ step }) => step === id));
  const onlyTurnedOff = unique(steps.map(({ address }) => resourceOf(address))).filter(
    (resource) => !plan.steps.some(({ address }) => resourceOf(address) === resource),
  ).length;
  const { update, unchanged } = plan.totals;
  const totals = { ...plan.totals, update: update + onlyTurnedOff, unchanged: Math.max(0, unchanged - onlyTurnedOff) };
  return {
    ...rest,
    plan: { ...plan, totals, steps: [...steps, ...plan.steps] },
    outcomes: [...outcomes, ...rest.outcomes],
  };
}
