import {
  anyObject,
  array,
  boolean,
  dateTime,
  lenient,
  nullable,
  number,
  oneOf,
  string,
  strings,
  type Infer,
} from '../api/schema.ts';
import { defined } from '../json.ts';
import { newId, resolveOwner, type Organization } from '../organization/state.ts';
import { environmentStates, metadataFields, valueType } from './routes.ts';
import { seededRule } from './rule-schemas.ts';
import { scopeList, storedTargeting } from './rules.ts';
import { addFeature, blankMetadata, prerequisiteOn } from './state.ts';
import type { Content, Rule } from './types.ts';

const author = lenient({ type: oneOf('api_key', 'dashboard', 'system') }, { id: string, name: string, email: string });

export const seededFeature = lenient(
  { id: string, valueType, defaultValue: string },
  {
    ...metadataFields,
    archived: boolean,
    rules: array(seededRule),
    environments: environmentStates,
    prerequisites: strings,
    dateCreated: dateTime,
    dateUpdated: dateTime,
    revision: lenient(
      {},
      { id: string, version: number, comment: string, date: dateTime, createdBy: author, publishedBy: author },
    ),
    baseConfig: nullable(string),
    defaultValueConfig: nullable(string),
    holdout: nullable(anyObject),
  },
);

function storedRule(id: string, { savedGroupTargeting, rampScheduleId, ...fields }: Infer<typeof seededRule>): Rule {
  return {
    description: '',
    enabled: true,
    condition: '',
    savedGroups: storedTargeting(savedGroupTargeting ?? []),
    allProjects: !('projects' in fields),
    ...fields,
    id,
    allEnvironments: !scopeList(fields.allEnvironments, fields.environments),
  };
}

/** Stores the feature as given, faults included. It is off in an environment that it does not list. */
export function seedFeature(
  org: Organization,
  seed: Infer<typeof seededFeature>,
  defaultProject: string,
  now: string,
): void {
  const {
    id,
    defaultValue,
    archived = false,
    rules = [],
    environments = {},
    prerequisites = [],
    revision,
    holdout,
    defaultValueConfig,
    dateUpdated = seed.dateCreated ?? now,
    dateCreated = dateUpdated,
    owner = '',
    ...metadata
  } = seed;
  const unknown = Object.keys(environments).find((key) => !org.environments.has(key));
  if (unknown)
    throw new Error(`The seed's feature "${id}" has the environment "${unknown}". Add it to \`environments\`.`);

  const ramps = new Map<string, string>();
  const content: Content = {
    defaultValue,
    archived,
    rules: rules.map((rule) => {
      const ruleId = rule.id ?? newId('fr');
      if (rule.rampScheduleId) ramps.set(ruleId, rule.rampScheduleId);
      // An old rollout without a seed reads with the feature's key, which is what SDKs hash by.
      return { ...(rule.type === 'rollout' && { seed: id }), ...storedRule(ruleId, rule) };
    }),
    environmentsEnabled: Object.fromEntries(
      [...org.environments.keys()].map((key) => [key, environments[key]?.enabled ?? false]),
    ),
    prerequisites: prerequisites.map(prerequisiteOn),
    metadata: {
      ...blankMetadata(seed.valueType, dateCreated),
      owner: owner.includes('@') ? resolveOwner(org, owner) : owner,
      project: defaultProject,
      ...metadata,
    },
  };
  const feature = addFeature(org, id, content, dateUpdated, revision ?? {});
  Object.assign(feature, { dateCreated, ramps, fixed: defined({ holdout, defaultValueConfig }) });
}
