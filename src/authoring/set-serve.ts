// Reads what `set` is asked to serve: a variation as a person names it, or shares of a rollout.
import { type AiConfig, DISABLED } from '../kinds/ai-config/index.ts';
import { aiNaming } from '../kinds/ai-config/variation-codec.ts';
import { type Flag, impliedVariations } from '../kinds/flag/index.ts';
import { flagNaming } from '../kinds/flag/naming.ts';
import { refOf } from '../kinds/flag/variations.ts';
import { decodeWeight } from '../kinds/targeting/codec/serve.ts';
import { type Handle, type Naming, resolve } from '../kinds/targeting/naming.ts';
import { servedBy } from '../kinds/targeting/refs.ts';
import { percentOf } from '../kinds/targeting/sentences.ts';
import { FULL_WEIGHT, type Serve, type VariationRef } from '../kinds/targeting/types.ts';
import { isIgnored } from '../files/ignore.ts';
import { Cursor, quoted } from '../model/cursor.ts';
import { canonical, type Json } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Declared } from '../model/resource.ts';

/** A resource's variations, and the names that they go by. */
export interface Choices {
  readonly naming: Naming;
  /** Those among which a rollout is usually split. An AI config's `disabled` is not one of them. */
  readonly refs: readonly VariationRef[];
}

export function choicesOf(subject: Declared): Choices {
  if (subject.kind === 'flag') {
    const variations = impliedVariations((subject as Flag).fields);
    return { naming: withJsonValues(flagNaming(variations), variations.map(refOf)), refs: variations.map(refOf) };
  }
  const variations = isIgnored(subject.ignored, 'variations') ? undefined : (subject as AiConfig).fields.variations;
  const naming = aiNaming(variations);
  return { naming, refs: naming.handles().flatMap((key) => (key === DISABLED ? [] : String(key))) };
}

/** On a command line a variation can also be named by its JSON, which a file has no need of. */
function withJsonValues(naming: Naming, refs: readonly VariationRef[]): Naming {
  const byJson = (text: string): VariationRef[] => {
    try {
      const ref = canonical(JSON.parse(text) as Json);
      return refs.filter((each) => each === ref);
    } catch {
      return [];
    }
  };
  return {
    ...naming,
    meanings(handle) {
      const meanings = naming.meanings(handle);
      return meanings.length > 0 ? meanings : byJson(String(handle));
    },
  };
}

/** `current` is what is served there now. A rollout that is left with one variation is no edit to serving that one. */
export function variationServe(handle: Handle, { naming }: Choices, current: Serve | undefined): Serve {
  const variation = orThrow((at) => resolve(handle, naming, at));
  const isAllOfRollout = current && 'rollout' in current && current.rollout[variation] === FULL_WEIGHT;
  return isAllOfRollout ? current : { variation };
}

/** A rollout that replaces another keeps its bucketing, so that those who have a variation stay with it. */
export function rolloutServe(
  shares: Readonly<Record<string, number>>,
  choices: Choices,
  current: Serve | undefined,
): Serve {
  const weights = weightsOf(shares, choices.naming);
  const rest = FULL_WEIGHT - [...weights.values()].reduce((sum, weight) => sum + weight, 0);
  if (rest < 0) throw new FlagplanError(`The percentages total ${percentOf(FULL_WEIGHT - rest)}, which is over 100.`);
  if (rest > 0) weights.set(takerOfRest(rest, weights, choices, current), rest);

  const rollout = Object.fromEntries([...weights].filter(([, weight]) => weight > 0));
  if (current && 'rollout' in current) return { ...current, rollout };
  const [only, ...others] = Object.keys(rollout);
  return only !== undefined && others.length === 0 ? { variation: only } : { rollout };
}

function weightsOf(shares: Readonly<Record<string, number>>, naming: Naming): Map<VariationRef, number> {
  const weights = new Map<VariationRef, number>();
  for (const [handle, percent] of Object.entries(shares)) {
    const ref = orThrow((at) => resolve(handle, naming, at));
    if (weights.has(ref)) throw new FlagplanError(`The rollout names the variation ${quoted(handle)} twice.`);
    if (!(percent >= 0 && percent <= 100))
      throw new FlagplanError(`The share of ${quoted(handle)} must be a percentage from 0 to 100.`);
    weights.set(
      ref,
      orThrow((at) => decodeWeight(percent, at)),
    );
  }
  if (weights.size === 0) throw new FlagplanError('A rollout needs a percentage for at least one variation.');
  return weights;
}

/** The rest goes to the only other variation that is served there now, or else to the only other one that exists. */
function takerOfRest(
  rest: number,
  named: ReadonlyMap<VariationRef, number>,
  { naming, refs }: Choices,
  current: Serve | undefined,
): VariationRef {
  const unnamed = (among: readonly VariationRef[]): VariationRef[] => among.filter((ref) => !named.has(ref));
  const [taker] = [unnamed(servedBy(current)), unnamed(refs)].find(({ length }) => length === 1) ?? [];
  if (taker !== undefined) return taker;
  const others = unnamed(refs).map((ref) => String(naming.handle(ref)));
  const advice =
    others.length > 0 ? `Give it to ${others.join(' or ')} with another --rollout.` : 'Make the percentages total 100.';
  throw new FlagplanError(`It is not clear who gets the other ${percentOf(rest)}%. ${advice}`);
}

/** Runs a reader that is written for files, and throws the first fault that it reports. */
function orThrow<T>(read: (at: Cursor) => T): T {
  const at = new Cursor();
  const value = read(at);
  const [problem] = at.problems;
  if (problem) throw new FlagplanError(`${problem.message} ${problem.hint ?? ''}`.trim());
  return value;
}
