// Describes a change set from the vendor's side: what was changed there, by whom, and what has no file.
import pLimit from 'p-limit';
import { kindNamed } from '../kinds/index.ts';
import { type Address, resourceOf, within } from '../model/address.ts';
import { markedCommit } from '../model/audit-mark.ts';
import { ARCHIVED } from '../model/change.ts';
import type { Config } from '../model/config.ts';
import { say } from '../model/sentence.ts';
import type { Note } from '../model/step.ts';
import { DAY_MS } from '../model/time.ts';
import { driftOf } from '../plan/describe/drift.ts';
import type { ChangeSet } from '../plan/diff/index.ts';
import type { DiffInput } from '../plan/diff/states.ts';
import { type Drift, type DriftReport, PLAN_VERSION } from '../plan/types.ts';
import type { Provider } from '../providers/provider.ts';
import type { LiveReader } from './live-reader.ts';

/** The vendors' audit logs reach back about this far on their smaller plans. */
const AUDIT_WINDOW_MS = 30 * DAY_MS;
const MOST_ENTRIES = 5;
const AT_ONCE = 4;

export async function reportDrift(
  changeSet: ChangeSet,
  config: Config,
  provider: Provider,
  reader: LiveReader,
): Promise<DriftReport> {
  const { input, resources } = changeSet;
  const drift = resources.flatMap((resource) => driftOf(resource, ['drift', 'conflict', 'takeover'], input));
  const [explained, unfiled, pending] = await Promise.all([
    pLimit(AT_ONCE).map(drift, (each) => withAuditEntries(each, provider, input.now)),
    input.scope.only.length > 0 ? [] : findUnfiled(input, config.environments, reader),
    provider.pendingChanges({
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
    notes: [...pending.notes, ...conflictNotes(changeSet), ...auditLogNotes(explained)],
  };
}

/** Adds the latest few entries of the audit log, leaving out flagplan's own applies of merged files. */
async function withAuditEntries(drift: Drift, provider: Provider, now: number): Promise<Drift> {
  const entries = await provider.history(drift.address, now - AUDIT_WINDOW_MS);
  if (!entries) return drift;
  const byOthers = entries.filter(({ comment }) => markedCommit(comment) === undefined);
  return { ...drift, history: byOthers.slice(0, MOST_ENTRIES) };
}

async function findUnfiled(
  { desired, base }: DiffInput,
  managed: readonly string[],
  reader: LiveReader,
): Promise<Address[]> {
  // Beyond flags and segments, a kind is listed only if a file declares one, because each needs rights of its own.
  for (const kind of new Set([...desired.declared.values()].map(({ kind }) => kind))) await reader.list(kind);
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
