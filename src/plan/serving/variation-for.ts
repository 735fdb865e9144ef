// Follows targeting for an `AnyContext`, in the order in which SDKs do. What a real context is served is always asked
// of the vendor's SDK, in src/evaluate. This serves only to compare two states for every context at once.
import type { Flag } from '../../kinds/flag/index.ts';
import { refOf } from '../../kinds/flag/variations.ts';
import type { Segment } from '../../kinds/segment/index.ts';
import { conditionKey } from '../../kinds/targeting/rules.ts';
import {
  type Clause,
  DEFAULT_CONTEXT_KIND,
  FULL_WEIGHT,
  type Individual,
  type Rollout,
  type Rule,
  type Serve,
  type Target,
  type VariationRef,
} from '../../kinds/targeting/types.ts';
import { PARTIAL_ROLLOUT } from '../../kinds/targeting/vendor-owned.ts';
import { type Address, addressOf } from '../../model/address.ts';
import type { Capabilities } from '../../model/capabilities.ts';
import { canonical, groupBy, type Json, own } from '../../model/json.ts';
import type { Kind } from '../../model/kind.ts';
import type { Resource } from '../../model/resource.ts';
import type { AnyContext } from './any-context.ts';

/** One environment at one moment. A resource that it lacks was not read, and may do anything. */
export interface ServingState {
  readonly environment: string;
  readonly capabilities: Capabilities;
  readonly find: (address: Address) => Resource | undefined;
}

/** Stands for the fallback in code, in place of a variation. */
export const FALLBACK = '(fallback)';

/** True for a flag and an AI config. */
export function servesVariations({ environmentFields }: Kind): boolean {
  return 'fallthrough' in environmentFields;
}

/** The variation that a flag or an AI config serves. A rule that the vendor runs counts as a variation of its own. */
export function variationFor(context: AnyContext, address: Address, state: ServingState): VariationRef {
  return new Walk(context, state).variationOf(address);
}

/** What a flag serves while it is off, or a prerequisite fails. */
function offVariationOf(flag: Flag, { environment, capabilities }: Omit<ServingState, 'find'>): VariationRef {
  const isStored = !own(capabilities.fileOnly, flag.kind)?.includes('offVariation');
  return (isStored ? own(flag.environments, environment)?.offVariation : undefined) ?? FALLBACK;
}

class Walk {
  readonly #context: AnyContext;
  readonly #state: ServingState;
  /** The flags and segments that are being evaluated, by which a cycle is noticed. */
  readonly #path = new Set<Address>();

  constructor(context: AnyContext, state: ServingState) {
    this.#context = context;
    this.#state = state;
  }

