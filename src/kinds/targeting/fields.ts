import { equal, unique, without } from '../../model/json.ts';
import type { FieldSpec, Sides, Transition } from '../../model/kind.ts';
import { plain, say } from '../../model/sentence.ts';
import { describeRules } from './rule-sentences.ts';
import { pairRules, ruleKey, ruleNames } from './rules.ts';
import { describePrerequisites, describeServe, describeTargets } from './sentences.ts';
import {
  type Individual,
  individualKey,
  type Matcher,
  type Prerequisite,
  type Rule,
  type Serve,
  type Target,
  type VariationRef,
} from './types.ts';
import { vendorFallthrough, vendorRules } from './vendor-owned.ts';

function replacesItem({ before }: Transition<unknown>): boolean {
  return before !== undefined;
}

/**
 * Lines up individuals by context. A target and its expiry take two writes, and an approval request covers only the
 * first. So a live target that matches the file but for its missing expiry is our own change, half written. It serves
 * as the base, so that the expiry is a change and not a conflict.
 */
function pairIndividuals<T extends Individual>(sides: Sides<readonly T[]>): Sides<T>[] {
  const byContext = (side: readonly T[] = []): Map<string, T> =>
    new Map(side.map((each) => [individualKey(each), each]));
  const [bases, desires, lives] = [byContext(sides.base), byContext(sides.desired), byContext(sides.live)];
  const lasting = (individual: T | undefined): T | undefined => individual && { ...individual, until: undefined };
  return unique([...desires.keys(), ...lives.keys()]).map((context) => {
    const [base, desired, live] = [bases.get(context), desires.get(context), lives.get(context)];
    const isHalfMade = desired?.until !== undefined && equal(live, lasting(desired)) && !equal(live, lasting(base));
    return { base: isHalfMade ? live : base, desired, live };
  });
}

export const individualSet = {
  shape: 'set',
  targeting: true,
  compared: true,
  identify: individualKey,
  pair: pairIndividuals,
  loses: replacesItem,
} satisfies FieldSpec<Individual>;

/** A list of rules is written whole, because its order is part of its meaning. It merges rule by rule. */
export const ruleList = {
  shape: 'value',
  targeting: true,
  compared: true,
  elements: { pair: pairRules, names: (rule) => ruleNames(rule as Matcher) },
  normalise: (rules: readonly Matcher[]) => rules.map(ruleKey),
  loses: ({ before = [], after = [] }) => without(before, after, ruleKey).length > 0,
} satisfies FieldSpec<readonly Matcher[]>;

const enabled: FieldSpec<boolean> = {
  shape: 'value',
  targeting: true,
  compared: true,
  phase: ({ before, after }) => (before === true && after === false ? 'turn-off' : undefined),
  describe: (changes, { is }) => changes.map(({ after }) => say`${is} turned ${plain(after ? 'on' : 'off')}`),
};

const prerequisites: FieldSpec<Prerequisite> = {
  shape: 'set',
  targeting: true,
  compared: true,
  identify: ({ flag }) => flag,
  loses: replacesItem,
  describe: describePrerequisites,
};

const targets: FieldSpec<Target> = { ...individualSet, describe: describeTargets };

const rules: FieldSpec<readonly Rule[]> = { ...ruleList, vendorOwned: vendorRules, describe: describeRules };

const fallthrough: FieldSpec<Serve> = {
  label: 'the default rule',
  shape: 'value',
  targeting: true,
  compared: true,
  vendorOwned: vendorFallthrough,
  describe: (changes, wording) => changes.flatMap((change) => describeServe(wording.label, change, wording)),
};

const offVariation: FieldSpec<VariationRef | null> = {
  label: 'the off variation',
  shape: 'value',
  targeting: true,
  compared: true,
  joinsTurnOff: ({ after }, isVariation) => after != null && isVariation(after),
  describe: (changes, { label, goes, variation }) =>
    changes.map(({ before, after }) => {
      const [from, to] = [before, after].map((ref) => (ref == null ? plain('the fallback in code') : variation(ref)));
      return before === undefined
        ? say`${label} is ${to ?? ''}`
        : say`${label} ${goes} from ${from ?? ''} to ${to ?? ''}`;
    }),
};

export const targetingFields = {
  enabled,
  prerequisites,
  targets,
  rules,
  fallthrough,
  offVariation,
  trackEvents: { label: 'event tracking', shape: 'value', targeting: true },
  trackEventsFallthrough: { label: 'event tracking of the default rule', shape: 'value', targeting: true },
} satisfies Record<string, FieldSpec>;
