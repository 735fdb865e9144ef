// One environment of a flag as a sequence of GrowthBook rules, which keeps all that it can of those that are there.
import { unordered } from '../../../model/fields.ts';
import { canonical, equal, groupBy, unique } from '../../../model/json.ts';
import type { FlagEnvironment } from '../../../kinds/flag/index.ts';
import { say } from '../../../model/sentence.ts';
import { servedBy } from '../../../kinds/targeting/refs.ts';
import { conditionKey, pairRules, ruleKey } from '../../../kinds/targeting/rules.ts';
import { ruleName } from '../../../kinds/targeting/sentences.ts';
import {
  DEFAULT_CONTEXT_KIND,
  FULL_WEIGHT,
  type Rollout,
  type Rule,
  type Target,
} from '../../../kinds/targeting/types.ts';
import { PARTIAL_ROLLOUT } from '../../../kinds/targeting/vendor-owned.ts';
import { Refusal } from '../../errors.ts';
import { keyConditions } from '../conditions/attributes.ts';
import type { Vocabulary } from '../conditions/vocabulary.ts';
import { compileAudience, conditionText } from '../conditions/write.ts';
import type { Feature, FeatureRule, RuleContent } from '../native.ts';
import { readRef, type ValueWriter } from '../values.ts';
import {
  isConfigBacked,
  isVendorsRule,
  type Outline,
  outlineOf,
  ownerOf,
  readsAsFallthrough,
  type RuleRun,
} from './outline.ts';
import { type Antecedents, bucketSource } from './past-rollouts.ts';
import { hashAttributeOf, storedRule, storedServe, targetsOf } from './read.ts';
import { kept, type WantedRule } from './rule-list.ts';
import { FALLTHROUGH_LABEL, TARGETS_LABEL } from './target-rules.ts';

/** The better of the two hashes, which is not the one that a direct write gets by default. */
const HASH_VERSION = 2;

interface RolloutShare {
  readonly ref: string;
  /** How far up the buckets it reaches. Absent for the last share, which takes everyone who is left. */
  readonly coverage?: number;
}

interface CompileContext extends Antecedents {
  readonly names: Vocabulary;
  /** The feature's default value, as the write will leave it. */
  readonly fallback: string;
  readonly write: ValueWriter;
}

export function compileEnvironment(
  feature: Feature,
  environment: string,
  desired: FlagEnvironment,
  context: CompileContext,
): WantedRule[] {
  const outline = outlineOf(feature, environment, context.names, context.hints);
  const [{ names }, { fallback }] = [outline, context];
  const { targets = [], rules = [], fallthrough = outline.fallthrough.rule.serve } = desired;
  const stored = rules.map((rule) => storedRule(rule, names));
  const pairs = pairRules(
    outline.rules.map(({ rule }) => rule),
    stored,
  );
  const served = storedServe(fallthrough);
  const rest = 'variation' in served ? served.variation : undefined;
  const pastRuns = context.past
    .map((each) => outlineOf(each, environment, names))
    .flatMap((each) => [...each.rules, each.fallthrough]);
  const compiler = { ...context, names, feature, pastRuns };

  // A last rule that looks like the default would be read as it, unless it is whole and the default follows.
  const last = stored.at(-1);
  const mustBeSpelled = last !== undefined && readsAsFallthrough(last);

  const ruleParts = rules.flatMap((rule, index) => {
    const origin = outline.rules[pairs[index] ?? -1];
    if (!('managedBy' in rule.serve)) {
      return compileRun(compiler, rule, origin, index === rules.length - 1 && !mustBeSpelled ? rest : undefined);
    }
    if (origin && isVendorsRule(origin, storedRule(rule, names))) return origin.parts.map(kept);
    // A file gives neither the percentage nor the value of a partial rollout, so one that comes back is copied.
    const removed = pastRuns.find((run) => !run.parts.some(ownerOf) && isVendorsRule(run, storedRule(rule, names)));
    if (removed && rule.serve.managedBy === PARTIAL_ROLLOUT && !isConfigBacked(feature))
      return removed.parts.map((content) => ({ content }));
    throw new Refusal(say`${ruleName(rule, index)} is not run by GrowthBook in ${environment}. Say what it serves.`);
  });

  const origin = outline.fallthrough;
  const unreached = outline.unreached.flatMap(({ parts }) => parts.map(kept));
  // The catch-all rule stays while it hides other rules, which would otherwise start to serve.
  const isDefault =
    unreached.length === 0 &&
    (equal(fallthrough, { variation: fallback }) || (rest === fallback && origin.parts.length === 0));
  // An open rollout that goes down to nothing stays open, so that the rules behind it go on serving.
  const staysOpen = unreached.length > 0 && origin.open && rest === fallback;
  const isUnchanged = equal(served, origin.rule.serve) && origin.parts.length > 0;
  const description = origin.parts.length > 0 ? origin.rule.description : FALLTHROUGH_LABEL;
  const fallthroughParts =
    'managedBy' in fallthrough || (isDefault && !mustBeSpelled && !isUnchanged)
      ? []
      : compileRun(
          compiler,
          {
            description,
            when: [],
            serve: staysOpen ? { ...splitOf(origin), rollout: { [fallback]: FULL_WEIGHT } } : fallthrough,
          },
          origin.parts.length > 0 ? origin : undefined,
          fallback,
        );

  const leading = withTargets(ruleParts, compileTargets(targets, outline, context.write), feature);
  return [...leading, ...fallthroughParts, ...unreached];
}

