import { type Address, parseAddress } from '../../model/address.ts';
import { equal, type Json } from '../../model/json.ts';
import type { Resource } from '../../model/resource.ts';
import { environmentOf, isSegment, membershipOf, targetingOf, isArchived } from '../state.ts';
import type { EvaluationRuntime, Evaluator } from '../evaluator.ts';
import { editedVariations, variationsInUse } from '../variations.ts';

/** The vendor's state before a plan and after it. */
export interface StateComparison {
  readonly runtime: EvaluationRuntime;
  readonly before: Evaluator;
  readonly after: Evaluator;
  /** The addresses, each with its environment, at which the plan changes something that affects evaluation. */
  readonly changed: ReadonlySet<Address>;
}

/** True if two versions of a resource differ in anything that affects evaluation in the address's environment. */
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
  if (!resource || isArchived(resource)) return null;
  const withoutExpiry = <T extends { readonly until?: number }>(list: readonly T[] = []): T[] =>
    list.map((each) => ({ ...each, until: undefined }));
  if (isSegment(identity)) {
    const { included, excluded, rules = [] } = membershipOf(resource, environment);
    return [withoutExpiry(included), withoutExpiry(excluded), rules.map(({ description, ...rule }) => rule)];
  }
  const targeting = targetingOf(resource, environment);
  const { enabled, prerequisites = [], targets, rules = [], fallthrough, offVariation } = targeting;
  const bare = rules.map(({ description, trackEvents, ...rule }) => rule);
  return { enabled, prerequisites, targets: withoutExpiry(targets), rules: bare, fallthrough, offVariation };
}
