// The three states that the vendor's SDK is asked about: the files, live, and live as a plan will leave it.
import { type Address, addressOf, resourceOf } from '../model/address.ts';
import { mapValues, own } from '../model/json.ts';
import type { Flag } from '../kinds/flag/index.ts';
import { kindNamed } from '../kinds/index.ts';
import { refOf, type Variation } from '../kinds/flag/variations.ts';
import type { Declared, Live, Resource } from '../model/resource.ts';
import { closureOf, environmentOf, findIn, type State } from '../evaluate/state.ts';
import { variationRefs } from '../evaluate/variations.ts';
import { allAsOf, milestonesOf, momentsOf } from '../kinds/targeting/schedule/fold.ts';
import type { Capabilities } from '../model/capabilities.ts';
import { memoise } from '../model/memo.ts';
import type { ResourceGraph } from '../plan/diff/graph.ts';
import type { ChangeSet } from '../plan/diff/index.ts';
import { ownedPart } from '../plan/diff/sides.ts';
import type { LiveReader } from './live-reader.ts';

/** The fields that the files own. During a plan, `known` adds the vendor's salts and its order of variations. */
export function filesState(
  declared: ReadonlyMap<Address, Declared>,
  now: number,
  known?: { readonly live: ReadonlyMap<Address, Live>; readonly after: ResourceGraph },
): State {
  const live = known?.live;
  const sidesOf = (address: Address): { desired?: Resource; live?: Live } => ({
    desired: declared.get(address),
    live: declared.has(address) ? undefined : live?.get(address),
  });
  const owned = remembering((address): Resource | undefined => {
    const file = declared.get(address);
    if (!file) return undefined;
    const desired = inOrderOf(known?.after.resources.get(address) ?? live?.get(address), {
      ...ownedPart(file),
      fields: file.fields,
    });
    return kindNamed(file.kind).align?.({ desired }, { now, revertDrift: true, sidesOf }).desired ?? desired;
  });
  const future: State['future'] = {
    at: memoise((moment: number) => filesState(allAsOf(declared, moment), moment, known)),
    momentsOf(address) {
      const units = closureOf([address], { find: (each) => findIn(declared, each) });
      const milestones = units.flatMap((unit) => milestonesOf(declared.get(resourceOf(unit)), environmentOf(unit)));
      return momentsOf(milestones).filter((at) => at > now);
    },
  };
  return { source: 'files', find: (address) => findIn(owned, address), live, now, future };
}

/** Sorts a flag's variations as the vendor stores them. That order decides the buckets, and the file's order does not. */
function inOrderOf(stored: Resource | undefined, resource: Resource): Resource {
  const { variations } = (resource as Flag).fields;
  if (!stored || resource.kind !== 'flag') return resource;
  const order = variationRefs(stored);
  const rank = (variation: Variation): number => order.indexOf(refOf(variation)) + 1 || Infinity;
  const sorted = variations?.toSorted((a, b) => rank(a) - rank(b) || 0) ?? (stored as Flag).fields.variations;
  return { ...resource, fields: { ...resource.fields, variations: sorted } };
}

export function liveState(reader: LiveReader, now: number, resources: Lookup = reader.live): State {
  return {
    source: 'vendor',
    find: (address) => findIn(resources, address) ?? (reader.wasRead(address) ? null : undefined),
    live: reader.live,
    now,
  };
}

/** The vendor as the plan will leave it. */
export function plannedState(
  reader: LiveReader,
  { steps, resources, after, input }: ChangeSet,
  before: Lookup = reader.live,
): State {
  const inScope = new Set(resources.map(({ address }) => address));
  const edits = new Map(
    steps.flatMap(({ resource, changes }) =>
      changes.flatMap(({ field, item, before, after }) =>
        resource.kind.name === 'flag' && field === 'variations' && before && after
          ? [[`${resource.address} ${item}`, refOf(after as Variation)] as const]
          : [],
      ),
    ),
  );
  const planned = remembering((address) => {
    if (inScope.has(address)) return asStored(after.resources.get(address), input.capabilities);
    const live: Flag | undefined = before.get(address);
    if (live?.kind !== 'flag' || edits.size === 0) return live;
    // A prerequisite follows its variation through an edit of the value.
    const environments = mapValues(live.environments, (targeting) => ({
      ...targeting,
      prerequisites: targeting.prerequisites?.map(({ flag, variation }) => ({
        flag,
        variation: edits.get(`${addressOf({ kind: 'flag', key: flag })} ${variation}`) ?? variation,
      })),
    }));
    return { ...live, environments };
  });
  return liveState(reader, input.now, planned);
}

/** The resource as the vendor would store it: with a new environment's defaults, and without file-only fields. */
function asStored(resource: Resource | undefined, { fileOnly }: Capabilities): Resource | undefined {
  if (!resource) return undefined;
  const unsent = own(fileOnly, resource.kind) ?? [];
  const environments = mapValues(resource.environments, (fields) => ({
    ...kindNamed(resource.kind).blankEnvironment,
    ...Object.fromEntries(
      Object.entries(fields).filter(([name, value]) => value !== undefined && !unsent.includes(name)),
    ),
  }));
  return { ...resource, environments };
}

export interface Lookup {
  get(address: Address): Resource | undefined;
}

/** Remembers what `find` finds. An absence is asked about again, because the resource may have been read since. */
function remembering(find: Lookup['get']): Lookup {
  const found = new Map<Address, Resource | undefined>();
  return { get: (address) => found.get(address) ?? found.set(address, find(address)).get(address) };
}
