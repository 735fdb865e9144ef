import { groupIdsIn, groupsUsedBy } from '../conditions/inspect.ts';
import { parseCondition } from '../conditions/text.ts';
import { appliesTo } from '../flags/outline.ts';
import type { Feature, SavedGroup } from '../native.ts';
import type { GroupDirectory } from './directory.ts';

export interface Use {
  readonly feature: Feature;
  readonly environment: string;
}

/** The groups whose conditions name one of these. */
export function parentsOf(ids: readonly string[], directory: GroupDirectory): SavedGroup[] {
  return [...directory.groups.values()].filter(
    (group) => group.type === 'condition' && groupIdsIn(parseCondition(group.condition)).some((id) => ids.includes(id)),
  );
}

/** The group, and every group that it is nested in. */
export function withAncestors(id: string, directory: GroupDirectory): Set<string> {
  const ids = new Set([id]);
  for (const each of ids) for (const parent of parentsOf([each], directory)) ids.add(parent.id);
  return ids;
}

/** Where a change to the group would be felt. An environment that is off counts, since it is one click from on. */
export function usesOf(id: string, directory: GroupDirectory, features: readonly Feature[]): Use[] {
  const ids = withAncestors(id, directory);
  return features
    .filter(({ archived }) => !archived)
    .flatMap((feature) => {
      const rules = feature.rules.filter((rule) => groupsUsedBy(rule).some((each) => ids.has(each)));
      return Object.keys(feature.environments)
        .filter((environment) => rules.some((rule) => appliesTo(rule, environment)))
        .map((environment) => ({ feature, environment }));
    });
}
