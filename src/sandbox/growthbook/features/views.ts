import type { Call } from '../api/route.ts';
import { defined } from '../json.ts';
import { ownerEmail } from '../organization/state.ts';
import { compileDefinition } from './definition.ts';
import { isEnabled } from './state.ts';
import type { Feature, Revision, Rule } from './types.ts';

function viewRule({ savedGroups, ...rule }: Rule): Record<string, unknown> {
  // A rollout that a draft took to full coverage is a force rule, and its hashing is kept out of sight.
  const { coverage, hashAttribute, seed, hashVersion, ...withoutHashing } = rule;
  return defined({
    ...(rule.type === 'force' ? withoutHashing : rule),
    condition: rule.condition ?? '',
    savedGroupTargeting: (savedGroups ?? []).map(({ match, ids }) => ({ matchType: match, savedGroups: ids })),
    prerequisites: rule.prerequisites ?? [],
    allProjects: rule.allProjects ?? true,
  });
}

export function viewFeature({ org, now }: Call, feature: Feature, { withRamps = false } = {}): object {
  const { id, dateCreated, dateUpdated, live, ramps } = feature;
  const { defaultValue, archived } = live;
  const { neverStale, jsonSchema, customFields, baseConfig, ...metadata } = live.metadata;
  const { id: revisionId, comment, date, createdBy, publishedBy, version } = feature.liveRevision;
  const environments = [...org.environments.keys()].map((environment): [string, object] => [
    environment,
    {
      enabled: isEnabled(live, environment),
      defaultValue,
      definition: JSON.stringify(compileDefinition(org, live, environment, now)),
    },
  ]);
  return {
    id,
    ...metadata,
    archived,
    dateCreated,
    dateUpdated,
    defaultValue,
    baseConfig: baseConfig ?? undefined,
    rules: live.rules.map((rule) => ({
      ...viewRule(rule),
      rampScheduleId: withRamps ? ramps.get(rule.id) : undefined,
    })),
    environments: Object.fromEntries(environments),
    prerequisites: live.prerequisites.map((prerequisite) => prerequisite.id),
    revision: { id: revisionId, comment, date, createdBy, publishedBy, version },
    customFields: customFields ?? {},
    ownerEmail: ownerEmail(org, metadata.owner),
    ...feature.fixed,
  };
}

/** Shows neither a draft's title nor whether it archives the feature. */
export function viewRevision({ base, content, dateUpdated, ...revision }: Revision): object {
  const { archived, rules, prerequisites, ...rest } = content;
  const pendingRamp = (rule: Rule): string | undefined =>
    revision.rampActions.find(({ ruleId }) => ruleId === rule.id)?.mode;
  return {
    ...revision,
    ...rest,
    rules: rules.map((rule) => ({ ...viewRule(rule), pendingRamp: pendingRamp(rule) })),
    prerequisites: prerequisites.map(({ id }) => ({ id })),
  };
}
