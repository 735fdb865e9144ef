import { type Address, parseAddress } from '../../model/address.ts';
import { ARCHIVED } from '../../model/change.ts';
import { equal, type Json } from '../../model/json.ts';
import type { Resource } from '../../model/resource.ts';
import { environmentOf, isSegment, membershipOf, targetingOf } from '../state.ts';
import type { EvaluationRuntime, Evaluator } from '../evaluator.ts';
import { editedVariations, variationsInUse } from '../variations.ts';

/** The vendor's state before a plan and after it. */
export interface StateComparison {
  readonly runtime: EvaluationRuntime;
  readonly before: Evaluator;
  readonly after: Evaluator;
  /** The addresses, each with its environment, at which the plan changes something that an SDK goes by. */
  readonly changed: ReadonlySet<Address>;
}

/** Whether two versions of a resource differ, in the address's environment, in anything that an SDK goes by. */
export function servesDifferently(
  address: Address,
  before: Resource | null | undefined,
  after: Resource | null | undefined,
): boolean {
  const inUse = variationsInUse(targetingOf(after, environmentOf(address)));
  const isEdited = editedVariations(before, after).some((ref) => inUse.includes(ref));
  return isEdited || !equal(servingOf(address, before), servingOf(address, after));
}

function servingOf(address: Address, resource: Resource | null | undefined): Json {
  const { environment = '', ...identity } = parseAddress(address);
  if (!resource || resource.fields[ARCHIVED] === true) return null;
  const timeless = <T extends { readonly until?: number }>(list: readonly T[] = []): T[] =>
    list.map((each) => ({ ...each, until: undefined }));
  if (isSegment(identity)) {
    const { included, excluded, rules = [] } = membershipOf(resource, environment);
    return [timeless(included), timeless(excluded), rules.map(({ description, ...rule }) => rule)];
  }
  const {
    enabled,
    prerequisites = [],
    targets,
    rules = [],
    fallthrough,
    offVariation,
  } = targetingOf(resource, environment);
  const bare = rules.map(({ description, trackEvents, ...rule }) => rule);
  return { enabled, prerequisites, targets: timeless(targets), rules: bare, fallthrough, offVariation };
}