function splitOf({ rule: { serve } }: RuleRun): Partial<Rollout> {
  return 'rollout' in serve ? serve : {};
}

/** Targets go first, except that a rule which the UI has put above some stays above them. */
function withTargets(rules: readonly WantedRule[], targets: readonly WantedRule[], feature: Feature): WantedRule[] {
  const positionOf = (rule: FeatureRule | undefined): number => (rule ? feature.rules.indexOf(rule) : -1);
  const [first] = targets.flatMap(({ origin }) => origin ?? []);
  const placed = groupBy(targets, ({ origin = first }) =>
    rules.findLastIndex((rule) => rule.origin !== undefined && positionOf(rule.origin) < positionOf(origin)),
  );
  return [...(placed.get(-1) ?? []), ...rules.flatMap((rule, index) => [rule, ...(placed.get(index) ?? [])])];
}

function compileTargets(targets: readonly Target[], outline: Outline, write: ValueWriter): WantedRule[] {
  const isSame = (a: readonly Target[], b: readonly Target[]): boolean => equal(unordered(a), unordered(b));
  if (isSame(targets, targetsOf(outline))) return outline.targets.map(({ part }) => kept(part));
  const slotOf = ({ contextKind, variation }: Target): string =>
    canonical([contextKind !== DEFAULT_CONTEXT_KIND, contextKind, variation]);
  const slots = groupBy(targets, slotOf);
  const existing = groupBy(outline.targets, ({ targets: [first] }) => first && slotOf(first));
  return [...slots.keys()].sort().flatMap((slot) => {
    const [named, origin] = [slots.get(slot), existing.get(slot)?.[0]];
    if (!named) return [];
    if (origin && isSame(named, origin.targets)) return [kept(origin.part)];
    const content = {
      type: 'force',
      description: origin ? (origin.part.description ?? '') : TARGETS_LABEL,
      enabled: true,
      condition: conditionText(keyConditions(named, outline.names)[0] ?? {}, outline.names),
      savedGroupTargeting: [],
      value: write(named[0].variation),
    };
    return [{ origin: origin?.part, content }];
  });
}

interface Compiler extends CompileContext {
  readonly feature: Feature;
  readonly pastRuns: readonly RuleRun[];
}

