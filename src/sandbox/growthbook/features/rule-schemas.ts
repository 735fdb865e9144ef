// The shapes in which GrowthBook takes a rule. They differ by route.
import { schema } from '../../core/schema.ts';
import {
  anyObject,
  array,
  between,
  boolean,
  dateTime,
  description,
  lenient,
  nullable,
  number,
  oneOf,
  strict,
  string,
  strings,
  union,
  unsupported,
} from '../api/schema.ts';

const match = oneOf('all', 'any', 'none');
const hashVersion = oneOf(1, 2);
export const savedGroupTargeting = array(lenient({ matchType: match, savedGroups: strings }, {}));
const scheduleRules = array(lenient({ timestamp: nullable(dateTime), enabled: boolean }, {}));
const variations = array(lenient({ value: string, variationId: string }, { config: unsupported }));

export const targetingFields = {
  description: string,
  enabled: boolean,
  condition: string,
  savedGroups: array(lenient({ match, ids: strings }, {})),
  prerequisites: array(lenient({ id: string, condition: string }, {})),
  allEnvironments: boolean,
  environments: strings,
};

const common = {
  ...targetingFields,
  // Only a direct write limits a rule's description. A draft takes any length.
  description,
  id: string,
  savedGroupTargeting,
  scheduleRules,
  allProjects: boolean,
  projects: strings,
};
const valued = { ...common, config: unsupported, sparse: boolean };

/** The whole list, as a create or a direct update takes it. */
export const ruleList = array(
  union(
    lenient({ type: oneOf('force'), value: string }, valued),
    lenient(
      { type: oneOf('rollout'), value: string, coverage: number, hashAttribute: string },
      { ...valued, seed: string, hashVersion },
    ),
    lenient({ type: oneOf('experiment-ref'), experimentId: string, variations }, { ...common, sparse: boolean }),
    lenient(
      {
        type: oneOf('safe-rollout'),
        controlValue: string,
        variationValue: string,
        hashAttribute: string,
        safeRolloutId: string,
      },
      { ...common, trackingKey: string, seed: string, status: oneOf('running', 'released', 'rolled-back', 'stopped') },
    ),
  ),
);

// A draft takes one rule at a time, and refuses unknown fields.
const valueFields = {
  config: unsupported,
  sparse: boolean,
  coverage: between(0, 1),
  hashAttribute: string,
  seed: string,
  hashVersion,
};
export const newRule = strict(
  { value: string },
  { ...targetingFields, ...valueFields, type: oneOf('force', 'rollout') },
);
const newExperimentRule = strict(
  { type: oneOf('experiment-ref'), experimentId: string, variations: array(anyObject) },
  { ...targetingFields, sparse: boolean },
);
const newSafeRollout = strict(
  {
    type: oneOf('safe-rollout'),
    controlValue: string,
    variationValue: string,
    hashAttribute: string,
    safeRolloutFields: anyObject,
  },
  { ...targetingFields, trackingKey: string, seed: string },
);
export const addedRule = union(newRule, newExperimentRule, newSafeRollout);
export const rulePatch = strict(
  {},
  {
    ...targetingFields,
    ...valueFields,
    type: oneOf('force', 'rollout', 'experiment-ref', 'safe-rollout'),
    value: string,
    experimentId: string,
    variations,
    controlValue: string,
    variationValue: string,
  },
);
export const schedule = strict({}, { startDate: nullable(dateTime), endDate: nullable(dateTime) });

// A seed gives rules as the API shows them.
const knownRuleFields = lenient(
  { type: oneOf('force', 'rollout', 'experiment', 'experiment-ref', 'safe-rollout', 'contextual-bandit-ref') },
  {
    ...targetingFields,
    id: string,
    savedGroupTargeting,
    environments: nullable(strings),
    scheduleRules: nullable(scheduleRules),
    value: union(string, array(lenient({ value: string, weight: number }, { name: string }))),
    coverage: number,
    rampScheduleId: string,
  },
);

/** Fields that only some rule types have are kept as they are. */
export const seededRule = schema(knownRuleFields.json, (rule) => ({
  ...anyObject.read(rule),
  ...knownRuleFields.read(rule),
}));
