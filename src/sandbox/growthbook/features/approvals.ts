import { isDeepStrictEqual } from 'node:util';
import { environmentsFor } from '../organization/environments.ts';
import type { FeatureReviewRule, Organization } from '../organization/state.ts';
import { isEnabled, rulesIn } from './state.ts';
import type { Content } from './types.ts';

/** The project's own rule, or else the organisation's. Without a licence rules are stored but not enforced. */
export function reviewRuleFor(
  { licensed, requireReviews }: Organization,
  { metadata }: Content,
): FeatureReviewRule | undefined {
  const rule =
    requireReviews.find(({ projects }) => projects?.includes(metadata.project)) ??
    requireReviews.find(({ projects }) => !projects?.length);
  return licensed && rule?.requireReviewOn ? rule : undefined;
}

export function needsReview(org: Organization, before: Content, after: Content): boolean {
  const rule = reviewRuleFor(org, before);
  if (!rule) return false;
  const differs = (read: (content: Content) => unknown): boolean => !isDeepStrictEqual(read(before), read(after));

  // These belong to the whole feature, so they need review whichever environments the rule names.
  if (differs((content) => [content.defaultValue, content.prerequisites])) return true;
  if (rule.featureRequireMetadataReview !== false && differs((content) => content.metadata)) return true;

  const guarded = rule.environments?.length ? rule.environments : environmentsFor(org, before.metadata.project);
  return guarded.some(
    (environment) =>
      differs((content) => comparableRules(content, environment)) ||
      (before.archived !== after.archived && (isEnabled(before, environment) || isEnabled(after, environment))) ||
      (rule.featureRequireEnvironmentReview !== false && differs((content) => isEnabled(content, environment))),
  );
}

/** As stored, scope included: taking a shared rule out of one environment counts as a change in the others too. */
function comparableRules(content: Content, environment: string): object[] {
  return rulesIn(content, environment).map(({ scheduleType, ...rule }) => rule);
}
