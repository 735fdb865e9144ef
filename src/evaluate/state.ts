import { type Address, addressOf, type Identity, parseAddress, resourceOf } from '../model/address.ts';
import { ARCHIVED } from '../model/change.ts';
import { own, unique } from '../model/json.ts';
import { kindNamed } from '../kinds/index.ts';
import type { SegmentFields } from '../kinds/segment/index.ts';
import type { Declared, Live, Resource } from '../model/resource.ts';
import { segmentReferences } from '../kinds/targeting/refs.ts';
import type { Clause, Rule, Targeting } from '../kinds/targeting/types.ts';
import type { Catalogue } from './sdk.ts';

/** Flags, segments and AI configs at one moment. A field that a resource leaves out is unknown. */
export interface State {
  /** Where the state comes from. The files hold less than the vendor does, and what they lack is never guessed. */
  readonly source: 'files' | 'vendor';
  /** Returns the resource at an address with an environment: `null` if it does not exist, `undefined` if unknown. */
  find(address: Address): Resource | null | undefined;
  /** What was read from the vendor, for its salts and seeds. */
  readonly live?: ReadonlyMap<Address, Live>;
  readonly catalogue?: Catalogue;
  readonly now: number;
  /** What the files ask for at other times. The vendor's states have no future. */
  readonly future?: {
    at(moment: number): State;
    /** The moments after `now` at which a milestone changes a unit, or anything that it depends on. */
    momentsOf(address: Address): number[];
  };
}

export function isSegment({ kind }: Identity): boolean {
  return kind === 'segment';
}

/** True for the kinds that serve variations to SDKs, such as flags and AI configs. */
export function isServed({ kind }: Identity): boolean {
  return Object.hasOwn(kindNamed(kind).environmentFields, 'fallthrough');
}

export function isArchived(resource: Resource): boolean {
  return resource.fields[ARCHIVED] === true;
}

export function environmentOf(address: Address): string {
  return parseAddress(address).environment ?? '';
}

/** Returns the targeting of a flag or an AI config in an environment. */
export function targetingOf(resource: Resource | null | undefined, environment: string): Targeting {
  return own(resource?.environments, environment) ?? {};
}

export function membershipOf(segment: Resource | null | undefined, environment: string): SegmentFields {
  return own(segment?.environments, environment) ?? {};
}

type Lookup = Pick<State, 'find' | 'catalogue'>;

/** Returns the segments and prerequisites that a resource names in an environment. */
export function dependenciesOf(
  resource: Resource | null | undefined,
  environment: string,
  states: readonly Lookup[],
): Address[] {
  if (!resource || isArchived(resource)) return [];
  const { prerequisites = [] } = targetingOf(resource, environment);
  const rules = rulesAtAnyTime(resource, environment);
  return unique([
    ...prerequisites.map(({ flag }) => addressOf({ kind: 'flag', key: flag }, environment)),
    ...segmentReferences(rules, environment).map(({ to }) => to),
    ...rules.flatMap(({ when }) => when.flatMap((clause) => segmentsNamedById(clause, environment, states))),
  ]);
}

/** For a document, also the rules that its milestones bring. */
function rulesAtAnyTime(resource: Resource & Pick<Declared, 'schedules'>, environment: string): readonly Rule[] {
  const { start = {}, milestones = [] } = own(resource.schedules, environment) ?? {};
  const versions: Targeting[] = [targetingOf(resource, environment), start, ...milestones.map(({ fields }) => fields)];
  return versions.flatMap(({ rules = [] }) => rules);
}

/** Returns the segments that a raw condition names. One that no state holds is left to the catalogue, which has it as it is live. */
export function segmentsNamedById(clause: Clause, environment: string, states: readonly Lookup[]): Address[] {
  if (!('condition' in clause)) return [];
  const keys = states.find(({ catalogue }) => catalogue)?.catalogue?.segmentsNamedBy(clause.condition, environment);
  return (keys ?? [])
    .map((key) => addressOf({ kind: 'segment', key }, environment))
    .filter((address) => states.some((state) => state.find(address)));
}

/** Returns the addresses, followed by all that they depend on, directly or not, in any of the states. */
export function closureOf(addresses: readonly Address[], ...states: readonly Lookup[]): Address[] {
  const reached = new Set(addresses);
  for (const address of reached) {
    for (const state of states) {
      for (const next of dependenciesOf(state.find(address), environmentOf(address), states)) reached.add(next);
    }
  }
  return [...reached];
}

/** Returns the resource at an address, if it exists in that environment. A segment may exist in only some. */
export function findIn(resources: Pick<ReadonlyMap<Address, Resource>, 'get'>, address: Address): Resource | undefined {
  const resource = resources.get(resourceOf(address));
  return resource && Object.hasOwn(resource.environments, environmentOf(address)) ? resource : undefined;
}
