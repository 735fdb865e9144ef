// The stage that reads the vendor.
import { indexOfRef } from '../kinds/flag/variations.ts';
import { kindNamed } from '../kinds/index.ts';
import type { Ledger } from '../ledger/format.ts';
import type { GitContext } from '../ledger/load.ts';
import { type Address, parseAddress, within } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import type { Intent } from '../model/record.ts';
import { type Resource, unitsOf } from '../model/resource.ts';
import { type DesiredState, type LiveState, mayCover } from '../plan/diff/states.ts';
import type { Scope } from '../plan/scope.ts';
import type { Provider } from '../providers/provider.ts';
import { LISTED_KINDS, LiveReader } from './live-reader.ts';

/** The managed resources, as declared and then as recorded. Empty if loading fails, which the caller reports. */
export function hintsFrom(git: Promise<GitContext>, files: Promise<DesiredState>): Promise<Resource[]> {
  return Promise.all([git, files]).then(
    ([{ ledger }, { declared, isUnmanaged }]) =>
      [...declared, ...ledger.entries].flatMap(([address, resource]) => (isUnmanaged(address) ? [] : resource)),
    () => [],
  );
}

/** Makes the reads that do not depend on the files: the environments and, for a full plan, all flags and segments. */
export function startReading(
  connecting: Promise<Provider>,
  config: Config,
  { only, since, validFiles }: Scope,
): Promise<{ provider: Provider; reader: LiveReader; project: Pick<LiveState, 'environments' | 'approvalRules'> }> {
  const reading = connecting.then(async (provider) => {
    const isTurningOff = validFiles !== undefined;
    // An environment that the project has lost can fail the whole plan, and must not stop a turn-off in another one.
    const environments = await provider.environments();
    const managed = config.environments.filter((key) => !isTurningOff || environments.some((each) => each.key === key));
    const reader = new LiveReader(provider, managed, { isTurningOff });
    if (only.length === 0 && since === undefined) await Promise.all(LISTED_KINDS.map((kind) => reader.tryToList(kind)));
    return { provider, reader, project: { environments, approvalRules: await provider.approvalRules?.() } };
  });
  // The caller awaits the files first, so that their errors come first. Until then a failure here is not unhandled.
  reading.catch(() => undefined);
  return reading;
}

/** The ledger's intents, by whether this run can find out what became of them. Those of unmanaged units are dropped. */
export interface Intents {
  readonly inScope: readonly Intent[];
  readonly outOfScope: readonly Intent[];
}

/** Reads every declared or recorded resource in scope, and those that an intent in scope names. */
export async function observe(reader: LiveReader, desired: DesiredState, ledger: Ledger): Promise<Intents> {
  const expected = [...ledger.entries].filter(([address, { removed }]) => !removed || desired.declared.has(address));
  const recorded = addressesToRead(expected, desired);
  const wanted = new Set([...addressesToRead(desired.declared, desired), ...recorded]);
  // A plan of one environment depends on the resource-wide writes too, such as the creation.
  const isCovered = ({ address }: Intent): boolean => desired.covers(address) || wanted.has(address);
  const inScope = ledger.unfinished.filter((intent) => isCovered(intent) && !desired.isUnmanaged(intent.address));
  await reader.readInScope([...wanted, ...inScope.map(({ address }) => address)]);
  if (!reader.wasListed('flag')) await reader.readMissing({ lists: [], addresses: namedByIndex(wanted, desired) });
  await reader.confirmAbsences(recorded);
  await reader.traceAbsences(recorded);
  const isUnread = ({ address }: Intent): boolean => reader.failures.has(parseAddress(address).kind);
  return {
    inScope: inScope.filter((intent) => !isUnread(intent)),
    outOfScope: ledger.unfinished.filter((intent) => !isCovered(intent) || isUnread(intent)),
  };
}

/** The flags that were missing when a prerequisite on them was imported. Only they can tell which variation it means. */
function namedByIndex(wanted: Iterable<Address>, { declared }: DesiredState): Address[] {
  return [...wanted].flatMap((address) => {
    const resource = declared.get(address);
    const references = (resource && kindNamed(resource.kind).references?.(resource)) ?? [];
    return references.flatMap(({ to, item }) => (item && indexOfRef(item.id) !== undefined ? to : []));
  });
}

/** The addresses in scope: whole resources, and segments environment by environment. */
function addressesToRead(resources: Iterable<readonly [Address, Resource]>, desired: DesiredState): Address[] {
  return [...resources].flatMap(([address, resource]) => {
    if (!mayCover(desired, address)) return [];
    const covered = unitsOf(resource)
      .map((unit) => within(address, unit))
      .filter((each) => desired.covers(each) && !desired.isUnmanaged(each));
    if (kindNamed(resource.kind).home === 'environment') return covered.filter((each) => each !== address);
    return covered.length > 0 ? [address] : [];
  });
}
