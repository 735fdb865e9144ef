// What each flag serves in each environment, by the files or by the vendor.
import { kindNamed } from '../kinds/index.ts';
import { milestonesOf } from '../kinds/targeting/schedule/fold.ts';
import { servedText } from '../kinds/targeting/served.ts';
import type { Targeting } from '../kinds/targeting/types.ts';
import { type Address, addressOf } from '../model/address.ts';
import { creates } from '../model/change.ts';
import type { ProviderName } from '../model/config.ts';
import { isList, isObject } from '../model/json.ts';
import { specsOf } from '../model/kind.ts';
import { type Declared, fieldsOf, type Resource, type Unit } from '../model/resource.ts';
import type { Line, Sentence } from '../model/sentence.ts';
import type { Note } from '../model/step.ts';
import { wordingFor } from './describe/changes.ts';
import { driftOf } from './describe/drift.ts';
import type { Verdict } from './diff/merge.ts';
import type { ResourceDiff } from './diff/resource.ts';
import { isOwned, ownedFields } from './diff/sides.ts';
import type { DiffInput } from './diff/states.ts';
import type { PLAN_VERSION } from './types.ts';

export interface Listing {
  readonly version: typeof PLAN_VERSION;
  readonly provider: ProviderName;
  readonly project: string;
  readonly source: 'files' | 'vendor';
  /** The moment that was asked about, if it is not now. */
  readonly at?: number;
  readonly environments: readonly string[];
  /** In the order of their addresses. */
  readonly flags: readonly ListedFlag[];
  readonly notes: readonly Note[];
}

export interface ListedFlag extends Standing {
  readonly address: Address;
  readonly key: string;
  readonly description?: string;
  readonly tags: readonly string[];
  /** Absent for a live flag that has no file. */
  readonly file?: string;
  readonly archived?: true;
  /** Set for a flag that has a file and does not exist at the vendor. */
  readonly missing?: true;
  /** An environment of which the source says nothing is left out. */
  readonly environments: Readonly<Record<string, ListedUnit>>;
}

export interface ListedUnit extends Standing {
  /** Absent if the source does not say. */
  readonly enabled?: boolean;
  /** As in "on: 25% true". Absent for a unit of the files that flagplan.yaml lists as unmanaged. */
  readonly served?: Sentence;
  /** The serving fields that the file leaves to the vendor's UI, so that `served` cannot speak for them. */
  readonly ignored?: readonly string[];
  /** In a listing of the files: the moment of its next milestone. */
  readonly changesAt?: number;
}

/** How a live unit stands to its file. Both members are absent if they agree, and in a listing of the files. */
interface Standing {
  /** The gravest verdict among its differences. `change` means that the file asks for something not yet applied. */
  readonly differs?: Verdict;
  /** What was changed at the vendor. */
  readonly drift?: readonly Line[];
}

const GRAVEST_FIRST: readonly Verdict[] = ['conflict', 'takeover', 'drift', 'change'];

export function listedFromFile(flag: Declared, environments: readonly string[], input: DiffInput): ListedFlag {
  const units = environments.flatMap((environment): [string, ListedUnit][] => {
    const declared = fieldsOf(flag, environment);
    if (input.desired.isUnmanaged(addressOf(flag, environment))) return [[environment, {}]];
    if (!declared) return [];
    const changesAt = milestonesOf(flag, environment).find(({ at }) => at > input.now)?.at;
    if (flag.ignored.length === 0) return [[environment, { ...unitOf(flag, environment, declared, input), changesAt }]];
    const ignored = Object.entries(specsOf(kindNamed(flag.kind), environment)).flatMap(([field, { targeting }]) =>
      targeting && !isOwned(flag, { environment, field }) ? field : [],
    );
    const unit = { ...unitOf(flag, environment, ownedFields(flag, declared, environment), input), changesAt };
    return [[environment, ignored.length > 0 ? { ...unit, ignored } : unit]];
  });
  return { ...headOf(flag), file: flag.source.file, environments: Object.fromEntries(units) };
}

/** `flag` is the live flag or, if there is none, its document. `diffed` is absent for a flag that flagplan does not manage. */
export function listedFromVendor(
  flag: Resource,
  diffed: ResourceDiff | undefined,
  environments: readonly string[],
  input: DiffInput,
): ListedFlag {
  const address = addressOf(flag);
  const live = input.live.resources.get(address);
  const standing = (unit: Unit): Standing => (diffed ? standingOf(diffed, unit, input) : {});
  // The vendor's names for the variations count. Where it has none, the file's ids still say more than the values.
  const { variations } = live?.fields ?? {};
  const isNamed = isList(variations) && variations.some((each) => isObject(each) && each.name !== undefined);
  const naming = isNamed ? { ...input, desired: { ...input.desired, declared: new Map() } } : input;
  const units = environments.flatMap((environment): [string, ListedUnit][] => {
    const targeting = fieldsOf(live, environment);
    return targeting
      ? [[environment, { ...unitOf(flag, environment, targeting, naming), ...standing(environment) }]]
      : [];
  });
  return {
    ...headOf(flag),
    file: input.desired.declared.get(address)?.source.file,
    ...(diffed?.differences.some(creates) && { missing: true }),
    ...standing(undefined),
    environments: Object.fromEntries(units),
  };
}

function headOf(flag: Resource): Pick<ListedFlag, 'address' | 'key' | 'description' | 'tags' | 'archived'> {
  const { description, tags = [], archived } = flag.fields as Pick<ListedFlag, 'description' | 'tags' | 'archived'>;
  return {
    address: addressOf(flag),
    key: flag.key,
    description: description || undefined,
    tags,
    archived: archived || undefined,
  };
}

function unitOf(flag: Resource, environment: string, targeting: Targeting, input: DiffInput): ListedUnit {
  const wording = wordingFor(addressOf(flag), input, 'present', environment);
  return { enabled: targeting.enabled, served: servedText(targeting, wording) };
}

function standingOf(diffed: ResourceDiff, unit: Unit, input: DiffInput): Standing {
  // A flag that is missing has no cells to mark, so all of its differences count for the flag itself.
  const isMissing = unit === undefined && diffed.differences.some(creates);
  const own = diffed.differences.filter(({ environment }) => isMissing || environment === unit);
  const differs = GRAVEST_FIRST.find((verdict) => own.some((each) => each.verdict === verdict));
  if (differs === undefined) return {};
  const drift = driftOf({ ...diffed, differences: own }, ['drift', 'conflict', 'takeover'], input).flatMap(
    ({ lines }) => lines,
  );
  return drift.length > 0 ? { differs, drift } : { differs };
}
