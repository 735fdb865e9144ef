// Asks a vendor's SDK what a state serves. The SDK always answers, even where the state lacks a field, so an answer
// that depends on a missing field is replaced by "unknown".
import { type Address, addressOf, parseAddress, resourceOf } from '../model/address.ts';
import { isObject, type JsonObject } from '../model/json.ts';
import { kindNamed } from '../kinds/index.ts';
import type { SegmentFields } from '../kinds/segment/index.ts';
import { type Resource, withFields } from '../model/resource.ts';
import { messageOf } from '../model/problems.ts';
import { say, type Sentence } from '../model/sentence.ts';
import { unexpired } from '../kinds/targeting/refs.ts';
import { conditionKey } from '../kinds/targeting/rules.ts';
import type { Clause, Targeting } from '../kinds/targeting/types.ts';
import { memoise } from '../model/memo.ts';
import type { BucketChooser, BucketQuery } from './buckets.ts';
import { type PatternGuard, textsIn } from './patterns.ts';
import { type Answer, type Sdk, type SdkClient, unknown } from './sdk.ts';
import { closureOf, dependenciesOf, environmentOf, isSegment, membershipOf, type State, targetingOf } from './state.ts';
import { nameOf } from './words.ts';

/** What the evaluators of one run share. */
export interface EvaluationRuntime {
  readonly sdk: Sdk;
  readonly guard: PatternGuard;
  /** The work done so far, counted in evaluations. Limiting work and not time gives the same plan on any machine. */
  work: number;
}

/** A resource with all that the SDK needs to evaluate it in one environment. */
interface PreparedSubject {
  readonly resource: Resource;
  readonly environment: string;
  readonly dependencies: readonly Address[];
  /** A query for each segment that it depends on and whose members are not all known. */
  readonly segments: readonly BucketQuery[];
  /** The loaded SDKs, keyed by which of those segments the context is assumed to be in. */
  readonly clients: Map<string, SdkClient>;
}

/** The variation that `Evaluator.holds` returns when all of the clauses match. */
export const HOLDS = 'true';
const WORK_OF_LOADING = 20;

export class Evaluator {
  readonly state: State;
  readonly #runtime: EvaluationRuntime;
  readonly #subjects = new Map<string, PreparedSubject>();

