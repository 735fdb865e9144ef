// Reads the files, the ledger and the vendor, and drafts the plan that they call for.
import type { Ledger } from '../ledger/format.ts';
import { type Address, resourceOf, selector, within } from '../model/address.ts';
import { kindNamed, referrersOf } from '../kinds/index.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Intent } from '../model/record.ts';
import { type Environment, type HistoryEntry, type Resource, unitsOf } from '../model/resource.ts';
import { type ChangeSet, diff } from '../plan/diff/index.ts';
import type { DiffInput } from '../plan/diff/states.ts';
import { activates } from '../plan/diff/order.ts';
import { needsHistory, settle } from '../plan/recover.ts';
import { VendorError } from '../providers/errors.ts';
import type { Connection, Provider } from '../providers/provider.ts';
import { checkedEnvironments, connect } from './connect.ts';
import type { Workspace } from './folder.ts';
import { assertOwnLedger, type GitContext } from '../ledger/load.ts';
import { type Desired, loadDesired, type Selection } from './desired.ts';
import { LISTED_KINDS, LiveReader } from './live-reader.ts';

export interface DraftOptions extends Selection {
  /** Overwrite what moved at the vendor with what the files say. */
  readonly revertDrift?: boolean;
}

export interface Situation {
  readonly workspace: Workspace;
  readonly books: GitContext;
  readonly desired: Desired;
  readonly provider: Provider;
  readonly reader: LiveReader;
  /** The ledger, with the unfinished entries in scope settled as far as they can be. */
  readonly ledger: Ledger;
  readonly draft: ChangeSet;
}

/** The audit log's clock and the `Date` header need not agree to the second. */
const CLOCK_SLACK_MS = 60_000;

/** Runs `work` on a fresh situation, and closes the connection afterwards. */
export async function inSituation<T>(
  workspace: Workspace,
  opening: GitContext | Promise<GitContext>,
  options: DraftOptions & { readonly access: Connection['access'] },
  work: (situation: Situation) => Promise<T>,
): Promise<T> {
  const loading = Promise.resolve(opening).then(async (books) => ({
    books,
    desired: await loadDesired(workspace, books, options),
  }));
  const hints = loading.then(
    ({ books, desired }) =>
      [...desired.declared, ...books.ledger.entries].flatMap(([address, each]) =>
        desired.released(address) ? [] : each,
      ),
    () => [],
  );
  const connecting = connect(workspace, options.access, hints);
  const reading = connecting.then((provider) => startReading(workspace, provider, options));
  // A fault in the files is reported before one of the connection, which is therefore awaited later.
  reading.catch(() => undefined);
  try {
    const { books, desired } = await loading;
    await assertOwnLedger(workspace, books, new Set(desired.declared.keys()));
    assertSelected(options.only ?? [], [...desired.declared, ...books.ledger.entries]);
    const { reader, environments } = await reading;
    const known = { workspace, books, desired, provider: await connecting, reader };
    return await work({ ...known, ...(await draftFrom(known, environments, options)) });
  } finally {
    await connecting.then(
      (provider) => provider.close(),
      () => undefined,
    );
  }
}

/** Starts on the long lists at once, while the files are being parsed. */
async function startReading(
  { config }: Workspace,
  provider: Provider,
  { only, since }: Selection,
): Promise<{ reader: LiveReader; environments: Environment[] }> {
  const environments = await checkedEnvironments(provider, config);
  const reader = new LiveReader(provider, config.environments);
  if (!only?.length && since === undefined) await Promise.all(LISTED_KINDS.map((kind) => reader.list(kind)));
  return { reader, environments };
}

function assertSelected(patterns: readonly string[], resources: readonly (readonly [Address, Resource])[]): void {
  const addresses = resources.flatMap(([address, resource]) => unitsOf(resource).map((each) => within(address, each)));
  const exact = new Set(addresses);
  const idle = patterns.find((pattern) => !exact.has(pattern) && !addresses.some(selector([pattern])));
  if (idle === undefined) return;
  throw new FlagplanError(
    `--only ${idle} matches nothing in the files. An address looks like flag/KEY or flag/KEY/ENV.`,
  );
}

type Known = Omit<Situation, 'ledger' | 'draft'>;

