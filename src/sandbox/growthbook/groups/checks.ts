import { ApiError, found } from '../api/errors.ts';
import { experimentsTargeting } from '../experiments/routes.ts';
import type { GroupReviewRule, Organization } from '../organization/state.ts';
import { dependentsGate, type Gate } from '../reviews.ts';
import { assertValidCondition, isBlank } from './conditions.ts';
import type { GroupChanges, SavedGroup } from './types.ts';

const MAX_LIST_BYTES = 1024 * 1024;

export const GROUP_BYPASS_PERMISSION = 'bypassApprovalSavedGroups';

export function assertListAttribute(org: Organization, attributeKey = ''): void {
  const { datatype } = found(org.attributes.get(attributeKey), 'Unknown attributeKey');
  if (!['string', 'secureString', 'number'].includes(datatype)) {
    throw new ApiError('Cannot create an ID List for the given attribute key. Try using a Condition Group instead.');
  }
}

export function assertListSize(values: string[]): void {
  if (Buffer.byteLength(JSON.stringify(values)) > MAX_LIST_BYTES)
    throw new ApiError('The maximum size for a list is 1 MB.');
}

/** Takes the group as it would become, so that a reference back to itself shows. */
export function assertGroupCondition(org: Organization, group: SavedGroup): void {
  if (isBlank(group.condition)) throw new ApiError('Condition cannot be empty');
  assertValidCondition(group.condition, new Map(org.groups).set(group.id, group));
}

export function groupReviewRule(org: Organization, group: SavedGroup): GroupReviewRule | undefined {
  const covers = ({ projects = [] }: GroupReviewRule): boolean =>
    projects.length === 0 || projects.some((id) => group.projects?.includes(id));
  return org.licensed ? org.groupReviews.find((rule) => rule.required && covers(rule)) : undefined;
}

export function groupNeedsReview(org: Organization, group: SavedGroup, changes: GroupChanges): boolean {
  const rule = groupReviewRule(org, group);
  if (!rule) return false;
  return rule.requireMetadataReview !== false || ['values', 'condition', 'archived'].some((field) => field in changes);
}

interface References {
  features: { id: string; name: string; project: string }[];
  experiments: { id: string; name: string; project: string }[];
  savedGroups: Pick<SavedGroup, 'id' | 'groupName' | 'projects'>[];
}

export function referencesTo(org: Organization, groupId: string): References {
  const mentions = (condition: string | null | undefined): boolean => condition?.includes(`"${groupId}"`) ?? false;
  const features = [...org.features.values()].filter(
    ({ live }) =>
      !live.archived &&
      live.rules.some((rule) => mentions(rule.condition) || rule.savedGroups?.some(({ ids }) => ids.includes(groupId))),
  );
  const groups = [...org.groups.values()].filter(({ condition }) => mentions(condition));
  return {
    features: features.map(({ id, live }) => ({ id, name: id, project: live.metadata.project })),
    experiments: experimentsTargeting(org, groupId).map(({ id, name, project }) => ({ id, name, project })),
    savedGroups: groups.map(({ id, groupName, projects }) => ({ id, groupName, projects })),
  };
}

/** Empty when nothing refers to the group. */
export function describeReferences(org: Organization, groupId: string): string {
  const { features, experiments, savedGroups } = referencesTo(org, groupId);
  const counts = [
    features.length && `${features.length} feature(s)`,
    experiments.length && `${experiments.length} experiment(s)`,
    savedGroups.length && `${savedGroups.length} other Saved Group(s)`,
  ];
  return counts.filter(Boolean).join(', ');
}

export function groupArchiveGates(org: Organization, group: SavedGroup, changes: GroupChanges): Gate[] {
  const dependents = changes.archived && !group.archived && describeReferences(org, group.id);
  return dependents ? [dependentsGate('Saved Group', dependents)] : [];
}
