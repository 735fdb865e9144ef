// Decides which instances of a Terraform state go to flagplan, and how Terraform can forget them without destroying them.
import { type Address, addressOf, resourceOf } from '../model/address.ts';
import { canonical, groupBy, unique } from '../model/json.ts';
import { say, type Sentence } from '../model/sentence.ts';
import { type Counterpart, counterpartOf, TYPE_PREFIX } from './counterparts.ts';
import { addressText, blockText, type Instance } from './state.ts';

export interface HandOver {
  /** The blocks to delete from the configuration. Each needs a `removed` block in its place. */
  readonly blocks: readonly string[];
  /** Instances whose block stays for its other keys. Each must leave its `for_each`, and the state. */
  readonly instances: readonly string[];
  /** The blocks that stay, and refer to one that goes. */
  readonly referrers: readonly string[];
  /** LaunchDarkly's instances that stay in Terraform. */
  readonly left: readonly { readonly address: string; readonly reason: Sentence }[];
}

export interface Decision {
  readonly handOver: HandOver;
  /** The units that need a document. A flag's own address stands for its settings, and for none of its environments. */
  readonly units: ReadonlySet<Address>;
}

export interface Folder {
  readonly project: string;
  /** The address of the live resource that has an id of the vendor's. */
  readonly addressWithId: (kind: string, id: string) => Address | undefined;
  /** Why a unit cannot get a document. Undefined if it can, or has one. */
  readonly obstacle: (unit: Address) => Sentence | undefined;
}

interface Candidate {
  readonly instance: Instance;
  readonly counterpart?: Counterpart;
  readonly unit?: Address;
  /** Why it stays in Terraform. */
  reason?: Sentence;
}

/** A way to take instances out of Terraform: by a `removed` block, or by `terraform state rm`. */
interface Exit {
  readonly by: 'block' | 'instance';
  readonly address: string;
}

export function decide(instances: readonly Instance[], folder: Folder): Decision {
  const candidates = instances.map((instance) => candidateOf(instance, folder));
  for (const twin of twinsAmong(candidates))
    twin.reason ??= say`another instance has the same key, so one of them is in another account`;
  // An instance that stays can hold others back, which can hold others in turn.
  for (let held = heldBack(candidates); held.size > 0; held = heldBack(candidates)) {
    for (const [candidate, reason] of held) candidate.reason = reason;
  }

  const [going, staying] = [candidates.filter(({ reason }) => !reason), candidates.filter(({ reason }) => reason)];
  const exitOf = exitFinder(staying);
  const exits = groupBy(
    going.flatMap(({ instance }) => exitOf(instance) ?? []),
    ({ by }) => by,
  );
  const addressesBy = (by: Exit['by']): string[] => unique(exits.get(by)?.map(({ address }) => address) ?? []).sort();
  const goingBlocks = new Set(going.map(({ instance }) => blockText(instance.parts)));
  const referrers = staying.filter(({ instance }) => instance.dependencies.some((block) => goingBlocks.has(block)));
  const included = going
    .flatMap(({ counterpart }) => counterpart?.includes ?? [])
    .filter((unit) => !folder.obstacle(unit));
  return {
    units: new Set([...going.flatMap(({ unit }) => unit ?? []), ...included]),
    handOver: {
      blocks: addressesBy('block'),
      instances: addressesBy('instance'),
      referrers: unique(referrers.map(({ instance }) => blockText(instance.parts))).sort(),
      left: staying.flatMap(({ instance: { type, parts }, reason }) =>
        reason && type.startsWith(TYPE_PREFIX) ? { address: addressText(parts), reason } : [],
      ),
    },
  };
}

function candidateOf(instance: Instance, { project, addressWithId, obstacle }: Folder): Candidate {
  const counterpart = counterpartOf(instance);
  if (!counterpart) return { instance, reason: say`flagplan has no kind for it` };
  if ((counterpart.project ?? project) !== project) {
    return {
      instance,
      reason: say`it is in the project ${counterpart.project ?? ''}, which needs a folder of its own`,
    };
  }
  const { kind, key = '', id, environment, isPartOf } = counterpart;
  if (isPartOf) return { instance, counterpart };
  const unit = id === undefined ? addressOf({ kind, key }, environment) : addressWithId(kind, id);
  const reason = unit === undefined ? say`the vendor does not show it in the managed environments` : obstacle(unit);
  return { instance, counterpart, unit, reason };
}

/** Two instances for one unit come from provider aliases for two accounts, of which only one has been read. */
function twinsAmong(candidates: readonly Candidate[]): Candidate[] {
  // The variations of an AI config share its unit, and differ in their own keys.
  const identity = ({ instance: { type, attributes }, unit }: Candidate): string =>
    canonical([type, unit ?? null, attributes.key ?? null]);
  const groups = groupBy(
    candidates.filter(({ unit }) => unit !== undefined),
    identity,
  );
  return [...groups.values()].filter((group) => group.length > 1).flat();
}

/** The candidates that cannot go, given those that are known to stay. */
function heldBack(candidates: readonly Candidate[]): Map<Candidate, Sentence> {
  const [going, staying] = [candidates.filter(({ reason }) => !reason), candidates.filter(({ reason }) => reason)];
  const holders = new Map(staying.map(({ unit, instance }) => [unit, addressText(instance.parts)]));
  const goingResources = new Set(going.flatMap(({ unit }) => (unit ? resourceOf(unit) : [])));
  const exitOf = exitFinder(staying);
  const reasonFor = ({ instance, unit, counterpart }: Candidate): Sentence | undefined => {
    // A document owns its resource's settings, so it would share them with Terraform.
    const holder = unit && holders.get(resourceOf(unit));
    if (holder) return say`it belongs with ${holder}, which stays`;
    const owner = counterpart?.isPartOf?.find((address) => !goingResources.has(address));
    if (owner) return say`it also covers ${owner}, which is not handed over`;
    if (exitOf(instance)) return undefined;
    return say`something else of its block or module stays, and Terraform could not forget this one without touching that`;
  };
  return new Map(
    going.flatMap((candidate) => [reasonFor(candidate) ?? []].flat().map((reason) => [candidate, reason])),
  );
}

/**
 * Finds the widest part of an instance's address under which nothing stays. A whole module call is preferred to the
 * blocks in its source, since other calls may share that source.
 */
function exitFinder(staying: readonly Candidate[]): (instance: Instance) => Exit | undefined {
  const taken = new Set(staying.flatMap(({ instance }) => exitsOf(instance).map(({ address }) => address)));
  return (instance) => exitsOf(instance).find(({ address }) => !taken.has(address));
}

function exitsOf({ parts }: Instance): Exit[] {
  return parts.flatMap(({ index }, depth): Exit[] => {
    const prefix = parts.slice(0, depth + 1);
    const byBlock: Exit = { by: 'block', address: blockText(prefix) };
    // Only an instance of `for_each` can leave by itself. Under `count`, the later ones would move up.
    return index.startsWith('["') ? [byBlock, { by: 'instance', address: addressText(prefix) }] : [byBlock];
  });
}
