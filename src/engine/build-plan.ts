// The plan pipeline. docs/architecture.md has a table of the stages, and a glossary.
import { Repository } from '../git/repository.ts';
import type { Ledger } from '../ledger/format.ts';
import { assertOwnLedger, type GitContext, loadLedger } from '../ledger/load.ts';
import { withRenames } from '../ledger/renames.ts';
import type { Address } from '../model/address.ts';
import { once } from '../model/memo.ts';
import type { Allowed } from '../plan/checks/allowances.ts';
import type { Evidence } from '../plan/checks/evidence.ts';
import { checkPlan, withBlockedUnitsApart } from '../plan/checks/index.ts';
import { type ChangeSet, compare, diff } from '../plan/diff/index.ts';
import type { DesiredState, LiveState } from '../plan/diff/states.ts';
import type { Scope } from '../plan/scope.ts';
import type { Plan } from '../plan/types.ts';
import type { Connection, Provider } from '../providers/provider.ts';
import { withAssumptions } from './assumed-live.ts';
import type { Endpoint } from './connect.ts';
import { readContainers, withDeletionsExplained } from './containers.ts';
import { assertScopeMatches, loadDesired } from './desired.ts';
import { gatherEvidence } from './evidence/index.ts';
import type { Folder } from './folder.ts';
import { loadHistory } from './history/index.ts';
import type { PullRequestOf } from './history/squashes.ts';
import type { LiveReader } from './live-reader.ts';
import { hintsFrom, observe, startReading } from './observe.ts';
import { recover } from './recover.ts';
import { rosterOfPlan } from './roster.ts';
import { desiredAsOf } from './schedules.ts';
import { withForecast } from './timeline.ts';
import { VendorHistory, withHistoryAside } from './vendor-history.ts';

export interface PlanBuild {
  readonly changeSet: ChangeSet;
  /** The stored ledger, brought up to date with the unfinished writes that turned out to have landed. */
  readonly ledger: Ledger;
  /** The new addresses, by the old ones, of the documents that have a new key. `ledger` has the new ones. */
  readonly renames: ReadonlyMap<Address, Address>;
  readonly provider: Provider;
  readonly reader: LiveReader;
  readonly roster: Connection['roster'];
  readonly vendorHistory: VendorHistory;
  /** Runs the last two stages. They cost requests, so `drift` and `pull`, which need only the change set, skip them. */
  readonly finish: (allowed: Allowed) => Promise<CheckedPlan>;
  /** Also reviews the upcoming milestones. That is for people to read, so `apply` skips it. */
  readonly review: (allowed: Allowed) => Promise<Plan>;
}

export interface CheckedPlan {
  readonly plan: Plan;
  /** The change set that the plan describes. Its steps differ from the diff's where a blocked unit was set apart. */
  readonly changeSet: ChangeSet;
  readonly evidence: Evidence;
}

/** What `apply` can add to a plan's sources. */
interface ApplySources {
  /** The ledger that it loaded while waiting for its turn. */
  readonly git?: GitContext;
  readonly pullRequestOf?: PullRequestOf;
  /** True if nobody is asked to confirm the plan. */
  readonly isUnattended?: boolean;
  /** Called as soon as the files are read, which may be long before the vendor is. */
  readonly onFiles?: (files: DesiredState) => void;
}

/** Works out what an apply would do. */
export async function buildPlan(
  folder: Folder,
  scope: Scope,
  endpoint: Endpoint,
  { git: loaded, pullRequestOf, isUnattended, onFiles }: ApplySources = {},
): Promise<PlanBuild> {
  const { config } = folder;
  const { vendor, origin, urgency, onSlowReads } = endpoint;

  // 1. Load the ledger and the files. The vendor's long lists are read at the same time.
  const repository = loaded ? Promise.resolve(loaded.repository) : Repository.open(folder.dir);
  const loadingGit = Promise.resolve(loaded ?? loadLedger(folder, origin, repository));
  const loadingFiles = loadDesired(folder, { repository, git: loadingGit }, scope);
  const roster = once(async () => rosterOfPlan(await loadingFiles, await loadingGit, config, origin));
  const reading = startReading(endpoint.connect(hintsFrom(loadingGit, loadingFiles), roster), config, scope);
  const [git, files] = [await loadingGit, await loadingFiles];
  await assertOwnLedger(git, config, origin, files.declared);
  assertScopeMatches(scope, files, git.ledger);
  onFiles?.(files);

  // 2. Read the resources in scope, and find out what became of the writes that an earlier apply left unfinished.
  const { provider: connected, reader, project } = await reading;
  const provider = withHistoryAside(connected, urgency);
  const containers = scope.validFiles ? {} : await readContainers(provider, config, files, git.ledger);
  let intents = await observe(reader, files, git.ledger);
  const renames = (await roster()).renames();
  const renamed = { ...git, ledger: withRenames(git.ledger, renames) };
  if (renames.size > 0) intents = await observe(reader, files, renamed.ledger);
  const { base, ledger } = await recover(renamed.ledger, intents, reader.live, provider);

  // 3. Diff. A difference calls for more: its history in git, and the resources that its step refers to.
  const now = provider.now();
  const fixed = { base, desired: desiredAsOf(files, now), scope, capabilities: vendor, now };
  const live = (): LiveState =>
    withAssumptions(withDeletionsExplained({ ...reader.snapshot(), ...project, ...containers }), base, scope);
  const first = compare({ ...fixed, live: live() });
  const history = await loadHistory(first, folder, renamed, pullRequestOf);
  let changeSet = diff({ ...fixed, history, live: live() }, first);
  while (!scope.validFiles && (await reader.readMissing(changeSet.reads)))
    changeSet = diff({ ...fixed, history, live: live() }, changeSet);

  const vendorHistory = new VendorHistory(provider, renamed, config);
  const sources = { folder, git: renamed, vendor, provider, urgency, onSlowReads, reader, vendorHistory, isUnattended };
  const finish: PlanBuild['finish'] = async (allowed) => {
    // 4. Ask the vendor, git and the vendor's SDK about the steps.
    let evidence = await gatherEvidence(changeSet, sources, allowed);
    // 5. Decide which steps are blocked, and put the result into words.
    const final = withBlockedUnitsApart(changeSet, evidence, config, allowed);
    if (final !== changeSet) evidence = await gatherEvidence(final, sources, allowed);
    return { changeSet: final, evidence, plan: checkPlan(final, evidence, config, allowed) };
  };
  const review: PlanBuild['review'] = async (allowed) => {
    const checked = await finish(allowed);
    return withForecast(checked.plan, checked.changeSet, sources);
  };
  return { changeSet, ledger, renames, provider, reader, roster, vendorHistory, finish, review };
}
