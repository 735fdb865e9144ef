// The part of an apply that writes: the claim, the steps, the withdrawals and the record.
import { auditComment, type Origin, type Run } from './comment.ts';
import type { Journal } from '../ledger/journal.ts';
import { Runner } from './runner.ts';
import { HeldClaim } from '../ledger/claim.ts';
import { type Ledger, serialise } from '../ledger/format.ts';
import type { LedgerStore } from '../ledger/store.ts';
import type { Address } from '../model/address.ts';
import { equal } from '../model/json.ts';
import { messageOf } from '../model/problems.ts';
import { say, type Sentence } from '../model/sentence.ts';
import type { Note, Withdrawal } from '../model/step.ts';
import type { ApplyResult, Plan } from '../plan/types.ts';
import type { Provider } from '../providers/provider.ts';
import type { Situation } from '../engine/build-plan.ts';

interface Execution {
  readonly situation: Situation;
  readonly store: LedgerStore;
  readonly plan: Plan;
  readonly journal: Journal;
  readonly run: Run;
  readonly origins?: ReadonlyMap<Address, Origin>;
}

/** Undefined when another apply moved the ledger first. Nothing has been written then. */
export async function execute(execution: Execution): Promise<ApplyResult | undefined> {
  const { situation, store, plan, journal, run } = execution;
  // The requests of the merged files are not an unmerged apply's to take back.
  const withdrawals = run.recorded ? plan.withdrawals : [];
  const writes = plan.steps.some((step) => step.blocks.length === 0) || withdrawals.length > 0;

  const opening = journal.opening();
  const claim = writes ? await HeldClaim.take(store, situation.books.tip, opening, run.id) : undefined;
  const opened = writes ? claim !== undefined : await saveIfNew(opening, execution);
  if (!opened) return undefined;

  const runner = runnerFor(execution, claim);
  const outcomes = await runner.run();
  const problems = runner.stopped ? [runner.stopped] : await withdraw(withdrawals, situation.provider);
  await claim?.release(journal.closing(outcomes), commitMessage(run)).catch((error: unknown) => {
    problems.push(say`The outcome was not recorded, so the next apply will work out what landed. ${messageOf(error)}`);
  });
  const notes = problems.map((message): Note => ({ level: 'warning', message }));
  return { plan: { ...plan, withdrawals }, outcomes, recorded: run.recorded, finished: problems.length === 0, notes };
}

/** An apply with nothing to write needs no claim. False when another writer got there first. */
async function saveIfNew(ledger: Ledger, { situation: { books }, store, run }: Execution): Promise<boolean> {
  const starts = run.recorded && (books.tip === undefined || books.unpublished === true);
  if (!starts && equal({ ...serialise(ledger, true) }, { ...serialise(books.ledger, true) })) return true;
  return (await store.save(books.tip, ledger, commitMessage(run))) !== undefined;
}

function commitMessage({ recorded, commit = 'uncommitted files' }: Run): string {
  return `Apply ${recorded ? commit : 'unmerged files'}`;
}

function runnerFor({ situation, plan, journal, run, origins }: Execution, claim: HeldClaim | undefined): Runner {
  const { signal, onProgress } = situation.workspace.options;
  let done = 0;
  return new Runner({
    draft: situation.draft,
    plan,
    provider: situation.provider,
    signal,
    verifyClaim: async () => claim?.verify(),
    commentFor: (step) => auditComment(run, origins?.get(step.resource.address), journal.markOf(step)),
    onOutcome(outcome) {
      onProgress?.({ type: 'outcome', outcome });
      onProgress?.({ type: 'progress', what: 'Applying', done: ++done, total: plan.steps.length });
    },
  });
}

/** Says which could not be taken back. */
async function withdraw(withdrawals: readonly Withdrawal[], provider: Provider): Promise<Sentence[]> {
  const problems: Sentence[] = [];
  for (const withdrawal of withdrawals) {
    await provider.withdraw(withdrawal).catch((error: unknown) => {
      problems.push(say`The approval request for ${withdrawal.address} could not be withdrawn: ${messageOf(error)}`);
    });
  }
  return problems;
}
