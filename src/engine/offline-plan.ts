import { Evaluator } from '../evaluate/evaluator.ts';
import { PatternGuard } from '../evaluate/patterns.ts';
import { withoutLedger } from '../ledger/load.ts';
import { FlagplanError } from '../model/problems.ts';
import { isNamedLikeProduction } from '../model/resource.ts';
import { describePlan } from '../plan/describe/plan.ts';
import { diff } from '../plan/diff/index.ts';
import type { DesiredState } from '../plan/diff/states.ts';
import { timelinesOf } from '../plan/schedule/timeline.ts';
import type { Scope } from '../plan/scope.ts';
import type { Plan } from '../plan/types.ts';
import { asLive } from '../plan/versions.ts';
import { vendorNamed } from '../providers/index.ts';
import type { Vendor } from '../providers/provider.ts';
import { codeNotes } from './code.ts';
import { loadDesired } from './desired.ts';
import { editedSuiteNotes, editedSuites, testObjections } from './evidence/tests.ts';
import type { Folder } from './folder.ts';
import { desiredAsOf } from './schedules.ts';
import { filesState } from './sdk-states.ts';

/** Shows what the files have changed since a commit, with no token. The earlier files serve as both base and live. */
export async function offlinePlan(folder: Folder, { only, since }: Scope): Promise<Plan> {
  const { config } = folder;
  const scope = { only, since, revertDrift: false };
  const git = await withoutLedger(folder);
  const now = Date.now();
  const desired = desiredAsOf(await loadDesired(folder, { repository: git.repository, git }, scope), now);
  if (!desired.since) throw new FlagplanError('A plan without the vendor needs --since, the revision to compare with.');

  const earlier = new Map([...desired.since.declared].map(([address, declared]) => [address, asLive(declared)]));
  const environments = config.environments.map((key) => ({ key, critical: isNamedLikeProduction(key) }));
  const vendor = await vendorNamed(config.provider);
  const changeSet = diff({
    desired,
    base: { records: earlier, uncertainWrites: new Map(), disputes: new Map() },
    live: { resources: earlier, wasRead: () => false, environments },
    scope,
    capabilities: vendor,
    now,
  });
  const plan = describePlan(changeSet, config, git.head, () => ({ blocks: [], lifted: [], requests: [] }));
  const { objections, notes } = await runEditedSuites(desired, vendor);
  const allNotes = [...plan.notes, ...(await codeNotes(folder, changeSet)), ...notes];
  return { ...plan, live: false, timelines: timelinesOf(changeSet), objections, notes: allNotes };
}

/** With no ledger every file was parsed, so the documents are all at hand. The SDK is loaded only if a test was edited. */
async function runEditedSuites(desired: DesiredState, vendor: Vendor): Promise<Pick<Plan, 'objections' | 'notes'>> {
  const suites = editedSuites(desired);
  if (suites.length === 0) return { objections: [], notes: [] };
  const runtime = { sdk: await vendor.loadSdk(), guard: new PatternGuard(), work: 0 };
  const files = new Evaluator(runtime, filesState(desired.declared, Date.now()));
  const { objections, notes, passed } = await testObjections(suites, files, files, () => files);
  return { objections, notes: [...editedSuiteNotes(desired, passed), ...notes] };
}
