import { randomBytes } from 'node:crypto';
import type { Origin, Run } from '../apply/comment.ts';
import type { Address } from '../model/address.ts';
import { unique } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import { say, type Sentence } from '../model/sentence.ts';
import type { Note } from '../model/step.ts';
import { allowsEverywhere } from '../plan/checks/allowances.ts';
import { awaitedNotes } from '../plan/diff/manual-creation.ts';
import type { Allowance, ApplyResult, Guard, Plan } from '../plan/types.ts';
import { execute } from '../apply/apply-plan.ts';
import { hashFiles, openJournal } from '../apply/open-journal.ts';
import { unclaimedBooks } from '../apply/wait.ts';
import type { CommonOptions } from '../engine/options.ts';
import type { GitBooks } from '../ledger/load.ts';
import type { Selection } from '../engine/desired.ts';
import { whyUnmerged } from '../engine/default-branch.ts';
import { openPlanner, type Planner } from '../engine/planner.ts';
import { inSituation, type Situation } from '../engine/build-plan.ts';
import { asSavedPlan, assertUnchanged } from '../plan/saved-plan.ts';
import { openWorkspace } from '../engine/folder.ts';

export interface Attribution {
  readonly allow: readonly Allowance[];
  /** By resource: the pull request to name in the vendor's audit log. */
  readonly origins: ReadonlyMap<Address, Origin>;
}

export interface ApplyOptions extends CommonOptions {
  readonly only?: readonly string[];
  readonly allow?: readonly (Guard | Allowance)[];
  readonly revertDrift?: boolean;
  /** Go ahead only if the plan is still this one. Its scope replaces `only` and `revertDrift`. */
  readonly savedPlan?: Plan;
  /** Asked before the first write. It answers with the further guards to lift, or with `false` to write nothing. */
  readonly confirm?: (plan: Plan) => Promise<readonly Guard[] | false>;
  /** Given each changed resource with the commits that changed it since it was last applied, newest first. */
  readonly attribute?: (resources: { address: Address; commits: string[] }[]) => Promise<Attribution>;
}

type Allowed = readonly (Guard | Allowance)[];

/** Makes the vendor follow the files, and records that in the ledger. */
export async function apply(options: ApplyOptions = {}): Promise<ApplyResult> {
  const workspace = await openWorkspace(options);
  const scope = options.savedPlan
    ? asSavedPlan(options.savedPlan).scope
    : { only: options.only, revertDrift: options.revertDrift };
  for (;;) {
    // The ledger is read before the vendor: had another apply run in between, the claim would then fail.
    const books = await unclaimedBooks(workspace);
    const result = await inSituation(workspace, books, { ...scope, access: 'write' }, (situation) =>
      applyOnce(situation, books, scope, options),
    );
    if (result) return result;
  }
}

/** Undefined when another apply moved the ledger first, so that the plan has to be made again. */
async function applyOnce(
  situation: Situation,
  books: GitBooks,
  selection: Selection,
  options: ApplyOptions,
): Promise<ApplyResult | undefined> {
  const blobs = await hashFiles(books.repository, situation.desired);
  const unmerged = await whyUnmerged(situation, books.repository, blobs);
  const planner = await openPlanner(situation, selection);
  const attribution = await attributionOf(situation, planner, options);
  const { plan, allow } = await agreedPlan(planner, [...(options.allow ?? []), ...(attribution?.allow ?? [])], options);

  const whyUnrecorded = unmerged ?? whyOutdated(planner, allow);
  const run: Run = { id: randomBytes(4).toString('hex'), commit: books.head, recorded: whyUnrecorded === undefined };
  const journal = openJournal({ situation, plan, run, blobs, folder: books.repository.prefix });
  const result = await execute({ situation, store: books.store, plan, journal, run, origins: attribution?.origins });
  const leftOut = situation.draft.resources.flatMap((resource) => awaitedNotes(resource, situation.draft.input));
  return result && { ...result, notes: [...unrecordedNotes(whyUnrecorded), ...leftOut, ...result.notes] };
}

async function attributionOf(
  { draft }: Situation,
  { provenance }: Planner,
  { attribute }: ApplyOptions,
): Promise<Attribution | undefined> {
  if (!attribute || !provenance) return undefined;
  const resources = [];
  for (const { address, declared } of unique(draft.steps.map((step) => step.resource))) {
    resources.push({ address, commits: await provenance.commitsChanging(address, declared) });
  }
  return attribute(resources);
}

/** The plan, once it matches the saved one and is confirmed, with all the guards that were lifted for it. */
async function agreedPlan(
  planner: Planner,
  given: Allowed,
  { savedPlan, confirm }: ApplyOptions,
): Promise<{ plan: Plan; allow: Allowed }> {
  const plan = await planner.plan(given);
  if (savedPlan) assertUnchanged(savedPlan, plan);
  if (!confirm || plan.steps.length + plan.withdrawals.length === 0) return { plan, allow: given };

  const lifted = await confirm(plan);
  if (!lifted) throw new FlagplanError('Not confirmed. Nothing was written.');
  const allow = [...given, ...lifted];
  return { plan: await planner.plan(allow), allow };
}

function whyOutdated({ facts: { newer } }: Planner, allow: Allowed): Sentence | undefined {
  if (!newer || allowsEverywhere(allow, 'older-commit')) return undefined;
  return say`commit ${newer.commit.slice(0, 7)} was applied after them`;
}

function unrecordedNotes(why: Sentence | undefined): Note[] {
  if (!why) return [];
  const message = say`The ledger's values were left alone, because these are not the merged files: ${why}. What was written shows as drift until it is merged, and no merge undoes it.`;
  return [{ level: 'warning', message }];
}
