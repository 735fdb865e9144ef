// An apply: wait for the ledger, build the plan, have it agreed to, and write it.
import { randomBytes } from 'node:crypto';
import { buildPlan, type PlanBuild } from '../engine/build-plan.ts';
import { type Endpoint, withEndpoint } from '../engine/connect.ts';
import { whyUnmerged } from '../engine/default-branch.ts';
import type { Folder } from '../engine/folder.ts';
import type { PullRequestOf } from '../engine/history/squashes.ts';
import type { CommonOptions } from '../engine/options.ts';
import { mayTurnOff } from '../engine/turn-off-scope.ts';
import { hashFiles } from '../ledger/file-blobs.ts';
import { loadLedger } from '../ledger/load.ts';
import { withRenames } from '../ledger/renames.ts';
import { type Address, parseAddress, within } from '../model/address.ts';
import type { Run } from '../model/audit-mark.ts';
import { unique } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import { say, type Sentence } from '../model/sentence.ts';
import type { Note } from '../model/step.ts';
import { type Allowed, allowsEverywhere } from '../plan/checks/allowances.ts';
import type { Evidence } from '../plan/checks/evidence.ts';
import { checkPlan } from '../plan/checks/index.ts';
import { changedUnits } from '../plan/diff/sides.ts';
import type { Capabilities } from '../model/capabilities.ts';
import type { DesiredState } from '../plan/diff/states.ts';
import { assertUnchanged } from '../plan/saved-plan.ts';
import type { Scope } from '../plan/scope.ts';
import type { Allowance, ApplyResult, Guard, Outcome, Plan } from '../plan/types.ts';
import { applyPlan } from './apply-plan.ts';
import type { Origin } from './comment.ts';
import { waitForLedger } from './wait.ts';

/** What the pull requests behind an apply add to it. */
export interface Attribution {
  readonly allow: readonly Allowance[];
  /** By resource: the pull request to name in the vendor's audit log. */
  readonly origins: ReadonlyMap<Address, Origin>;
}

export interface ChangedResource {
  readonly address: Address;
  /** The commits that changed it since it was last applied, newest first. */
  readonly commits: string[];
  /** The same commits, each with the units that it changed. */
  readonly edits: readonly {
    readonly commit: string;
    readonly units: readonly Address[];
    /** True if the commit only declared a milestone, which has now come due. */
    readonly isMilestone?: boolean;
  }[];
}

export interface ApplySettings extends Pick<CommonOptions, 'signal' | 'onProgress'> {
  /** The guards to lift. */
  readonly allow?: Allowed;
  /** Go ahead only if the plan is still this one. Its scope replaces `only` and `revertDrift`. */
  readonly savedPlan?: Plan;
  /** Called before the first write. It returns `true` or further guards to lift, or else `false` to write nothing. */
  readonly confirm?: (plan: Plan) => Promise<readonly Guard[] | boolean>;
  /** Called with each resource that has a step, before the guards judge it. */
  readonly attribute?: (resources: ChangedResource[]) => Promise<Attribution>;
  /** Finds the pull request behind a squashed commit, so that the change is dated by that pull request's own commits. */
  readonly pullRequestOf?: PullRequestOf;
  /** Called if turn-offs had to be applied ahead of the rest, which may then fail. */
  readonly onTurnOffs?: (result: ApplyResult) => void;
}

/** Thrown, with nothing written, when the files ask for a turn-off and the plan's reads are slow. */
export class TurnOffIsWaiting extends Error {}

interface RunOptions extends ApplySettings, CommonOptions {
  /** Throw `TurnOffIsWaiting` rather than let a turn-off wait for slow reads. */
  readonly yieldsToTurnOffs?: boolean;
}

/** Plans and applies, and starts over whenever another apply gets in first. */
export async function applyInTurn(folder: Folder, scope: Scope, options: RunOptions): Promise<ApplyResult> {
  const turningOff = scope.validFiles ? scope.only.map((address) => parseAddress(address).key) : [];
  for (;;) {
    const result = await withEndpoint(folder.config, options, 'write', (endpoint) =>
      endpoint.urgency.whileTurningOff(turningOff, () => tryApply(folder, scope, endpoint, options)),
    );
    if (result) return result;
  }
}

