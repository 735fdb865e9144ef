// The stage that writes. It claims the ledger, withdraws outdated approval requests, runs the steps, and records the
// outcome. An apply that has nothing to write takes no claim.
import { HeldClaim } from '../ledger/claim.ts';
import type { Ledger } from '../ledger/format.ts';
import { Journal, type JournalInput } from '../ledger/journal.ts';
import type { WritableGitContext } from '../ledger/load.ts';
import { isNews } from '../ledger/news.ts';
import type { Address } from '../model/address.ts';
import type { Run } from '../model/audit-mark.ts';
import type { Config } from '../model/config.ts';
import { messageOf } from '../model/problems.ts';
import { say, type Sentence } from '../model/sentence.ts';
import type { Note, Withdrawal } from '../model/step.ts';
import { manualCreationNotes } from '../plan/diff/manual-creation.ts';
import type { ApplyResult, Outcome, Plan } from '../plan/types.ts';
import type { Roster } from '../providers/bound/roster.ts';
import type { Provider } from '../providers/provider.ts';
import type { Urgency } from '../providers/urgency.ts';
import { auditComment, type Origin } from './comment.ts';
import { Runner, type RunSettings } from './runner.ts';

export interface ApplyInput extends Omit<JournalInput, 'folder'> {
  readonly config: Config;
  readonly git: WritableGitContext;
  readonly provider: Provider;
  readonly urgency: Urgency;
  readonly roster: Roster;
  /** By resource: the pull request to name in the vendor's audit log. */
  readonly origins?: ReadonlyMap<Address, Origin>;
  readonly signal?: AbortSignal;
  readonly onOutcome?: (outcome: Outcome) => void;
}

/** The outcome of each step, and a sentence for each thing that kept the apply from finishing. */
interface Report {
  readonly outcomes: Outcome[];
  readonly problems: readonly Sentence[];
}

/** Returns undefined, having written nothing, if another apply has moved the ledger since it was loaded. */
export async function applyPlan(input: ApplyInput): Promise<ApplyResult | undefined> {
  const { changeSet, run, git, provider } = input;
  // Pending requests come from the merged files, so an apply of unmerged files must not withdraw them.
  const plan = { ...input.plan, withdrawals: run.recorded ? input.plan.withdrawals : [] };
  const apply = new Apply({ ...input, plan }, new Journal({ ...input, folder: git.repository.prefix }));

  // A step that waits for a reviewer is looked at afresh all the same. If that calls for a write, the run starts again.
  const idle = expectsWrites(plan) ? undefined : await provider.withoutWriting(() => apply.lookAtSteps());
  const report = await (idle ? apply.recordIfNews(idle) : apply.write());
  if (!report) return undefined;

  const { outcomes, problems } = report;
  const notes = [
    ...changeSet.resources.flatMap((resource) => manualCreationNotes(resource, changeSet.input)),
    // The ledger now has what was adopted, so no later plan repeats these.
    ...changeSet.resources.flatMap(({ address, live }) => live?.notes?.map((note) => ({ ...note, address })) ?? []),
    ...problems.map((message): Note => ({ level: 'warning', message })),
  ];
  return { plan, outcomes, recorded: run.recorded, finished: problems.length === 0, notes };
}

/** False if every step is blocked, waits for a reviewer, or needs a step that does. */
function expectsWrites({ steps, withdrawals }: Plan): boolean {
  const held = new Set<string>();
  // A step comes after those that it needs.
  for (const { id, blocks, approval, requests, needs } of steps) {
    if (blocks.length > 0 || (approval && requests.length === 0) || needs.some((each) => held.has(each))) held.add(id);
  }
  return held.size < steps.length || withdrawals.length > 0;
}

class Apply {
  readonly #input: ApplyInput;
  readonly #journal: Journal;

  constructor(input: ApplyInput, journal: Journal) {
    this.#input = input;
    this.#journal = journal;
  }

  /** Claims the ledger, writes, and records the outcome. Undefined if another apply got there first. */
  async write(): Promise<Report | undefined> {
    const { plan, run, git, provider, onOutcome } = this.#input;
    const claim = await HeldClaim.take(git.store, git.tip, this.#withBindings(this.#journal.opening()), run.id);
    if (!claim) return undefined;

    const runner = this.#runner({ verifyClaim: () => claim.verify(), onOutcome });
    // A vendor may refuse a write that would break a request, so those go first. Only turn-offs are more urgent.
    await runner.run(({ phase }) => phase === 'turn-off');
    const unwithdrawn = runner.stopped ? [] : await withdraw(plan.withdrawals, provider);
    const outcomes = await runner.run();
    const problems = [...(runner.stopped ? [runner.stopped] : []), ...unwithdrawn];
    const closing = this.#withBindings(this.#journal.closing(outcomes, runner.writes));
    await claim.release(closing, commitMessage(run)).catch((error: unknown) => {
      problems.push(
        say`The outcome was not recorded, so the next apply will work out what landed. ${messageOf(error)}`,
      );
    });
    return { outcomes, problems };
  }

  /** Runs the steps with no claim, for a caller that lets no write through. */
  async lookAtSteps(): Promise<Report> {
    const runner = this.#runner({ verifyClaim: () => Promise.resolve() });
    const outcomes = await runner.run();
    return { outcomes, problems: runner.stopped ? [runner.stopped] : [] };
  }

  /** Ends an apply that wrote nothing. Undefined if it has something to record, and another apply got there first. */
  async recordIfNews(report: Report): Promise<Report | undefined> {
    const { changeSet, run, git, config, blobs, onOutcome } = this.#input;
    const ledger = this.#withBindings(this.#journal.closing(report.outcomes));
    const isFirst = run.recorded && (git.tip === undefined || git.unpublished === true);
    if (isFirst || (await isNews(ledger, { git, resources: changeSet.resources, config, blobs }))) {
      if ((await git.store.save(git.tip, ledger, commitMessage(run))) === undefined) return undefined;
    }
    for (const outcome of report.outcomes) onOutcome?.(outcome);
    return report;
  }

  #runner(settings: Pick<RunSettings, 'verifyClaim' | 'onOutcome'>): Runner {
    const { changeSet, plan, provider, urgency, signal, run, origins } = this.#input;
    return new Runner({
      ...{ changeSet, plan, provider, urgency, signal, ...settings },
      commentFor: (step) => auditComment(run, origins?.get(step.resource.address), this.#journal.markOf(step)),
    });
  }

  #withBindings(ledger: Ledger): Ledger {
    return { ...ledger, bindings: this.#input.roster.bindingsFor(ledger.entries) };
  }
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
