import { groupIdsIn, groupsUsedBy } from '../conditions/inspect.ts';
import { parseCondition } from '../conditions/text.ts';
import { appliesTo } from '../flags/outline.ts';
import type { Feature, SavedGroup } from '../native.ts';
import type { GroupDirectory } from './directory.ts';

/** An experiment keeps its own targeting, which flagplan cannot edit. A feature's rule says where it runs. */
export interface TargetingExperiment {
  readonly id: string;
  readonly name: string;
  /** The groups that it names, directly or through another. */
  readonly groups: readonly string[];
}

/** What may use some groups. */
export interface Users {
  /** At least those that use the groups, in whichever project. */
  readonly features: readonly Feature[];
  readonly experiments: readonly TargetingExperiment[];
}

export interface Use {
  readonly feature: Feature;
  readonly environment: string;
  /** Set if it is the feature's experiment that names the group. */
  readonly experiment?: TargetingExperiment;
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

/** Where a change to the group would be felt, now or once the flag is on there. */
export function usesOf(id: string, directory: GroupDirectory, { features, experiments }: Users): Use[] {
  const ids = withAncestors(id, directory);
  const targeting = experiments.filter(({ groups }) => groups.some((each) => ids.has(each)));
  return features
    .filter(({ archived }) => !archived)
    .flatMap((feature) =>
      feature.rules.flatMap((rule) => {
        const experiment = targeting.find((each) => each.id === rule.experimentId);
        if (!experiment && !groupsUsedBy(rule).some((each) => ids.has(each))) return [];
        return Object.keys(feature.environments)
          .filter((environment) => appliesTo(rule, environment))
          .map((environment) => ({ feature, environment, experiment }));
      }),
    );
}
