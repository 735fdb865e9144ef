// Describes a change set from the vendor's side: what was changed there, by whom, and what has no file.
import pLimit from 'p-limit';
import { kindNamed } from '../kinds/index.ts';
import { type Address, parseAddress, resourceOf, within } from '../model/address.ts';
import { ARCHIVED } from '../model/change.ts';
import type { Config } from '../model/config.ts';
import { groupBy } from '../model/json.ts';
import type { HistoryEntry, LoggedEdit } from '../model/resource.ts';
import { say } from '../model/sentence.ts';
import type { Note } from '../model/step.ts';
import { driftOf, unreachedRulesOf } from '../plan/describe/drift.ts';
import { schemaBreachNotes } from '../plan/describe/schema-breaches.ts';
import type { ChangeSet } from '../plan/diff/index.ts';
import type { DiffInput, Versions } from '../plan/diff/states.ts';
import { unreadKindNotes } from '../plan/diff/unread.ts';
import { stoppedScheduleNotes } from '../plan/schedule/incidents.ts';
import { type Drift, type DriftReport, PLAN_VERSION } from '../plan/types.ts';
import type { PlanBuild } from './build-plan.ts';
import { pendingChangesOf } from './evidence/previews.ts';
import { findScheduleEdits } from './evidence/schedule-edits.ts';
import type { LiveReader } from './live-reader.ts';
import type { VendorHistory } from './vendor-history.ts';

const MOST_ENTRIES = 5;
const AT_ONCE = 4;

export async function reportDrift(
  { changeSet, provider, reader, vendorHistory }: PlanBuild,
  config: Config,
): Promise<DriftReport> {
  const { input, resources } = changeSet;
  const found = resources.flatMap((resource) =>
    byUnit([...driftOf(resource, ['drift', 'conflict', 'takeover'], input), ...unreachedRulesOf(resource)]).map(
      (drift) => ({ drift, resource }),
    ),
  );
  const drift = found.map((each) => each.drift);
  const [explained, unfiled, ofSchedules, pending] = await Promise.all([
    pLimit(AT_ONCE).map(found, (each) => withAuditEntries(each.drift, each.resource, vendorHistory)),
    input.scope.only.length > 0 ? [] : findUnfiled(input, config.environments, reader),
    findScheduleEdits(changeSet, vendorHistory),
    pendingChangesOf(provider, {
      edits: [],
      drifted: drift.map(({ address }) => ({ address, live: input.live.resources.get(resourceOf(address)) })),
      covers: () => false,
    }),
  ]);
  return {
    version: PLAN_VERSION,
    provider: config.provider,
    project: config.project,
    createdAt: input.now,
    environments: input.live.environments.filter(({ key }) => config.environments.includes(key)),
    drift: explained,
    unfiled,
    drifted: drift.length > 0 || (config.drift.unfiled && unfiled.length > 0),
    notes: [
      ...unreadKindNotes(reader.failures),
      ...pending.notes,
      ...conflictNotes(changeSet),
      ...resources.flatMap(schemaBreachNotes),
      ...stoppedScheduleNotes(changeSet, ofSchedules),
      ...auditLogNotes(explained),
    ],
  };
}

function byUnit(drift: readonly Drift[]): Drift[] {
  return [...groupBy(drift, ({ address }) => address)].map(([address, parts]) => ({
    ...parts[0],
    address,
    changes: parts.flatMap(({ changes }) => changes),
    lines: parts.flatMap(({ lines }) => lines),
  }));
}

/** Adds the latest few entries of the audit log, leaving out flagplan's own applies of merged files. */
async function withAuditEntries(drift: Drift, resource: Versions, history: VendorHistory): Promise<Drift> {
  const edits = await history.recentEdits(resource, parseAddress(drift.address).environment);
  return edits ? { ...drift, history: edits.slice(0, MOST_ENTRIES).map(asHistoryEntry) } : drift;
}

function asHistoryEntry({ at, actor, summary, comment, toggled, unsigned, cause }: LoggedEdit): HistoryEntry {
  return { at, actor, summary, comment, toggled, unsigned, cause };
}

async function findUnfiled(
  { desired, base }: DiffInput,
  managed: readonly string[],
  reader: LiveReader,
): Promise<Address[]> {
  // Beyond flags and segments, a kind is listed only if a file declares one, because each needs rights of its own.
  for (const kind of new Set([...desired.declared.values()].map(({ kind }) => kind))) await reader.tryToList(kind);
  const isUnfiled = (address: Address): boolean => {
    const awaitsRemoval = base.records.has(address) && !base.records.get(address)?.removed;
    return !desired.declared.has(address) && !awaitsRemoval && !desired.isUnmanaged(address);
  };
  return [...reader.live]
    .filter(([address, live]) => {
      if (!isUnfiled(address) || live.fields[ARCHIVED] === true) return false;
      if (kindNamed(live.kind).home !== 'environment') return !live.builtIn;
      return managed.some((key) => Object.hasOwn(live.environments, key) && !desired.isUnmanaged(within(address, key)));
    })
    .map(([address]) => address)
    .sort();
}

function conflictNotes({ resources }: ChangeSet): Note[] {
  return resources.flatMap(({ address, differences }) => {
    const disputed = differences.find(({ verdict }) => verdict === 'conflict' || verdict === 'takeover');
    if (!disputed) return [];
    const why =
      disputed.verdict === 'conflict' ? say`Its file has changed too` : say`The ledger cannot tell which side moved`;
    return [{ address, level: 'warning', message: say`${why}, so only flagplan pull --theirs takes the live values.` }];
  });
}

function auditLogNotes(drift: readonly Drift[]): Note[] {
  if (drift.every(({ history }) => history)) return [];
  const message = say`The vendor's audit log could not be read for all of this, so some of it names nobody.`;
  return [{ level: 'info', message }];
}
