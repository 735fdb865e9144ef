// Works out what one context is served and why. If that depends on something unknown, it says what.
import { type Address, parseAddress } from '../model/address.ts';
import { type JsonObject, unique } from '../model/json.ts';
import { joined, plain, say, type Sentence } from '../model/sentence.ts';
import { conditionText, ruleName } from '../kinds/targeting/sentences.ts';
import { DEFAULT_CONTEXT_KIND, type Individual, type VariationRef } from '../kinds/targeting/types.ts';
import { type Scenario, exploreBuckets, whereUnknown } from './buckets.ts';
import { type Evaluator, HOLDS } from './evaluator.ts';
import { uniqueBy } from './lists.ts';
import type { Answer } from './sdk.ts';
import { environmentOf, isSegment, membershipOf } from './state.ts';
import { reasonText } from './words.ts';

interface Decision {
  /** `undecided` if the answer depends on something unknown, and `refused` if the SDK will not evaluate it. */
  readonly status: 'decided' | 'undecided' | 'refused';
  /**
   * The variations that the context could get, with `undefined` for the fallback in code. Absent if any is possible.
   */
  readonly variations?: readonly (VariationRef | undefined)[];
  /** The explanation, worded to follow "because". */
  readonly why: Sentence;
}

export const TOO_MANY_SCENARIOS = plain('it depends on too many rollouts and unknown segments');

/** Returns what the flag, AI config or segment gives a context. For a segment, the variation is `true` or `false`. */
export async function decide(evaluator: Evaluator, address: Address, context: JsonObject): Promise<Decision> {
  const subject = parseAddress(address);
  const environment = environmentOf(address);
  const scenarios = await exploreBuckets((chooser) =>
    isSegment(subject)
      ? evaluator.holds([{ segments: [subject.key] }], environment, context, whereUnknown(chooser))
      : evaluator.serve(address, context, whereUnknown(chooser)),
  );
  const [first] = scenarios ?? [];
  if (!scenarios || !first) return { status: 'undecided', why: TOO_MANY_SCENARIOS };
  for (const { reason } of scenarios.map(({ result }) => result)) {
    if (reason.kind === 'unknown') return { status: 'undecided', why: reason.why };
    if (reason.kind === 'error') return { status: 'refused', variations: [undefined], why: reason.why };
  }
  const variations = unique(scenarios.map(({ result }) => result.variation));
  if (variations.length > 1)
    return { status: 'undecided', variations, why: joined(unknownBucketsOf(scenarios), ', and ') };
  if (first.result.unresolved) return { status: 'undecided', variations, why: first.result.unresolved };
  const why = isSegment(subject)
    ? await membershipText(evaluator, address, context, first.result)
    : reasonText(first.result.reason, evaluator.state.find(address), environment);
  return { status: 'decided', variations, why };
}

/** Returns the reasons why it is not known which of the scenarios a context is in. */
export function unknownBucketsOf(scenarios: readonly Scenario<unknown>[]): Sentence[] {
  return distinct(scenarios.flatMap(({ queries }) => queries.flatMap(({ unknown }) => unknown ?? [])));
}

export function distinct<T extends Sentence>(sentences: readonly T[]): T[] {
  return uniqueBy(sentences, ({ text }) => text);
}

/** Returns why a context is in a segment or not. An SDK does not say, so the lists and rules are tried one by one. */
async function membershipText(
  evaluator: Evaluator,
  address: Address,
  context: JsonObject,
  { variation }: Answer,
): Promise<Sentence> {
  const environment = environmentOf(address);
  const segment = evaluator.state.find(address);
  if (!segment) return plain('it does not exist');
  const { included, excluded, rules = [] } = membershipOf(segment, environment);
  const isListed = (members: readonly Individual[] = []): boolean =>
    members.some(({ contextKind, key }) => keyOf(context, contextKind) === key);
  if (variation !== HOLDS) return plain(isListed(excluded) ? 'the context is excluded' : 'no rule takes it in');
  if (isListed(included)) return plain('the context is included');
  for (const [index, rule] of rules.entries()) {
    const answer = await evaluator.holds(rule.when, environment, context, () => undefined);
    if (answer.variation === HOLDS) return say`${ruleName(rule, index)} matches (${conditionText(rule)})`;
  }
  return plain('a rule matches');
}

function keyOf(context: JsonObject, contextKind: string): unknown {
  const { kind = DEFAULT_CONTEXT_KIND } = context;
  if (kind === 'multi') return (context[contextKind] as JsonObject | undefined)?.key;
  return kind === contextKind ? context.key : undefined;
}
