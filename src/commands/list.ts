import { assertListed } from '../authoring/targeting.ts';
import { buildPlan } from '../engine/build-plan.ts';
import { withEndpoint } from '../engine/connect.ts';
import { type Folder, loadDocuments, openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { asOf } from '../kinds/targeting/schedule/fold.ts';
import {
  type Address,
  addressOf,
  byAddress,
  onlyPatterns,
  resourceOf,
  selector,
  selectorOrAll,
} from '../model/address.ts';
import { ARCHIVED } from '../model/change.ts';
import { isList, unique } from '../model/json.ts';
import { momentAsked } from '../model/moments.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Resource } from '../model/resource.ts';
import { unmatchedError } from '../model/unmatched.ts';
import { absentContainerNotes } from '../plan/diff/containers.ts';
import { unreadKindNotes } from '../plan/diff/unread.ts';
import { listedFromFile, listedFromVendor, type Listing } from '../plan/listing.ts';
import { scopeOf } from '../plan/scope.ts';
import { PLAN_VERSION } from '../plan/types.ts';
import { comparison } from '../plan/versions.ts';
import { vendorNamed } from '../providers/index.ts';

export interface ListOptions extends CommonOptions {
  /** Keys or addresses, with globs. By default every flag. AI configs are listed only if this names them. */
  readonly only?: readonly string[];
  /** Only what has one of these tags. */
  readonly tags?: readonly string[];
  /** By default, all managed environments. */
  readonly environments?: readonly string[];
  /** List what the vendor serves, and mark where that differs from the files. */
  readonly live?: boolean;
  /** List what the files will serve at this moment: a date, which means midnight UTC, or a time with its offset. */
  readonly at?: string | Date;
}

type Filter = Required<Pick<ListOptions, 'only' | 'tags' | 'environments'>>;
type Found = Pick<Listing, 'source' | 'flags' | 'notes'>;

/** Says what each flag serves in each environment. From the files, it needs no token. */
export async function list(options: ListOptions = {}): Promise<Listing> {
  const at = momentAsked(options);
  const folder = await openFolder(options.dir);
  const { config } = folder;
  const environments = options.environments?.length ? unique(options.environments) : config.environments;
  for (const environment of environments) assertListed(environment, config);
  const filter = { only: onlyPatterns(options.only), tags: options.tags ?? [], environments };
  const found = await (options.live ? fromVendor(folder, filter, options) : fromFiles(folder, filter, at));

  const isSelected = selectorOrAll(filter.only);
  const isAskedFor = (environment: string): boolean =>
    found.flags.length === 0 || found.flags.some(({ address }) => isSelected(`${address}/${environment}`));
  const { provider, project } = config;
  return { version: PLAN_VERSION, provider, project, at, environments: environments.filter(isAskedFor), ...found };
}

async function fromFiles(folder: Folder, filter: Filter, at = Date.now()): Promise<Found> {
  const declared = (await loadDocuments(folder)).declared.map((each) => asOf(each, at));
  const { desired, ...rest } = comparison(
    byAddress(declared),
    new Map(),
    await vendorNamed(folder.config.provider),
    at,
  );
  const input = { ...rest, desired: { ...desired, isUnmanaged: selector(folder.config.unmanaged) } };
  const flags = chosen(declared, filter, 'in the files').map((flag) =>
    listedFromFile(flag, filter.environments, input),
  );
  return { source: 'files', flags, notes: [] };
}

function fromVendor(folder: Folder, filter: Filter, options: CommonOptions): Promise<Found> {
  return withEndpoint(folder.config, options, 'read', async (endpoint) => {
    const scope = scopeOf({ only: await narrowScope(folder, filter.only) });
    const { changeSet, reader } = await buildPlan(folder, scope, endpoint);
    const { input, resources } = changeSet;
    const failure = reader.failures.get('flag');
    if (failure) throw new FlagplanError(`The flags could not be read. ${failure.reason}`);

    const { declared } = input.desired;
    const isShown = (flag: Resource): boolean => flag.fields[ARCHIVED] !== true || declared.has(addressOf(flag));
    const candidates = [...new Map<Address, Resource>([...declared, ...reader.live]).values()].filter(isShown);
    const diffs = new Map(resources.map((each) => [each.address, each]));
    const flags = chosen(candidates, filter, 'in the files or at the vendor').map((flag) =>
      listedFromVendor(flag, diffs.get(addressOf(flag)), filter.environments, input),
    );
    return {
      source: 'vendor',
      flags,
      notes: [
        ...absentContainerNotes(input),
        ...unreadKindNotes(reader.failures, (kind) => kindsOf(filter).includes(kind)),
      ],
    };
  });
}

/** A few flags that have files are read one by one. A glob may match flags with no file, which only the whole list shows. */
async function narrowScope(folder: Folder, only: readonly string[]): Promise<Address[]> {
  if (only.length === 0) return [];
  const declared = byAddress((await loadDocuments(folder)).declared);
  const resources = only.map(resourceOf);
  return resources.every((address) => declared.has(address)) ? resources : [];
}

function kindsOf({ only }: Filter): string[] {
  return only.some((pattern) => pattern.startsWith('ai-config/')) ? ['flag', 'ai-config'] : ['flag'];
}

/** The resources that the filter matches, in order. It throws if a pattern matches nothing, as a mistyped one does. */
function chosen<R extends Resource>(resources: readonly R[], filter: Filter, where: string): R[] {
  const { only, tags, environments } = filter;
  const kinds = kindsOf(filter);
  const flags = resources.filter(({ kind }) => kinds.includes(kind));
  const unitsOf = (flag: Resource): Address[] => environments.map((environment) => addressOf(flag, environment));
  const unmatched = only.find((pattern) => !flags.flatMap(unitsOf).some(selector([pattern])));
  if (unmatched !== undefined) throw unmatchedError(unmatched, `no flag ${where}`, flags.flatMap(unitsOf));

  const isSelected = selectorOrAll(only);
  const isTagged = ({ fields }: Resource): boolean =>
    tags.length === 0 || (isList(fields.tags) && fields.tags.some((tag) => tags.includes(tag as string)));
  return flags
    .filter((flag) => isTagged(flag) && unitsOf(flag).some(isSelected))
    .sort((a, b) => (addressOf(a) < addressOf(b) ? -1 : 1));
}
