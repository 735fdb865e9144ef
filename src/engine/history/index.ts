// The stage that reads git: for each resource where it can matter, who said what in its document, and when.
import { emptyLedger, type GitContext } from '../../ledger/load.ts';
import { type Address, within } from '../../model/address.ts';
import type { Config } from '../../model/config.ts';
import { equal } from '../../model/json.ts';
import { unitsOf } from '../../model/resource.ts';
import type { Comparison } from '../../plan/diff/index.ts';
import type { ResourceDiff } from '../../plan/diff/resource.ts';
import { ownedPart } from '../../plan/diff/sides.ts';
import type { DesiredState, Versions } from '../../plan/diff/states.ts';
import type { DocumentHistory } from '../../plan/laws/history.ts';
import { fieldsOwnedIn, ownedValue } from '../../plan/laws/revert-restores.ts';
import { withMilestones } from '../../plan/schedule/history.ts';
import type { Folder } from '../folder.ts';
import { DocumentLog } from './document-log.ts';
import { findMovedDocuments } from './moves.ts';
import type { PullRequestOf } from './squashes.ts';

/** Undefined outside a repository, and before its first commit. A comparison with no differences costs nothing here. */
export async function loadHistory(
  { resources, input }: Comparison,
  folder: Folder,
  git: GitContext,
  pullRequestOf?: PullRequestOf,
): Promise<Map<Address, DocumentHistory> | undefined> {
  const { repository, head, ledger } = git;
  if (!repository || head === undefined) return undefined;
  const { desired } = input;
  const wanted = resources.filter((resource) => needsHistory(resource, desired, git.tip !== undefined));
  const documents = new Map(wanted.map(({ address }) => [address, desired.declared.get(address)]));
  const log = new DocumentLog({ ...git, repository, head }, folder.config, {
    documents,
    now: input.now,
    pullRequestOf,
  });

  const gone = wanted.filter(({ declared }) => !declared).map(({ address }) => address);
  const moves = await findMovedDocuments(gone, repository, folder.config, ledger);
  const history = new Map<Address, DocumentHistory>();
  for (const { address, record } of wanted) {
    const commits = { ...(await log.historyOf(address)), movedTo: moves.get(address) };
    history.set(address, withMilestones(commits, documents.get(address), record, input.now));
  }
  return history;
}

/** A document's history from its first commit on, whatever the ledger has recorded. It deepens a shallow clone. */
export async function wholeHistoryOf(
  { address, declared }: Versions,
  git: GitContext,
  config: Config,
  now: number,
): Promise<DocumentHistory | undefined> {
  const { repository, head } = git;
  if (!repository || head === undefined || !declared) return undefined;
  const documents = new Map([[address, declared]]);
  return new DocumentLog({ repository, head, ledger: emptyLedger(config, repository) }, config, {
    documents,
    now,
  }).historyOf(address);
}

function needsHistory(resource: ResourceDiff, desired: DesiredState, hasLedger: boolean): boolean {
  const { address, kind, declared, record, differences } = resource;
  if (differences.length > 0 || declared?.schedules || record?.scheduled) return true;
  if (!declared || !hasLedger) return false;

  const owned = ownedPart(declared);
  const isAsRecorded = equal(record?.fields, owned.fields) && equal(record?.environments, owned.environments);
  const mayBeReverted =
    record && !isAsRecorded && fieldsOwnedIn(kind, record).some((field) => ownedValue(owned, field) === undefined);
  const mayHaveIdleEdit =
    declared.ignored.length > 0 || unitsOf(declared).some((unit) => desired.isUnmanaged(within(address, unit)));
  return mayBeReverted === true || (mayHaveIdleEdit && !desired.since);
}
