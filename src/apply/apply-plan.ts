// The stage that writes. It claims the ledger, withdraws outdated approval requests, runs the steps, and records the
// outcome.
import { HeldClaim } from '../ledger/claim.ts';
import { type Ledger, serialise } from '../ledger/format.ts';
import { Journal, type JournalInput } from '../ledger/journal.ts';
import type { WritableGitContext } from '../ledger/load.ts';
import type { Address } from '../model/address.ts';
import type { Run } from '../model/audit-mark.ts';
import { equal } from '../model/json.ts';
import { messageOf } from '../model/problems.ts';
import { say, type Sentence } from '../model/sentence.ts';
import type { Note, Withdrawal } from '../model/step.ts';
import { manualCreationNotes } from '../plan/diff/manual-creation.ts';
import type { ApplyResult, Outcome } from '../plan/types.ts';
import type { Roster } from '../providers/bound/roster.ts';
import type { Provider } from '../providers/provider.ts';
import type { Urgency } from '../providers/urgency.ts';
import { auditComment, type Origin } from './comment.ts';
import { Runner } from './runner.ts';

export interface ApplyInput extends Omit<JournalInput, 'folder'> {
  readonly git: WritableGitContext;
  readonly provider: Provider;
  readonly urgency: Urgency;
  readonly roster: Roster;
  /** By resource: the pull request to name in the vendor's audit log. */
  readonly origins?: ReadonlyMap<Address, Origin>;
  readonly signal?: AbortSignal;
  readonly onOutcome?: (outcome: Outcome) => void;
}

/** Returns undefined, having written nothing, if another apply has moved the ledger since it was loaded. */
export async function applyPlan(input: ApplyInput): Promise<ApplyResult | undefined> {
  const { plan, changeSet, run, git, provider, urgency, origins, signal, onOutcome } = input;
  const journal = new Journal({ ...input, folder: git.repository.prefix });
  // Pending requests come from the merged files, so an apply of unmerged files must not withdraw them.
  const withdrawals = run.recorded ? plan.withdrawals : [];
  const writes = plan.steps.some((step) => step.blocks.length === 0) || withdrawals.length > 0;

  const withBindings = (ledger: Ledger): Ledger => ({ ...ledger, bindings: input.roster.bindingsFor(ledger.entries) });
  const opening = withBindings(journal.opening());
  const claim = writes ? await HeldClaim.take(git.store, git.tip, opening, run.id) : undefined;
  const isOurTurn = writes ? claim !== undefined : await saveIfChanged(opening, git, run);
  if (!isOurTurn) return undefined;

  const runner = new Runner({
    ...{ changeSet, plan, provider, urgency, signal, onOutcome },
    verifyClaim: async () => claim?.verify(),
    commentFor: (step) => auditComment(run, origins?.get(step.resource.address), journal.markOf(step)),
  });
  // A vendor may refuse a write that would break a request, so those go first. Only turn-offs are more urgent.
  await runner.run(({ phase }) => phase === 'turn-off');
  const unwithdrawn = runner.stopped ? [] : await withdraw(withdrawals, provider);
  const outcomes = await runner.run();
  const problems = [...(runner.stopped ? [runner.stopped] : []), ...unwithdrawn];
  const closing = (): Ledger => withBindings(journal.closing(outcomes, runner.writes));
  await claim?.release(closing(), commitMessage(run)).catch((error: unknown) => {
    problems.push(say`The outcome was not recorded, so the next apply will work out what landed. ${messageOf(error)}`);
  });

  const notes = [
    ...changeSet.resources.flatMap((resource) => manualCreationNotes(resource, changeSet.input)),
    ...problems.map((message): Note => ({ level: 'warning', message })),
  ];
  return { plan: { ...plan, withdrawals }, outcomes, recorded: run.recorded, finished: problems.length === 0, notes };
}

/** Records an apply that has nothing to write, which needs no claim. False if another writer got there first. */
async function saveIfChanged(ledger: Ledger, git: WritableGitContext, run: Run): Promise<boolean> {
  const isFirst = run.recorded && (git.tip === undefined || git.unpublished === true);
  if (!isFirst && equal({ ...serialise(ledger, true) }, { ...serialise(git.ledger, true) })) return true;
  return (await git.store.save(git.tip, ledger, commitMessage(run))) !== undefined;
}

function commitMessage({ recorded, commit = 'uncommitted files' }: Run): string {
  return `Apply ${recorded ? commit : 'unmerged files'}`;
}

/** Returns a sentence for each request that could not be withdrawn. */
async function withdraw(withdrawals: readonly Withdrawal[], provider: Provider): Promise<Sentence[]> {
  const problems: Sentence[] = [];
  for (const withdrawal of withdrawals) {
    await provider.withdraw(withdrawal).catch((error: unknown) => {
      problems.push(say`The approval request for ${withdrawal.address} could not be withdrawn: ${messageOf(error)}`);
    });
  }
  return problems;
}
