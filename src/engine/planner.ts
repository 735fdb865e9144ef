import { say } from '../model/sentence.ts';
import type { Note } from '../model/step.ts';
import { indexAllowances } from '../plan/checks/allowances.ts';
import { clearances } from '../plan/checks/blocks.ts';
import type { ChangeSet } from '../plan/diff/index.ts';
import { finishPlan } from '../plan/describe/plan.ts';
import { type GuardFacts, trippedGuards } from '../plan/checks/guards.ts';
import type { DiffStep } from '../plan/diff/steps.ts';
import { type Allowance, type Block, type Guard, type Plan, PLAN_VERSION } from '../plan/types.ts';
import type { Workspace } from './folder.ts';
import { assess } from './evidence/index.ts';
import type { GitContext } from '../ledger/load.ts';
import type { Desired, Selection } from './desired.ts';
import { guardFacts, lastMoves } from './evidence/guards.ts';
import { ResourceHistory } from './history.ts';
import { reviewDraft } from './evidence/previews.ts';
import { saysTheSame } from './folder-at-commit.ts';
import type { Situation } from './build-plan.ts';

export interface Planner {
  readonly facts: GuardFacts;
  readonly provenance?: ResourceHistory;
  /** The plan with these guards lifted. Asking again with others reads almost nothing anew. */
  plan(allow: readonly (Guard | Allowance)[]): Promise<Plan>;
}

export async function openPlanner(situation: Situation, selection: Selection): Promise<Planner> {
  const { workspace, books, desired, draft, ledger } = situation;
  const { repository, head } = books;
  const provenance =
    repository && head ? new ResourceHistory(repository, head, workspace.config, ledger.entries) : undefined;
  const [facts, review, assessment] = await Promise.all([
    guardFacts(situation, provenance),
    reviewDraft(situation),
    assess(situation),
  ]);
  const trips = trippedGuards(draft, facts, workspace.config.guards);
  const rejections = new Map<string, Block>();
  for (const { id, resource, changes } of draft.steps) {
    const reason = review.steps.get(id)?.refusal;
    if (reason) rejections.set(id, { by: 'refused', reason, place: resource.declared?.source.locate(changes[0]) });
  }

  return {
    facts,
    provenance,
    async plan(allow) {
      const allowances = indexAllowances(allow);
      const movedAt = await lastMoves(situation, trips, allowances);
      const cleared = clearances(draft, { trips, rejections, objections: assessment.objections, allowances, movedAt });
      return {
        ...planHeader(workspace, books, desired, draft, selection),
        ...finishPlan(draft, (step) => ({
          ...(cleared.get(step) ?? { blocks: [], lifted: [] }),
          requests: review.steps.get(step.id)?.requests ?? [],
          approval: review.steps.get(step.id)?.approval,
          earlier: isEarlier(step, desired) || undefined,
        })),
        withdrawals: review.withdrawals,
        impact: assessment.impact,
        objections: assessment.objections,
        notes: [...ledgerNotes(situation), ...draft.notes, ...review.notes, ...assessment.notes],
      };
    },
  };
}

type Header = Omit<Plan, 'steps' | 'drift' | 'totals' | 'withdrawals' | 'impact' | 'objections' | 'notes'>;

export function planHeader(
  { config }: Workspace,
  books: GitContext,
  desired: Desired,
  { input }: ChangeSet,
  { only = [] }: Selection,
): Header {
  return {
    version: PLAN_VERSION,
    provider: config.provider,
    project: config.project,
    createdAt: input.now,
    commit: books.head,
    files: desired.digest,
    scope: { only, since: desired.since?.commit, revertDrift: input.revertDrift },
    live: true,
    environments: config.environments.flatMap((key) => input.environments.filter((each) => each.key === key)),
    changed: desired.since?.changed,
    diagnostics: desired.diagnostics,
  };
}

function isEarlier({ resource, changes, action }: DiffStep, { since }: Desired): boolean {
  if (!since) return false;
  const [before, now] = [since.declared.get(resource.address), resource.declared];
  if (action === 'remove' && !now) return !before;
  return changes.every(({ environment, field }) => saysTheSame(before, now, { environment, field }));
}

function ledgerNotes({ books, draft }: Situation): Note[] {
  const takesOver = draft.steps.some(({ differences }) => differences.some(({ verdict }) => verdict === 'takeover'));
  if (books.tip !== undefined || !takesOver) return [];
  const message = books.repository
    ? say`There is no ledger yet, so a change in a file cannot be told from one at the vendor. The first apply of unchanged files starts it.`
    : say`This folder is not in a git repository, so there is no ledger to tell a change in a file from one at the vendor.`;
  return [{ level: 'info', message }];
}
