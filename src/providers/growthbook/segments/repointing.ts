// Puts one saved group in the place of others, in the features and the groups that name them.
import { say } from '../../../model/sentence.ts';
import { Refusal } from '../../errors.ts';
import { groupsUsedBy, namesAsList, withGroups } from '../conditions/inspect.ts';
import { readAudience } from '../conditions/read.ts';
import { beside, KEYS_AS_IDS, type Vocabulary } from '../conditions/vocabulary.ts';
import { compileAudience } from '../conditions/write.ts';
import { appliesTo } from '../flags/outline.ts';
import { kept, type WantedRule, weave } from '../flags/rule-list.ts';
import type { Feature, FeatureRule, GroupContent, RuleAudience, SavedGroup } from '../native.ts';
import { asCondition, readMembership } from './content.ts';
import type { GroupOperation } from './operations.ts';

function usesListTest(audience: RuleAudience, groups: readonly SavedGroup[]): boolean {
  return groups.some(({ id }) => namesAsList(audience, id));
}

/** `$inGroup` works for a list only, and the new group may be a condition. So `respell` writes it as a segment clause. */
function withoutListTests<T extends RuleAudience>(
  audience: T,
  from: readonly SavedGroup[],
  owner: string,
  respell: (vocabulary: Vocabulary) => RuleAudience,
): T {
  if (!usesListTest(audience, from)) return audience;
  const attributes = new Map(from.flatMap((each) => (each.type === 'list' ? [[each.id, each.attributeKey]] : [])));
  const vocabulary = { ...KEYS_AS_IDS, listedAttributeOf: (id: string) => attributes.get(id) };
  const respelled = { ...audience, ...respell(beside(vocabulary, () => [audience.condition ?? ''])) };
  if (!usesListTest(respelled, from)) return respelled;
  throw new Refusal(
    say`A raw condition of ${owner} names the saved group by its id, which this would change. Use a segment clause there first.`,
  );
}

export function repointedGroup(parent: SavedGroup, from: readonly SavedGroup[], to: string): GroupContent {
  if (parent.type === 'list') return parent;
  const { condition } = withoutListTests(parent, from, parent.name, (vocabulary) =>
    asCondition(readMembership(parent, vocabulary), vocabulary, parent),
  );
  return { type: 'condition', condition: withGroups(condition, new Map(from.map(({ id }) => [id, to]))) };
}

/** The feature with its rules naming the new group. Undefined if none of them names an old one. */
export function repointedFeature(
  feature: Feature,
  { from, to, environment }: GroupOperation & { do: 'repoint' },
): Feature | undefined {
  const replacements = new Map(from.map(({ id }) => [id, to]));
  const isStray = (rule: FeatureRule): boolean => groupsUsedBy(rule).some((id) => replacements.has(id));
  const place = (origin: FeatureRule): WantedRule => {
    if (!isStray(origin)) return kept(origin);
    const rule = withoutListTests(origin, from, feature.id, (vocabulary) =>
      compileAudience(readAudience(origin, vocabulary), vocabulary, origin.condition),
    );
    const savedGroupTargeting = rule.savedGroupTargeting?.map((each) => ({
      ...each,
      savedGroups: each.savedGroups.map((id) => replacements.get(id) ?? id),
    }));
    return {
      origin,
      content: { ...rule, condition: withGroups(rule.condition ?? '', replacements), savedGroupTargeting },
    };
  };
  const placements = (environment === undefined ? Object.keys(feature.environments) : [environment])
    .map((key) => [key, feature.rules.filter((rule) => appliesTo(rule, key))] as const)
    .filter(([, rules]) => rules.some(isStray))
    .map(([key, rules]) => [key, rules.map(place)] as const);
  return placements.length === 0 ? undefined : { ...feature, rules: weave(feature, new Map(placements)) };
}
