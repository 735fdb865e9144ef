// Asks the vendor and git what the guards need to know about the steps.
import { join } from 'node:path';
import { filesChanged, isInHistory, relation } from '../../git/ancestry.ts';
import type { GitContext } from '../../ledger/load.ts';
import { type Address, within } from '../../model/address.ts';
import { markedCommit } from '../../model/audit-mark.ts';
import { turnsOn } from '../../model/change.ts';
import type { Config } from '../../model/config.ts';
import { unique } from '../../model/json.ts';
import { type HistoryEntry, revisionOf } from '../../model/resource.ts';
import { type Allowed, expiresOnEdit, indexAllowances } from '../../plan/checks/allowances.ts';
import type { GuardEvidence, MissingCommit } from '../../plan/checks/evidence.ts';
import type { Violations } from '../../plan/checks/guards.ts';
import type { ChangeSet } from '../../plan/diff/index.ts';
import type { Provider } from '../../providers/provider.ts';
import { wasForcePushed } from '../default-branch.ts';
import type { Folder } from '../folder.ts';
import { type ResourceHistory, savedAt } from '../history.ts';

interface GuardSources {
  readonly folder: Folder;
  readonly git: GitContext;
  readonly history: ResourceHistory | undefined;
  readonly provider: Provider;
}

export async function gatherGuardEvidence(changeSet: ChangeSet, sources: GuardSources): Promise<GuardEvidence> {
  // The search for turn-offs waits for this one, because both may deepen a shallow clone and git cannot do two at once.
  const missingCommit = await findMissingCommit(changeSet, sources.git, sources.folder.config);
  const [laterTurnOffs, lastRequests] = await Promise.all([
    findLaterTurnOffs(changeSet, sources),
    findLastRequests(changeSet, sources.provider),
  ]);
  return { missingCommit, laterTurnOffs, lastRequests };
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
  if (checkout.is === 'behind') return { commit };
  if (checkout.is !== 'diverged' || checkout.base === undefined || repository.remote === undefined) return undefined;
  if (await wasForcePushed(git, config)) return undefined;

  const changed = await filesChanged(repository, checkout.base, commit);
  const outdated = changeSet.resources.filter(({ address, declared }) => {
    const files = [ledger.entries.get(address)?.file, declared?.source.file, ...(declared?.source.attachments ?? [])];
    return files.some((file) => changed.has(file ?? ''));
  });
  return { commit, resources: new Set(outdated.map(({ address }) => address)) };
}

async function findLaterTurnOffs(
  { steps }: ChangeSet,
  { folder, git, history, provider }: GuardSources,
): Promise<Map<Address, HistoryEntry>> {
  const found = new Map<Address, HistoryEntry>();
  for (const { resource, differences } of steps) {
    const { declared, live } = resource;
    // A turn-on that reverts drift was asked for explicitly and just now, so it is not checked.
    for (const { environment } of differences.filter((each) => turnsOn(each) && each.verdict !== 'drift')) {
      const { version, modifiedAt = Infinity } = revisionOf(live, environment);
      if (!declared || environment === undefined || version === undefined) continue;
      const askedAt = await (history?.turnedOnAt(declared, environment) ??
        savedAt(join(folder.dir, declared.source.file)));
      if (modifiedAt <= askedAt) continue;

      const address = within(resource.address, environment);
      // The flag is off now, so the newest toggle in the log turned it off.
      const turnOff = (await provider.history(address, askedAt))?.find(({ toggled, at }) => toggled && at > askedAt);
      if (turnOff && !(await cameFromEarlierCommit(turnOff, git))) found.set(address, turnOff);
    }
  }
  return found;
}

/** True if flagplan made the edit for an ancestor of HEAD. HEAD's change is then the newer one, whenever that ran. */
async function cameFromEarlierCommit({ comment }: HistoryEntry, { repository, head }: GitContext): Promise<boolean> {
  const mark = markedCommit(comment);
  const commit = mark && (await repository?.resolve(mark));
  return repository && head && commit ? isInHistory(repository, commit, head) : false;
}

async function findLastRequests(
  { steps, input }: ChangeSet,
  provider: Provider,
): Promise<GuardEvidence['lastRequests']> {
  const archived = steps.filter(({ action, resource }) => action === 'remove' && resource.kind.archives);
  const latest = new Map<Address, { environment: string; at: number }>();
  if (archived.length === 0) return latest;
  await Promise.all(
    input.live.environments.map(async ({ key: environment }) => {
      const usage = await provider.usage(environment);
      for (const { address } of archived.map((step) => step.resource)) {
        const at = usage?.get(address)?.lastRequested;
        if (at !== undefined && at > (latest.get(address)?.at ?? 0)) latest.set(address, { environment, at });
      }
    }),
  );
  return latest;
}

/** Returns, by step id, when someone last edited live. It asks only where that decides whether an allowance holds. */
export async function findLastEdits(
  violations: Violations,
  allowed: Allowed,
  provider: Provider,
): Promise<Map<string, number>> {
  const allowances = indexAllowances(allowed);
  const lastEdits = new Map<string, number>();
  for (const [step, violated] of violations) {
    const expiring = violated.flatMap(({ by }) => (expiresOnEdit(by) ? allowances(step, by) : []));
    const givenAt = expiring.flatMap((allowance) => allowance.givenAt ?? []);
    if (givenAt.length === 0) continue;
    const perUnit = await Promise.all(
      unique(step.changes.map(({ environment }) => environment)).map(async (unit) => {
        const log = await provider.history(within(step.resource.address, unit), Math.min(...givenAt));
        // flagplan's own writes do not count: its turn-off may have gone ahead while this step was blocked.
        const edits = log?.filter(({ comment }) => markedCommit(comment) === undefined).map(({ at }) => at);
        return edits ? Math.max(0, ...edits) : (revisionOf(step.resource.live, unit).modifiedAt ?? Infinity);
      }),
    );
    lastEdits.set(step.id, Math.max(...perUnit));
  }
  return lastEdits;
}