  /** An evaluator of the same files at another moment. Undefined if the state is the vendor's. */
  readonly at = memoise((moment: number): Evaluator | undefined => {
    const { future, catalogue } = this.state;
    return future && new Evaluator(this.#runtime, { ...future.at(moment), catalogue });
  });

  constructor(runtime: EvaluationRuntime, state: State) {
    this.#runtime = runtime;
    this.state = state;
  }

  /** Returns what a flag or an AI config serves in the address's environment. `path` guards against a cycle. */
  async serve(
    address: Address,
    context: JsonObject,
    chooser: BucketChooser,
    path: readonly Address[] = [],
  ): Promise<Answer> {
    const resource = this.state.find(address);
    if (resource === null) return { reason: { kind: 'absent' } };
    if (resource === undefined) return unknown(this.#whyMissing(address));
    const environment = environmentOf(address);
    const subject = this.#subjects.get(address) ?? this.#prepare(address, resource, environment);
    const answer = await this.#run(subject, context, chooser);
    if (['absent', 'error', 'unknown'].includes(answer.reason.kind)) return answer;

    const targeting = targetingOf(resource, environment);
    const { environmentFields } = kindNamed(resource.kind);
    const gap = (...fields: (keyof Targeting)[]): Answer | undefined => {
      const field = fields.find((each) => targeting[each] === undefined && each in environmentFields);
      return field && unknown(say`the file of ${nameOf(resource)} leaves ${field} to the vendor`);
    };
    const whileOff = this.#runtime.sdk.servesOffVariation ? gap('offVariation') : undefined;
    if (answer.reason.kind === 'off') return gap('enabled') ?? whileOff ?? answer;

    let unknownParent: Answer | undefined;
    for (const { flag, variation } of targeting.prerequisites ?? []) {
      const parent = addressOf({ kind: 'flag', key: flag }, environment);
      if (path.includes(parent)) continue;
      const met = await this.serve(parent, context, chooser, [...path, address]);
      if (met.reason.kind === 'unknown') unknownParent ??= met;
      else if (answer.reason.kind === 'prerequisite' && (met.reason.kind === 'off' || met.variation !== variation)) {
        return whileOff ?? { ...answer, reason: { kind: 'prerequisite', flag } };
      }
    }
    const leftToVendor = gap('enabled', 'prerequisites', 'targets');
    if (unknownParent) return unknownParent;
    if (leftToVendor) return leftToVendor;
    if (answer.reason.kind !== 'rule' && answer.reason.kind !== 'fallthrough') return answer;

    const serve = answer.reason.kind === 'rule' ? targeting.rules?.[answer.reason.index]?.serve : targeting.fallthrough;
    if (serve && 'managedBy' in serve && !knowsSplit(this.state, resource, serve.managedBy)) {
      return gap('rules') ?? unknown(say`the vendor runs a rule of ${nameOf(resource)} (${serve.managedBy})`);
    }
    return gap('rules', ...(answer.reason.kind === 'fallthrough' ? (['fallthrough'] as const) : [])) ?? answer;
  }

  /** Asks whether all of the clauses match a context. If they do, the answer's variation is `HOLDS`. */
  holds(when: readonly Clause[], environment: string, context: JsonObject, chooser: BucketChooser): Promise<Answer> {
    const id = `${environment} ${conditionKey({ when })}`;
    const subject = this.#subjects.get(id) ?? this.#prepare(id, probe(when, environment), environment);
    return this.#run(subject, context, chooser);
  }

  /** Checks a flag's regular expressions for speed on many contexts at once, which is much quicker than one by one. */
  precheckPatterns(address: Address, contexts: readonly JsonObject[]): void {
    const clients = [...(this.#subjects.get(address)?.clients.values() ?? [])];
    const patterns = clients.flatMap((client) => client.patterns);
    const texts = patterns.length > 0 ? contexts.flatMap(textsIn) : [];
    for (const pattern of patterns) this.#runtime.guard.isSafe(pattern, texts);
  }

  /** Returns why a segment's members are not known, or undefined if they are. */
  whyMembersUnknown(address: Address): Sentence | undefined {
    const [segment, environment] = [this.state.find(address), environmentOf(address)];
    if (!segment) return segment === undefined ? this.#whyMissing(address) : undefined;
    const fields = membershipOf(segment, environment);
    if (this.#isBig(segment, environment)) return say`the vendor does not show who is in ${nameOf(segment)}`;
    const field = (['included', 'excluded', 'rules'] as const).find((each) => fields[each] === undefined);
    return field && say`the file of ${nameOf(segment)} leaves ${field} to the vendor`;
  }

  #isBig(segment: Resource, environment: string): boolean {
    const live = this.state.live?.get(addressOf(segment));
    const hidden = live !== undefined && this.#runtime.sdk.hidesMembers(live, environment);
    return hidden || membershipOf(segment, environment).unbounded === true;
  }

  #whyMissing(address: Address): Sentence {
    const name = nameOf(parseAddress(address));
    return this.state.source === 'files'
      ? say`no file declares ${name} in ${environmentOf(address)}`
      : say`${name} was not read`;
  }

  #prepare(id: string, resource: Resource, environment: string): PreparedSubject {
    const dependencies = closureOf(dependenciesOf(resource, environment, [this.state]), this.state);
    const segments = dependencies.flatMap((address): BucketQuery[] => {
      const identity = parseAddress(address);
      const why = isSegment(identity) ? this.whyMembersUnknown(address) : undefined;
      return why ? [{ id: address, segment: identity.key, boundaries: [0.5], unknown: why }] : [];
    });
    const subject = { resource, environment, dependencies, segments, clients: new Map() };
    this.#subjects.set(id, subject);
    return subject;
  }

  async #run(subject: PreparedSubject, context: JsonObject, chooser: BucketChooser): Promise<Answer> {
    const inside = subject.segments.filter((query) => (chooser(query) ?? 1) < 0.5).map(({ id }) => id);
    const client = subject.clients.get(inside.join()) ?? this.#load(subject, inside);
    subject.clients.set(inside.join(), client);
    this.#runtime.work += 1;
    const texts = client.patterns.length > 0 ? textsIn(context) : [];
    const slow = client.patterns.find((pattern) => !this.#runtime.guard.isSafe(pattern, texts));
    if (slow) return unknown(say`the regular expression ${slow.source} takes too long`);
    try {
      return await client.run(subject.resource, withCustomAttributes(context), chooser);
    } catch (error) {
      // Whatever the vendor holds must not stop a plan, which may be a turn-off.
      return unknown(say`the vendor's SDK fails on it: ${messageOf(error)}`);
    }
  }

  #load({ resource, environment, dependencies, segments }: PreparedSubject, inside: readonly Address[]): SdkClient {
    const { state } = this;
    const others = dependencies.flatMap((address) => {
      const found = state.find(address);
      if (!segments.some(({ id }) => id === address)) return found ?? [];
      const known = found && !this.#isBig(found, environment) ? membershipOf(found, environment) : {};
      const environments = { [environment]: atExtreme(known, inside.includes(address)) };
      return { kind: 'segment', key: parseAddress(address).key, fields: {}, environments };
    });
    const read = [addressOf(resource), ...dependencies.map(resourceOf)];
    this.#runtime.work += WORK_OF_LOADING;
    return this.#runtime.sdk.load({
      resources: [resource, ...others].map((each) => withoutExpired(each, environment, state.now)),
      live: state.live && read.flatMap((address) => state.live?.get(address) ?? []),
      catalogue: state.catalogue,
      environment,
      now: state.now,
    });
  }
}

