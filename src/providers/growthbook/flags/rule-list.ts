// Weaves the rules that each environment should have into the feature's one list. Environments that share a rule go
// on sharing it for as long as they want the same from it, and those that are not mentioned see no change at all.
import { canonical, groupBy } from '../../../model/json.ts';
import { say } from '../../../model/sentence.ts';
import { Refusal } from '../../errors.ts';
import type { Feature, FeatureRule, RuleContent } from '../native.ts';
import { appliesTo, ownerOf } from './outline.ts';

/** A rule that an environment should have, with the existing rule that it continues. */
export interface WantedRule {
  readonly origin?: FeatureRule;
  readonly content: RuleContent;
}

interface RuleSlot extends WantedRule {
  readonly environments: Set<string>;
  /** Equal for placements that can be one rule. */
  readonly identity?: string;
}

export function kept(rule: FeatureRule): WantedRule {
  return { origin: rule, content: rule };
}

/** All that flagplan can write of a rule, with the defaults that SDKs assume spelled out. */
export function contentOf(rule: RuleContent, featureId: string): RuleContent {
  const { type, description = '', enabled, condition = '', savedGroupTargeting = [], value } = rule;
  const { coverage, hashAttribute, seed = featureId, hashVersion = 1 } = rule;
  const buckets = type === 'rollout' && { coverage, hashAttribute, seed, hashVersion };
  return { type, description, enabled, condition, savedGroupTargeting, value, ...buckets };
}

export function weave(feature: Feature, desired: ReadonlyMap<string, readonly WantedRule[]>): FeatureRule[] {
  const identityOf = ({ origin, content }: WantedRule): string | undefined =>
    origin && canonical([feature.rules.indexOf(origin), contentOf(content, feature.id)]);
  const environmentsOf = (rule: FeatureRule): string[] =>
    Object.keys(feature.environments).filter((key) => appliesTo(rule, key));
  const originals = feature.rules.map((rule): RuleSlot => ({
    ...kept(rule),
    identity: identityOf(kept(rule)),
    environments: new Set(environmentsOf(rule).filter((key) => !desired.has(key))),
  }));
  const slots = [...originals];
  for (const [environment, placements] of desired) {
    const wanted = placements.map((each) => ({
      ...each,
      identity: identityOf(each),
      environments: new Set([environment]),
    }));
    const anchors = longestMatch(slots, wanted);
    let next = 0;
    wanted.forEach((slot, index) => {
      const anchor = anchors.get(index);
      anchor?.environments.add(environment);
      if (!anchor) {
        const following = [...anchors].find(([position]) => position > index)?.[1];
        const latest = following ? slots.indexOf(following) : slots.length;
        const wish = slot.origin ? slots.findIndex(({ origin }) => origin === slot.origin) : latest;
        slots.splice(Math.min(Math.max(wish, next), latest), 0, slot);
      }
      next = slots.indexOf(anchor ?? slot) + 1;
    });
  }

  const isIdle = (slot: RuleSlot): boolean =>
    originals.includes(slot) && !!slot.origin && environmentsOf(slot.origin).length === 0;
  const remaining = slots.filter((slot) => slot.environments.size > 0 || isIdle(slot));
  const descendants = groupBy(remaining, ({ origin }) => origin);
  return remaining.map((slot) => {
    const { origin, content } = slot;
    const environments = Object.keys(feature.environments).filter((key) => slot.environments.has(key));
    const family = descendants.get(origin) ?? [];
    if (origin && slot === (family.find((each) => originals.includes(each)) ?? family[0])) {
      const rule = slot.identity === identityOf(kept(origin)) ? origin : { ...origin, ...content };
      return environments.length === environmentsOf(origin).length
        ? rule
        : { ...rule, allEnvironments: false, environments };
    }
    if (origin && ownerOf(origin)) {
      throw new Refusal(
        say`Rule ${origin.description || origin.id} is shared by several environments and has settings that flagplan cannot copy, so it cannot change for only some of them. Give each environment a rule of its own in GrowthBook.`,
      );
    }
    return { ...contentOf(content, feature.id), id: '', allEnvironments: false, environments };
  });
}

/** Finds the wanted slots that already exist in the right order, by index. Rules that cannot be copied come first. */
function longestMatch(slots: readonly RuleSlot[], wanted: readonly RuleSlot[]): Map<number, RuleSlot> {
  const width = wanted.length + 1;
  const best = new Float64Array((slots.length + 1) * width);
  const from = (i: number, j: number): number => best[i * width + j] ?? 0;
  const gain = (i: number, j: number): number => {
    const slot = slots[i];
    if (!slot?.origin || slot.identity !== wanted[j]?.identity) return -Infinity;
    const worth = (ownerOf(slot.origin) ? 4 * width : 2) + Math.min(slot.environments.size, 1);
    return worth + from(i + 1, j + 1);
  };
  for (let i = slots.length - 1; i >= 0; i--) {
    for (let j = wanted.length - 1; j >= 0; j--)
      best[i * width + j] = Math.max(gain(i, j), from(i + 1, j), from(i, j + 1));
  }
  const matches = new Map<number, RuleSlot>();
  let j = 0;
  slots.forEach((slot, i) => {
    while (j < wanted.length && from(i, j) !== gain(i, j) && from(i, j) !== from(i + 1, j)) j++;
    if (j < wanted.length && from(i, j) === gain(i, j)) matches.set(j++, slot);
  });
  return matches;
}
