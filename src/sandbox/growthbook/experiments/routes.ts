// Experiments, as far as they decide what a feature serves and which saved groups are in use. Analysis is left out.
import { randomUUID } from 'node:crypto';
import { ApiError, found } from '../api/errors.ts';
import { page, paging, route, type Call, type Routes } from '../api/route.ts';
import {
  array,
  between,
  boolean,
  dateTime,
  lenient,
  number,
  oneOf,
  strict,
  string,
  type Infer,
} from '../api/schema.ts';
import { savedGroupTargeting, targetingFields } from '../features/rule-schemas.ts';
import { storedTargeting } from '../features/rules.ts';
import { assertProjectsExist, findNamespace, newId, type Organization } from '../organization/state.ts';
import type { Experiment, NamespaceShare, Phase } from './types.ts';

const EXPERIMENTS = '/api/v1/experiments';

const status = oneOf('draft', 'running', 'stopped');

// A phase is written in one spelling and read in another. Both are accepted.
const phase = lenient(
  {},
  {
    name: string,
    dateStarted: dateTime,
    seed: string,
    coverage: between(0, 1),
    variationWeights: array(number),
    trafficSplit: array(lenient({ weight: number }, {})),
    condition: string,
    targetingCondition: string,
    savedGroups: targetingFields.savedGroups,
    savedGroupTargeting,
    prerequisites: targetingFields.prerequisites,
    namespace: lenient({ namespaceId: string, ranges: array(array(number)) }, { enabled: boolean }),
  },
);
const release = { releasedVariationId: string, excludeFromPayload: boolean };
const settings = {
  ...release,
  project: string,
  status,
  archived: boolean,
  hashAttribute: string,
  hashVersion: oneOf(1, 2),
  phases: array(phase),
};
const required = {
  trackingKey: string,
  name: string,
  variations: array(lenient({ key: string, name: string }, { id: string, variationId: string })),
};
const createBody = lenient(required, settings);
const updateBody = lenient({}, { ...settings, name: string });

export const seededExperiment = lenient(required, { ...settings, id: string, resultSummary: lenient({}, release) });

function storedPhase(input: Infer<typeof phase>, variations: number, now: string): Phase {
  const evenSplit = Array.from({ length: variations }, () => 1 / variations);
  return {
    name: input.name ?? 'Main',
    dateStarted: input.dateStarted ?? now,
    seed: input.seed,
    coverage: input.coverage ?? 1,
    variationWeights: input.variationWeights ?? input.trafficSplit?.map(({ weight }) => weight) ?? evenSplit,
    condition: input.condition ?? input.targetingCondition ?? '{}',
    savedGroups: input.savedGroups ?? storedTargeting(input.savedGroupTargeting ?? []),
    prerequisites: input.prerequisites ?? [],
    namespace: input.namespace && { enabled: true, ...input.namespace },
  };
}

export function newExperiment(input: Infer<typeof seededExperiment>, now: string): Experiment {
  const { variations, phases = [{}], resultSummary, ...fields } = input;
  return {
    id: newId('exp'),
    project: '',
    status: 'draft',
    archived: false,
    hashAttribute: 'id',
    hashVersion: 2,
    releasedVariationId: '',
    excludeFromPayload: false,
    dateCreated: now,
    dateUpdated: now,
    ...fields,
    ...resultSummary,
    variations: variations.map(({ id, variationId = id ?? newId('var'), key, name }) => ({ variationId, key, name })),
    phases: phases.map((each) => storedPhase(each, variations.length, now)),
  };
}

/** Returns the ids of the features that have a rule for this experiment. */
export function linkedFeatures(org: Organization, experiment: Experiment): string[] {
  return [...org.features.values()]
    .filter(({ live }) => live.rules.some(({ experimentId }) => experimentId === experiment.id))
    .map(({ id }) => id);
}

function viewShare({ namespaceId, enabled, ranges }: NamespaceShare): object {
  return { namespaceId, enabled, range: ranges[0], ranges };
}

function viewExperiment(org: Organization, experiment: Experiment): object {
  const { phases, releasedVariationId, excludeFromPayload, ...fields } = experiment;
  return {
    ...fields,
    type: 'standard',
    phases: phases.map(({ seed, variationWeights, condition, savedGroups, namespace, ...rest }) => ({
      ...rest,
      namespace: namespace && viewShare(namespace),
      seed: seed ?? experiment.trackingKey,
      trafficSplit: experiment.variations.map(({ variationId }, index) => ({
        variationId,
        weight: variationWeights[index] ?? 0,
      })),
      targetingCondition: condition,
      savedGroupTargeting: savedGroups.map(({ match, ids }) => ({ matchType: match, savedGroups: ids })),
    })),
    ...(experiment.status === 'stopped' && { resultSummary: { releasedVariationId, excludeFromPayload } }),
    linkedFeatures: linkedFeatures(org, experiment),
  };
}

/** The experiments that target a saved group in any phase, whatever their status. */
export function experimentsTargeting(org: Organization, groupId: string): Experiment[] {
  return [...org.experiments.values()].filter(({ phases }) =>
    phases.some(
      ({ condition, savedGroups }) =>
        condition.includes(groupId) || savedGroups.some(({ ids }) => ids.includes(groupId)),
    ),
  );
}

const experimentOf = ({ org, params }: Call): Experiment =>
  found(org.experiments.get(params.id), 'Could not find experiment with that id');

function save({ org }: Call, experiment: Experiment): object {
  assertProjectsExist(org, [experiment.project]);
  for (const { namespace: share } of experiment.phases) {
    if (share) share.hashAttribute ??= findNamespace(org, share.namespaceId)?.hashAttribute;
  }
  org.experiments.set(experiment.id, experiment);
  return { experiment: viewExperiment(org, experiment) };
}

export const experimentRoutes: Routes = {
  [`GET ${EXPERIMENTS}`]: route({ query: strict({}, { ...paging, projectId: string, status }) }, ({ org, query }) => {
    const experiments = [...org.experiments.values()].filter(
      (each) => each.project === (query.projectId ?? each.project) && each.status === (query.status ?? each.status),
    );
    return page('experiments', experiments, query, (experiment) => viewExperiment(org, experiment));
  }),

  [`GET ${EXPERIMENTS}/:id`]: route({}, (call) => ({ experiment: viewExperiment(call.org, experimentOf(call)) })),

  [`POST ${EXPERIMENTS}`]: route({ body: createBody }, (call) => {
    const { org, body, now } = call;
    if ([...org.experiments.values()].some(({ trackingKey }) => trackingKey === body.trackingKey))
      throw new ApiError(`Experiment with tracking key already exists: ${body.trackingKey}`);
    const phases = (body.phases ?? [{}]).map((each) => ({ seed: randomUUID(), ...each }));
    return save(call, newExperiment({ ...body, phases }, now));
  }),

  [`POST ${EXPERIMENTS}/:id`]: route({ body: updateBody }, (call) => {
    const before = experimentOf(call);
    const { phases, ...fields } = call.body;
    return save(call, {
      ...before,
      ...fields,
      phases: phases?.map((each) => storedPhase(each, before.variations.length, call.now)) ?? before.phases,
      dateUpdated: call.now,
    });
  }),
};