/** True if the weights of a rule that the vendor runs are known. They move by themselves, so no file has them. */
export function knowsSplit({ source }: State, { kind }: Resource, managedBy: string): boolean {
  return source === 'vendor' && kind === 'flag' && managedBy !== 'unreadable';
}

/** A context with no `kind` is a user. In LaunchDarkly's older form of one, its attributes stand under `custom`. */
function withCustomAttributes(context: JsonObject): JsonObject {
  return context.kind === undefined && isObject(context.custom)
    ? { ...context.custom, ...context, kind: undefined }
    : context;
}

/** Returns a segment's fields with the unknown ones filled in to give it the most members, or the fewest. */
function atExtreme({ included, excluded, rules }: SegmentFields, most: boolean): SegmentFields {
  const everyone = [{ when: [] }];
  if (!most) return { included: included ?? [], excluded: excluded ?? [], rules: (excluded && rules) ?? [] };
  if (!included) return { included: [], excluded: [], rules: everyone };
  return { included, excluded: excluded ?? [], rules: rules ?? everyone };
}

export function withoutExpired(resource: Resource, environment: string, now: number): Resource {
  if (isSegment(resource)) {
    const { included, excluded, ...rest } = membershipOf(resource, environment);
    const members = { included: unexpired(included, now), excluded: unexpired(excluded, now) };
    return withFields(resource, environment, { ...rest, ...members });
  }
  const targeting = targetingOf(resource, environment);
  return withFields(resource, environment, { ...targeting, targets: unexpired(targeting.targets, now) });
}

/** Returns a flag that serves `HOLDS` when the clauses match. Its key has a space, which no real key has. */
function probe(when: readonly Clause[], environment: string): Resource {
  const targeting: Targeting = {
    enabled: true,
    prerequisites: [],
    targets: [],
    rules: [{ when, serve: { variation: HOLDS } }],
    fallthrough: { variation: 'false' },
  };
  return { kind: 'flag', key: 'a probe', fields: {}, environments: { [environment]: targeting } };
}
