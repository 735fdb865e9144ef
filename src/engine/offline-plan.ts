import { Evaluator } from '../evaluate/evaluator.ts';
import { PatternGuard } from '../evaluate/patterns.ts';
import { kindNamed } from '../kinds/index.ts';
import { withoutLedger } from '../ledger/load.ts';
import { type Address, addressOf, byAddress } from '../model/address.ts';
import { canonical, groupBy } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import { type Declared, isNamedLikeProduction } from '../model/resource.ts';
import type { Note } from '../model/step.ts';
import { describePlan } from '../plan/describe/plan.ts';
import { diff } from '../plan/diff/index.ts';
import type { DesiredState } from '../plan/diff/states.ts';
import { timelinesOf } from '../plan/schedule/timeline.ts';
import type { Scope } from '../plan/scope.ts';
import type { Plan } from '../plan/types.ts';
import { asLive } from '../plan/versions.ts';
import { withoutVersions } from '../providers/bound/matching.ts';
import { underNewKey } from '../providers/bound/wording.ts';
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

  const renames = renamesBetween(desired.since.declared, desired.declared);
  const earlier = byAddress(
    [...desired.since.declared].map(([address, declared]) =>
      asLive({ ...declared, key: renames.get(address)?.key ?? declared.key }),
    ),
  );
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
  const renamed = [...renames].map(([from, to]): Note => ({
    address: addressOf(to),
    level: 'info',
    message: underNewKey(from),
  }));
  const allNotes = [...plan.notes, ...renamed, ...(await codeNotes(folder, changeSet, git)), ...notes];
  return { ...plan, live: false, timelines: timelinesOf(changeSet), objections, notes: allNotes };
}

/** By its earlier address, each document that has a new key and says the same, apart from rotations. */
function renamesBetween(
  before: ReadonlyMap<Address, Declared>,
  after: ReadonlyMap<Address, Declared>,
): Map<Address, Declared> {
  const onlyIn = (these: typeof before, others: typeof before): Map<string, Declared[]> =>
    groupBy(
      [...these.values()].filter((each) => kindNamed(each.kind).renamable && !others.has(addressOf(each))),
      ({ kind, fields }) => canonical([kind, withoutVersions(fields) ?? null]),
    );
  const arrived = onlyIn(after, before);
  return new Map(
    [...onlyIn(before, after)].flatMap(([content, [old, ...twins]]) => {
      const [next, ...rivals] = arrived.get(content) ?? [];
      return old && next && twins.length + rivals.length === 0 ? [[addressOf(old), next] as const] : [];
    }),
  );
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