/** Returns undefined, having written nothing, if another apply got in first. */
async function tryApply(
  folder: Folder,
  scope: Scope,
  endpoint: Endpoint,
  settings: RunOptions,
): Promise<ApplyResult | undefined> {
  const { signal, onProgress, pullRequestOf, confirm } = settings;
  // The ledger is loaded before the vendor is read. If another apply runs in between, taking the claim then fails.
  const git = await waitForLedger(
    () => loadLedger(folder, endpoint.origin),
    signal,
    ({ host, expiresAt }) => onProgress?.({ type: 'claimed', host, expiresAt }),
  );
  let onFiles: (files: DesiredState) => void = () => undefined;
  const waitingTurnOff = new Promise<never>((_, reject) => {
    onFiles = (files) => {
      if (settings.yieldsToTurnOffs && mayTurnOff(files, git.ledger))
        void endpoint.slowReads.then(() => reject(new TurnOffIsWaiting()));
    };
  });
  const building = buildPlan(folder, scope, endpoint, { git, pullRequestOf, isUnattended: !confirm, onFiles });
  const build = await Promise.race([building, waitingTurnOff]);
  const { provider } = build;
  const blobs = await hashFiles(git.repository, build.changeSet.input);
  const unmerged = await whyUnmerged(git, folder.config, blobs);

  const attribution = await attributionOf(build, settings);
  const given = [...(settings.allow ?? []), ...(attribution?.allow ?? [])];
  const { plan: proposed, changeSet, evidence } = await Promise.race([build.finish(given), waitingTurnOff]);
  const lifted = await agreeTo(proposed, changeSet.input.capabilities, settings);
  const allowed = [...given, ...lifted];
  const plan = lifted.length > 0 ? checkPlan(changeSet, evidence, folder.config, allowed) : proposed;

  const whyUnrecorded = unmerged ?? whyOutdated(evidence, allowed);
  const run: Run = { id: randomBytes(4).toString('hex'), commit: git.head, recorded: whyUnrecorded === undefined };
  // A new key counts once it is merged.
  const oldKeys = new Map([...build.renames].map(([from, to]) => [to, from]));
  const ledger = run.recorded ? build.ledger : withRenames(build.ledger, oldKeys);
  const result = await applyPlan({
    ...{ plan, changeSet, evidence, ledger, run, blobs, git, provider, signal },
    config: folder.config,
    urgency: endpoint.urgency,
    roster: await build.roster(),
    origins: attribution?.origins,
    onOutcome: outcomeReporter(plan, settings),
  });
  return result && { ...result, notes: [...unrecordedNotes(whyUnrecorded), ...result.notes] };
}

function attributionOf({ changeSet }: PlanBuild, { attribute }: ApplySettings): Promise<Attribution> | undefined {
  if (!attribute || !changeSet.input.history) return undefined;
  return attribute(
    unique(changeSet.steps.map((step) => step.resource)).map(({ address, history }) => {
      const edited = (history?.edits ?? []).map(({ commit, before, after, milestones }) => ({
        commit,
        units: (milestones ? [milestones.environment] : changedUnits(before, after)).map((unit) =>
          within(address, unit),
        ),
        ...(milestones && { isMilestone: true }),
      }));
      const edits = [...(history?.adoptions ?? []), ...edited]
        .flatMap(({ commit, ...edit }) =>
          commit === undefined || edit.units.length === 0 ? [] : [{ commit, ...edit }],
        )
        .reverse();
      return { address, commits: unique(edits.map(({ commit }) => commit)), edits };
    }),
  );
}

/** Throws unless the plan matches the saved one and is confirmed. Returns the guards that the confirmation lifted. */
async function agreeTo(
  plan: Plan,
  capabilities: Capabilities,
  { savedPlan, confirm }: ApplySettings,
): Promise<readonly Guard[]> {
  if (savedPlan) assertUnchanged(savedPlan, plan, capabilities);
  if (!confirm || plan.steps.length + plan.withdrawals.length === 0) return [];
  const lifted = await confirm(plan);
  if (!lifted) throw new FlagplanError('Not confirmed. Nothing was written.');
  return lifted === true ? [] : lifted;
}

function outcomeReporter({ steps }: Plan, { onProgress }: ApplySettings): (outcome: Outcome) => void {
  let done = 0;
  return (outcome) => {
    try {
      onProgress?.({ type: 'outcome', outcome });
      onProgress?.({ type: 'progress', what: 'Applying', done: ++done, total: steps.length });
    } catch {
      // A fault in the caller's listener must not leave an apply half done, and the ledger claimed.
    }
  };
}

function whyOutdated({ missingCommit }: Evidence, allowed: Allowed): Sentence | undefined {
  if (!missingCommit || allowsEverywhere(allowed, 'older-commit')) return undefined;
  return say`commit ${missingCommit.commit.slice(0, 7)} was applied after them`;
}

function unrecordedNotes(why: Sentence | undefined): Note[] {
  if (!why) return [];
  const message = say`The ledger's values were left alone, because these are not the merged files: ${why}. What was written shows as drift until it is merged, and no merge undoes it.`;
  return [{ level: 'warning', message }];
}