/** `rest` is what a context gets that this rule leaves out, if that is one value. */
function compileRun(
  compiler: Compiler,
  rule: Rule,
  paired: RuleRun | undefined,
  rest: string | undefined,
): WantedRule[] {
  const { feature, names } = compiler;
  const origin = paired?.parts.some(ownerOf) ? undefined : paired;
  const parts = origin?.parts ?? [];
  const stored = storedRule(rule, names);
  const refOf = (part: FeatureRule): string => readRef(feature.valueType, part.value);
  const keepsAudience = origin !== undefined && conditionKey(origin.rule) === conditionKey(stored);
  const stillHolds = origin !== undefined && (!origin.open || origin.rest === rest);
  if (stillHolds && ruleKey(origin.rule) === ruleKey(stored)) return parts.map(kept);

  const { serve } = rule;
  // A variation keeps its buckets when its value is edited.
  const edited = (ref: string): string => compiler.valueEdits.get(ref) ?? ref;
  const source = bucketSource(
    stored,
    { run: origin, values: servedBy(origin?.rule.serve).map(edited) },
    compiler.pastRuns,
  );
  const nextRefOf = (part: FeatureRule): string => (source === origin ? edited(refOf(part)) : refOf(part));
  const ofType = (wanted: string): FeatureRule[] => source?.parts.filter(({ type }) => type === wanted) ?? [];
  const rollouts = ofType('rollout');
  const shares =
    'rollout' in serve
      ? sharesOf(serve, rollouts.map(nextRefOf), ofType('force').map(nextRefOf)[0] ?? rest ?? compiler.fallback)
      : [{ ref: 'variation' in serve ? serve.variation : compiler.fallback }];
  const closing = shares.at(-1);
  const staysOpen = origin ? origin.open && keepsAudience : rule.description === FALLTHROUGH_LABEL;
  if (staysOpen && shares.length > 1 && closing?.coverage === undefined && closing?.ref === rest) shares.pop();

  const [first] = rollouts;
  const buckets = {
    hashAttribute: 'rollout' in serve ? hashAttributeOf(serve) : undefined,
    seed: first?.seed ?? feature.id,
    hashVersion: first ? (first.hashVersion ?? 1) : HASH_VERSION,
  };
  const audience =
    keepsAudience && parts[0]
      ? { condition: parts[0].condition ?? '', savedGroupTargeting: parts[0].savedGroupTargeting ?? [] }
      : compileAudience(rule.when, names, parts[0]?.condition);
  const typeOf = ({ coverage }: RolloutShare): string => (coverage === undefined ? 'force' : 'rollout');
  const free = new Set(parts);
  const claim = (share: RolloutShare, byValue: boolean): FeatureRule | undefined => {
    const part = [...free].find((each) => each.type === typeOf(share) && (!byValue || refOf(each) === share.ref));
    if (part) free.delete(part);
    return part;
  };
  const sameValue = shares.map((share) => claim(share, true));
  return shares.map((share, index) => {
    const part = sameValue[index] ?? claim(share, false);
    const keepsDescription = index > 0 && part !== parts[0] && origin?.rule.description === rule.description;
    const content: RuleContent = {
      type: typeOf(share),
      description: (keepsDescription ? part?.description : undefined) ?? rule.description ?? '',
      enabled: !rule.disabled,
      ...audience,
      value: sameValue[index]?.value ?? compiler.write(share.ref),
      ...(share.coverage !== undefined && { coverage: share.coverage, ...buckets }),
    };
    return { origin: part, content };
  });
}

/**
 * Values keep their order, so that a growing share only adds users. `closing` goes last if it has a share, where it
 * also gets the contexts that lack the hash attribute.
 */
function sharesOf({ rollout }: Rollout, existing: readonly string[], closing: string): RolloutShare[] {
  const weights = new Map(Object.entries(rollout));
  const added = [...weights.keys()].filter((ref) => ref !== closing).sort();
  const order = unique([...existing, ...added, closing]).filter((ref) => weights.has(ref));
  // At 0% and at 100% a rollout rule stays, to keep the seed for the next step of the ramp.
  const [holder] = existing;
  if (order.length === 1 && holder !== undefined) {
    return weights.has(holder)
      ? [{ ref: holder, coverage: 1 }]
      : [{ ref: holder, coverage: 0 }, ...order.map((ref) => ({ ref }))];
  }
  let reached = 0;
  return order.map((ref, index) => {
    reached += weights.get(ref) ?? 0;
    return index === order.length - 1 ? { ref } : { ref, coverage: reached / FULL_WEIGHT };
  });
}