  variationOf(address: Address): VariationRef {
    const flag: Flag | undefined = this.#state.find(address);
    const targeting = own(flag?.environments, this.#state.environment);
    if (!flag || !targeting || flag.fields.archived) return FALLBACK;
    const { enabled = true, prerequisites = [], targets = [], rules = [], fallthrough } = targeting;
    return this.#inside(address, FALLBACK, () => {
      if (!enabled || !prerequisites.every(({ flag: key, variation }) => this.#serves(key, variation)))
        return offVariationOf(flag, this.#state);
      const target = listsOf(targets).find((list) => this.#isListed(list));
      if (target) return (target.first as Target).variation;
      const rule = rules.find((each) => this.#takes(address, each));
      if (rule && 'managedBy' in rule.serve) return `(${rule.serve.managedBy} for ${conditionKey(rule)})`;
      return this.#served(flag, rule?.serve ?? fallthrough);
    });
  }

  #inside<T>(address: Address, onCycle: T, evaluate: () => T): T {
    if (this.#path.has(address)) return onCycle;
    this.#path.add(address);
    const result = evaluate();
    this.#path.delete(address);
    return result;
  }

  /** True if a prerequisite is met. A flag that is off meets none, whatever it serves. */
  #serves(key: string, wanted: VariationRef): boolean {
    const address = addressOf({ kind: 'flag', key });
    const targeting = own(this.#state.find(address)?.environments, this.#state.environment);
    if (targeting?.enabled === false) return false;
    const served = targeting ? this.variationOf(address) : '(unread)';
    const isUnknown = served !== FALLBACK && served.startsWith('(');
    return isUnknown ? this.#context.isAmong(`${address} ${served}`, new Set([wanted])) : served === wanted;
  }

  #takes(address: Address, rule: Rule): boolean {
    const isPartial = 'managedBy' in rule.serve && rule.serve.managedBy === PARTIAL_ROLLOUT;
    return (
      !rule.disabled &&
      rule.when.every((clause) => this.#meets(clause)) &&
      (!isPartial || this.#context.holds(`${address} ${conditionKey(rule)}`))
    );
  }

  #served(flag: Flag, serve: Serve | undefined): VariationRef {
    if (!serve) return FALLBACK;
    if ('managedBy' in serve) return `(${serve.managedBy})`;
    if ('variation' in serve) return serve.variation;
    // Buckets are handed out in the order of the variations.
    const order = flag.kind === 'flag' ? (flag.fields.variations?.map(refOf) ?? []) : [];
    const shares = Object.entries(serve.rollout).sort(
      ([a], [b]) => order.indexOf(a) - order.indexOf(b) || a.localeCompare(b),
    );
    let reached = 0;
    return shares.find(([, weight]) => this.#isInShare(flag, serve, (reached += weight)))?.[0] ?? FALLBACK;
  }

  #isInShare(
    owner: Resource,
    { by = 'key', contextKind = DEFAULT_CONTEXT_KIND }: Omit<Rollout, 'rollout'>,
    weight: number,
  ): boolean {
    return this.#context.isBelow(canonical([addressOf(owner), contextKind, by]), weight, [0, FULL_WEIGHT]);
  }

  #meets(clause: Clause): boolean {
    if ('condition' in clause) return this.#context.holds(canonical(clause));
    if ('segments' in clause) return clause.segments.some((key) => this.#isMember(key)) !== Boolean(clause.negate);
    const { contextKind, attribute, op, values, negate = false } = clause;
    const subject = canonical([contextKind, attribute]);
    const passes =
      op === 'in'
        ? this.#context.isAmong(subject, new Set(values.map(canonical)))
        : values.some((value) => this.#compares(subject, op, value));
    return passes !== negate;
  }

  #compares(subject: string, op: string, value: Json): boolean {
    if (typeof value !== 'number' || !/^(less|greater)Than/.test(op))
      return this.#context.holds(canonical([subject, op, value]));
    const justAbove = value + Math.max(Math.abs(value), 1) * Number.EPSILON;
    const limit = op === 'lessThan' || op === 'greaterThanOrEqual' ? value : justAbove;
    return this.#context.isBelow(subject, limit, [-Infinity, Infinity]) === op.startsWith('less');
  }

  #isMember(key: string): boolean {
    const address = addressOf({ kind: 'segment', key });
    const segment = this.#state.find(address) as Segment | undefined;
    const fields = own(segment?.environments, this.#state.environment);
    if (!segment || !fields) return this.#context.holds(address);
    const { included = [], excluded = [], rules = [], unbounded } = fields;
    const isIn = (members: readonly Individual[]): boolean => listsOf(members).some((list) => this.#isListed(list));
    if (isIn(included) || (unbounded && this.#context.holds(address))) return true;
    return (
      !isIn(excluded) &&
      this.#inside(address, false, () =>
        rules.some(
          (rule) =>
            rule.when.every((clause) => this.#meets(clause)) &&
            this.#isInShare(segment, rule, rule.weight ?? FULL_WEIGHT),
        ),
      )
    );
  }

  #isListed({ first, keys }: KeyList): boolean {
    return this.#context.isAmong(canonical([first.contextKind, 'key']), keys);
  }
}

/** Individuals of one context kind that are treated alike, so that one question covers them all. */
interface KeyList {
  readonly first: Individual;
  readonly keys: ReadonlySet<string>;
}

const keyLists = new WeakMap<readonly Individual[], KeyList[]>();

function listsOf(individuals: readonly (Individual & Partial<Target>)[]): KeyList[] {
  const lists =
    keyLists.get(individuals) ??
    [...groupBy(individuals, ({ contextKind, variation }) => `${contextKind} ${variation}`).values()].map((alike) => ({
      first: alike[0],
      keys: new Set(alike.map(({ key }) => canonical(key))),
    }));
  keyLists.set(individuals, lists);
  return lists;
}