async function draftFrom(
  known: Known,
  environments: readonly Environment[],
  options: DraftOptions,
): Promise<Pick<Situation, 'desired' | 'ledger' | 'draft'>> {
  const { workspace, books, desired, provider, reader } = known;
  const { entries, unfinished } = books.ledger;
  const expected = [...entries].filter(([address, { removed }]) => !removed || desired.declared.has(address));
  const recorded = inScope(expected, desired);
  const wanted = new Set([...inScope(desired.declared, desired), ...recorded]);
  // A plan of one environment rests on the resource-wide writes too, its creation among them.
  const isCovered = ({ address }: Intent): boolean => desired.covers(address) || wanted.has(address);
  const intents = unfinished.filter((intent) => isCovered(intent) && !desired.released(intent.address));
  await reader.read([...wanted, ...intents.map(({ address }) => address)]);
  await reader.confirmAbsences(recorded);

  const { records, doubts, open } = settle(intents, entries, reader.live, await historiesOf(intents, known));
  let input: DiffInput = {
    declared: desired.declared,
    records,
    live: reader.live,
    wasRead: reader.wasRead,
    covers: desired.covers,
    released: desired.released,
    doubts,
    environments,
    fileOnly: workspace.vendor.fileOnly,
    cannotCreate: workspace.vendor.cannotCreate,
    writesWholeResources: workspace.vendor.writesWholeResources,
    revertDrift: options.revertDrift ?? false,
    now: provider.now(),
  };

  let draft = diff(input);
  const differing = draft.resources.filter(({ differences }) => differences.length > 0);
  const parsed = (await desired.parsing(differing.map(({ address }) => address))) ?? desired;
  if (parsed !== desired) {
    input = { ...input, declared: parsed.declared };
    draft = diff(input);
  }
  while (await readWhatItReliesOn(draft, known)) draft = diff(input);
  const uncovered = unfinished.filter((intent) => !isCovered(intent));
  const ledger = { ...books.ledger, entries: records, unfinished: [...uncovered, ...open] };
  return { desired: parsed, ledger, draft };
}

/** What must be read to plan these: whole resources, and segments environment by environment. */
function inScope(resources: Iterable<readonly [Address, Resource]>, { covers, released }: Desired): Address[] {
  return [...resources].flatMap(([address, resource]) => {
    const covered = unitsOf(resource)
      .map((scope) => within(address, scope))
      .filter((each) => covers(each) && !released(each));
    if (kindNamed(resource.kind).home === 'environment') return covered.filter((each) => each !== address);
    return covered.length > 0 ? [address] : [];
  });
}

async function historiesOf(
  intents: readonly Intent[],
  { provider, reader }: Known,
): Promise<Map<Intent, HistoryEntry[] | undefined>> {
  const unclear = intents.filter((intent) => needsHistory(intent, reader.live.get(resourceOf(intent.address))));
  return new Map(
    await Promise.all(
      unclear.map(
        async (intent) => [intent, await provider.history(intent.address, intent.at - CLOCK_SLACK_MS)] as const,
      ),
    ),
  );
}

/** A step needs to see what it refers to, and a removal whatever could refer to it. Says whether more was read. */
async function readWhatItReliesOn(
  { steps, before, after, input }: ChangeSet,
  { reader, workspace }: Known,
): Promise<boolean> {
  const removals = steps.filter((step) => step.phase === 'clean-up');
  let widened = false;
  for (const kind of new Set(removals.map((step) => step.resource.kind))) {
    const environments = kind.home === 'environment' ? undefined : input.environments.map(({ key }) => key);
    for (const referrer of referrersOf(kind).filter((name) => workspace.vendor.kinds.includes(name))) {
      if (reader.wasListed(referrer, environments)) continue;
      await reader.list(referrer, environments).catch((error: unknown) => {
        if (!isNotIncluded(error, referrer, input)) throw error;
      });
      widened ||= reader.wasListed(referrer, environments);
    }
  }
  const removed = new Set(removals.map((step) => step.resource.address));
  const referrers = [...(removed.size > 0 ? input.records : [])].filter(([, record]) =>
    kindNamed(record.kind)
      .references?.(record)
      .some(({ to, weak }) => !weak && removed.has(resourceOf(to))),
  );

  const relied = steps.flatMap((step) => {
    const scopes = new Set(step.changes.map(({ environment }) => environment));
    return [before, after].flatMap((world) => {
      const references = world
        .referencesOf(step.resource.address)
        .filter((each) => !each.weak && (scopes.has(each.from.environment) || activates(step, each)));
      return [...world.reach(references).keys()];
    });
  });
  return (await reader.read([...relied, ...referrers.map(([address]) => address)])) || widened;
}

/** An account that has flags and nothing else must still be able to remove a segment. */
function isNotIncluded(error: unknown, kind: string, { declared, records }: DiffInput): boolean {
  const denied = error instanceof VendorError && (error.status === 403 || error.status === 404);
  const optional = kindNamed(kind).home === 'project' && !LISTED_KINDS.includes(kind);
  return denied && optional && ![...declared.values(), ...records.values()].some((each) => each.kind === kind);
}
