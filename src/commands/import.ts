import { FileEdits } from '../files/file-edits.ts';
import { type Added, addResources, copySchemas, type Skipped } from '../files/write/index.ts';
import { type Address, addressOf, parseAddress, type Selector, selector, within } from '../model/address.ts';
import { ARCHIVED } from '../model/change.ts';
import type { Config } from '../model/config.ts';
import { isList } from '../model/json.ts';
import type { Kind } from '../model/kind.ts';
import { kindNamed, KINDS } from '../kinds/index.ts';
import { FlagplanError } from '../model/problems.ts';
import { bare, fieldsOf, type Resource, unitsOf } from '../model/resource.ts';
import { say } from '../model/sentence.ts';
import { VendorError } from '../providers/errors.ts';
import { checkedEnvironments, connect } from '../engine/connect.ts';
import type { CommonOptions } from '../engine/options.ts';
import { LISTED_KINDS, LiveReader } from '../engine/live-reader.ts';
import { loadDocuments, openWorkspace, type Workspace } from '../engine/folder.ts';

export interface ImportOptions extends CommonOptions {
  /** Addresses, with globs. By default, everything. */
  readonly only?: readonly string[];
  /** Only what has one of these tags. */
  readonly tags?: readonly string[];
  /** Also archived flags. */
  readonly archived?: boolean;
  /** Also members, teams and roles, which belong to the account and not to the project. */
  readonly people?: boolean;
}

export interface Imported {
  readonly imported: Added['added'];
  /** What was asked for and could not be written, or could not be read for lack of access. */
  readonly skipped: readonly Skipped[];
  /** How many were passed over because they have a file, and how many because they are archived. */
  readonly filed: number;
  readonly archived: number;
}

/** Writes a file for each live resource that has none. It never changes a file that exists. */
export async function importResources(options: ImportOptions = {}): Promise<Imported> {
  const workspace = await openWorkspace(options);
  const { config } = workspace;
  const { declared } = await loadDocuments(workspace);
  const { live, unread } = await readLive(workspace, declared, options);

  const { only = [], tags = [] } = options;
  const stray = only.find(
    (pattern) => !live.some((each) => managedPart(each, config, selector([pattern]), () => false)),
  );
  if (stray !== undefined) {
    throw new FlagplanError(
      `--only ${stray} matches nothing at the vendor. An address looks like flag/KEY or flag/KEY/ENV.`,
    );
  }
  const [picked, unmanaged] = [only.length > 0 ? selector(only) : () => true, selector(config.unmanaged)];
  const wanted = live
    .flatMap((each) => managedPart(each, config, picked, unmanaged) ?? [])
    .filter((each) => tags.length === 0 || hasTag(each, tags));
  const filed = new Set(declared.map((each) => addressOf(each)));
  const unfiled = wanted.filter((each) => !filed.has(addressOf(each)));
  const current = unfiled.filter(({ fields }) => options.archived || fields[ARCHIVED] !== true);

  const draft = new FileEdits(workspace.dir);
  const { added, skipped } = await addResources(draft, current, { config, others: [...live, ...declared] });
  if (added.length > 0) await copySchemas(draft);
  await draft.save();
  return {
    imported: added,
    skipped: [...unread, ...skipped],
    filed: wanted.length - unfiled.length,
    archived: unfiled.length - current.length,
  };
}

async function readLive(
  workspace: Workspace,
  declared: readonly Resource[],
  { only = [], people }: ImportOptions,
): Promise<{ live: Resource[]; unread: Skipped[] }> {
  const { config, vendor } = workspace;
  const isNamed = (kind: Kind): boolean => only.some((pattern) => parseAddress(pattern).kind === kind.name);
  const isMatched = (kind: Kind): boolean =>
    only.length === 0 || only.some((pattern) => selector([`${parseAddress(pattern).kind}/*`])(`${kind.name}/any`));
  const isAskedFor = (kind: Kind): boolean => isNamed(kind) || (kind.home === 'account' && people === true);
  const kinds = KINDS.filter(
    (kind) => vendor.kinds.includes(kind.name) && isMatched(kind) && (kind.home !== 'account' || isAskedFor(kind)),
  );

  const provider = await connect(workspace, 'read', Promise.resolve(declared));
  try {
    await checkedEnvironments(provider, config);
    const reader = new LiveReader(provider, config.environments);
    const unread: Skipped[] = [];
    for (const kind of kinds) {
      await reader.list(kind.name).catch((error: unknown) => {
        // Many accounts have flags and nothing else, and must not be stopped by what they never asked for.
        const denied = error instanceof VendorError && [403, 404].includes(error.status ?? 0);
        if (!denied || isAskedFor(kind) || LISTED_KINDS.includes(kind.name)) throw error;
        unread.push({ address: `${kind.name}/*`, reason: say`They could not be read: ${error.message}` });
      });
    }
    const inOrder = [...reader.live].sort(([a], [b]) => (a < b ? -1 : 1));
    return { live: inOrder.map(([, resource]) => resource), unread };
  } finally {
    await provider.close();
  }
}

/** The resource with only the environments that are picked and managed, in the config's order. */
export function managedPart(
  live: Resource,
  config: Config,
  picked: Selector,
  unmanaged: Selector,
): Resource | undefined {
  const address: Address = addressOf(live);
  const environments = config.environments.flatMap((key) => {
    const fields = fieldsOf(live, key);
    return fields && picked(within(address, key)) && !unmanaged(within(address, key)) ? [[key, fields] as const] : [];
  });
  const standsAlone = kindNamed(live.kind).home !== 'environment' && picked(address);
  if (unmanaged(address) || (environments.length === 0 && !standsAlone)) return undefined;
  return { ...bare(live), environments: Object.fromEntries(environments) };
}

function hasTag(resource: Resource, tags: readonly string[]): boolean {
  return unitsOf(resource).some((scope) => {
    const own = fieldsOf(resource, scope)?.tags;
    return isList(own) && tags.some((tag) => own.includes(tag));
  });
}
