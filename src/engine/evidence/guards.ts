// Asks the vendor and git what the guards need to know about the steps.
import { filesChanged, relation } from '../../git/ancestry.ts';
import type { GitContext } from '../../ledger/load.ts';
import { type Address, parseAddress } from '../../model/address.ts';
import { ARCHIVED } from '../../model/change.ts';
import type { Config } from '../../model/config.ts';
import { unique } from '../../model/json.ts';
import { fieldsOf, filesOf, revisionOf } from '../../model/resource.ts';
import { type Allowed, expiresOnEdit, indexAllowances } from '../../plan/checks/allowances.ts';
import type { GuardEvidence, MissingCommit } from '../../plan/checks/evidence.ts';
import type { Violations } from '../../plan/checks/guards.ts';
import type { ChangeSet } from '../../plan/diff/index.ts';
import { unlessItFails } from '../../providers/errors.ts';
import type { Provider } from '../../providers/provider.ts';
import { searchForArchived } from '../code.ts';
import { wasForcePushed } from '../default-branch.ts';
import type { Folder } from '../folder.ts';
import type { VendorHistory } from '../vendor-history.ts';
import { findConflictingEdits, findLiveEdits } from './live-edits.ts';
import { findScheduleEdits } from './schedule-edits.ts';

interface GuardSources {
  readonly folder: Folder;
  readonly git: GitContext;
  readonly provider: Provider;
  readonly vendorHistory: VendorHistory;
  readonly onSlowReads: () => void;
}

export async function gatherGuardEvidence(
  changeSet: ChangeSet,
  { folder, git, provider, vendorHistory, onSlowReads }: GuardSources,
): Promise<GuardEvidence> {
  const [missingCommit, liveEdits, conflictingEdits, ofSchedules, lastRequests, code, flagsOn] = await Promise.all([
    findMissingCommit(changeSet, git, folder.config),
    findLiveEdits(changeSet, provider, vendorHistory),
    findConflictingEdits(changeSet, vendorHistory),
    findScheduleEdits(changeSet, vendorHistory),
    findLastRequests(changeSet, provider),
    searchForArchived(folder, changeSet, onSlowReads),
    findFlagsOn(changeSet, provider),
  ]);
  return { missingCommit, liveEdits, conflictingEdits, ...ofSchedules, lastRequests, code, flagsOn };
}

async function findMissingCommit(
  changeSet: ChangeSet,
  git: GitContext,
  config: Config,
): Promise<MissingCommit | undefined> {
  const { repository, head, ledger } = git;
  const { commit } = ledger;
  if (!repository || head === undefined || commit === undefined) return undefined;
  const checkout = await relation(repository, head, commit);
  if ((checkout.is !== 'behind' && checkout.is !== 'diverged') || (await wasForcePushed(git, config))) return undefined;
  if (checkout.is !== 'diverged') return { commit };
  if (checkout.base === undefined || repository.remote === undefined) return undefined;

  const changed = await filesChanged(repository, checkout.base, commit);
  const outdated = changeSet.resources.filter(({ address, declared }) => {
    const files = [ledger.entries.get(address)?.file, ...(declared ? filesOf(declared) : [])];
    return files.some((file) => changed.has(file ?? ''));
  });
  return { commit, resources: new Set(outdated.map(({ address }) => address)) };
}

async function findLastRequests(
  { steps, input }: ChangeSet,
  provider: Provider,
): Promise<GuardEvidence['lastRequests']> {
  const archived = steps.filter(({ action, resource }) => action === 'remove' && resource.kind.archives);
  if (archived.length === 0) return new Map();
  const environments = await Promise.all(
    input.live.environments.map(({ key }) => unlessItFails(provider.usage(key).then((usage) => ({ key, usage })))),
  );
  const unread = input.live.environments.find((_, index) => !environments[index])?.key;
  return new Map(
    archived.map(({ resource: { address } }) => {
      const requests = environments.flatMap((each) => {
        const at = each?.usage?.get(address)?.lastRequested;
        return each && at !== undefined ? { environment: each.key, at } : [];
      });
      return [address, { ...requests.sort((a, b) => b.at - a.at)[0], unread }];
    }),
  );
}

/** It asks the vendor and not the files, since a flag with no file counts too. */
async function findFlagsOn({ steps }: ChangeSet, provider: Provider): Promise<GuardEvidence['flagsOn']> {
  const found = new Map<Address, string[] | undefined>();
  for (const step of steps) {
    const { kind, live } = step.resource;
    const environment = step.action === 'remove' && live ? kind.servesFlagsOf?.(live) : undefined;
    if (environment === undefined) continue;
    const flags = await unlessItFails(provider.adapter('flag').list([environment]));
    const on = flags?.filter((flag) => !flag.fields[ARCHIVED] && fieldsOf(flag, environment)?.enabled === true);
    found.set(step.address, on?.map(({ key }) => key).sort());
  }
  return found;
}

/** Returns, by unit, when someone last edited live. It asks only where that decides whether an allowance holds. */
export async function findLastEdits(
  violations: Violations,
  allowed: Allowed,
  history: VendorHistory,
): Promise<Map<Address, number>> {
  const allowances = indexAllowances(allowed);
  const lastEdits = new Map<Address, number>();
  for (const [{ resource }, violated] of violations) {
    const expiring = violated.filter(({ by }) => expiresOnEdit(by));
    for (const unit of unique(expiring.flatMap(({ units }) => units))) {
      const givenAt = expiring
        .flatMap(({ by }) => allowances(unit, by))
        .flatMap((allowance) => allowance.givenAt ?? []);
      if (givenAt.length === 0) continue;
      const { environment } = parseAddress(unit);
      // flagplan's own writes do not count: its turn-off may have gone ahead while this step was blocked.
      const edits = await history.editsSince(Math.min(...givenAt), resource, environment);
      const { modifiedAt = Infinity } = revisionOf(resource.live, environment);
      lastEdits.set(unit, edits ? Math.max(0, ...edits.map(({ at }) => at)) : modifiedAt);
    }
  }
  return lastEdits;
}
