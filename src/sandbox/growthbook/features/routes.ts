import { isDeepStrictEqual } from 'node:util';
import { ApiError, found } from '../api/errors.ts';
import { page, route, skippablePaging, type Call, type Routes } from '../api/route.ts';
import {
  boolean,
  booleanText,
  description,
  lenient,
  number,
  oneOf,
  record,
  strict,
  string,
  strings,
  unsupported,
  type Infer,
} from '../api/schema.ts';
import { defined } from '../json.ts';
import { assertRegisteredAttributes } from '../organization/attributes.ts';
import { assertProjectsExist, isOlderThan, resolveOwner, type Organization } from '../organization/state.ts';
import { APPROVAL_BYPASSED } from '../reviews.ts';
import { needsReview } from './approvals.ts';
import { assertRequiredFields } from './custom-fields.ts';
import { overrides, overridesQuery } from './draft-edits.ts';
import { assertUnlocked } from './locks.ts';
import { ruleList } from './rule-schemas.ts';
import { readRules, withoutUnknownEnvironments } from './rules.ts';
import { addFeature, applyChanges, blankMetadata, dependentsOf, land, openDraft, prerequisiteOn } from './state.ts';
import type { Changes, Content, Feature } from './types.ts';
import { assertFitSchema, checkValue } from './values.ts';
import { viewFeature, viewRevision } from './views.ts';

const FEATURES = '/api/v2/features';
const BYPASS_SETTING = "'REST API always bypasses approval requirements'";
const NEEDS_APPROVAL = `This feature requires approval before changes can be published. Enable ${BYPASS_SETTING} in organization settings.`;

export const valueType = oneOf('boolean', 'string', 'number', 'json');
export const metadataFields = {
  description: string,
  owner: string,
  project: string,
  targetingAllProjects: boolean,
  targetingProjects: strings,
  tags: strings,
  customFields: record(string),
};
// Only `enabled` can be written: a default for one environment is dropped with a 200.
export const environmentStates = record(lenient({}, { enabled: boolean }));

const writable = {
  ...metadataFields,
  ...overrides,
  description,
  archived: boolean,
  rules: ruleList,
  environments: environmentStates,
  prerequisites: strings,
  jsonSchema: string,
  baseConfig: unsupported,
  defaultValueConfig: unsupported,
};
const createBody = strict({ id: string, valueType, defaultValue: string }, writable);
const updateBody = strict({}, { ...writable, defaultValue: string, holdout: unsupported });
const toggleBody = strict(
  { environments: record(oneOf(true, false, 'true', 'false', '1', '0', 1, 0, '')) },
  { reason: string },
);
const listQuery = strict({}, { ...skippablePaging, projectId: string, archived: booleanText, clientKey: unsupported });
const getQuery = strict({}, { withRevisions: oneOf('all', 'drafts', 'published', 'none') });

const featureOf = ({ org, params }: Call): Feature =>
  found(org.features.get(params.id), 'Could not find a feature with that key');

/** A project's list also has the features that other projects deliver to it. */
function featuresIn(org: Organization, projectId: string | undefined, withArchived: boolean): Feature[] {
  return [...org.features.values()].filter(({ live: { archived, metadata } }) => {
    if (archived && !withArchived) return false;
    return (
      !projectId ||
      metadata.project === projectId ||
      metadata.targetingAllProjects ||
      metadata.targetingProjects.includes(projectId)
    );
  });
}

/** Metadata and prerequisites count as a change whenever they are sent; the rest only when it differs. */
function requestedChanges(org: Organization, live: Content, body: Infer<typeof updateBody>): Changes {
  const { description, owner, project, targetingAllProjects, targetingProjects, tags, customFields } = body;
  const environments = Object.entries(body.environments ?? {});
  const unknown = environments.map(([id]) => id).filter((id) => !org.environments.has(id));
  if (unknown.length > 0) {
    throw new ApiError(
      `Environment key(s) '${unknown.join("', '")}' not recognized. Please create the environment or remove it from your environment settings and try again.`,
    );
  }
  assertProjectsExist(org, [project, ...(targetingProjects ?? [])]);
  // Without a licence a schema is accepted, and not stored.
  const jsonSchema =
    body.jsonSchema && org.licensed
      ? { ...live.metadata.jsonSchema, schema: body.jsonSchema, enabled: true }
      : undefined;
  assertFitSchema({ ...live.metadata, ...(jsonSchema && { jsonSchema }) }, body);
  // Every rule is checked, also one that is only sent again.
  for (const rule of body.rules ?? [])
    assertRegisteredAttributes(org, 'rule', rule, [project ?? live.metadata.project]);

  const type = live.metadata.valueType;
  const ifNew = <T>(value: T, current: T): T | undefined => (isDeepStrictEqual(value, current) ? undefined : value);
  const toggles = environments.flatMap(([id, { enabled }]): [string, boolean][] =>
    enabled === undefined || enabled === live.environmentsEnabled[id] ? [] : [[id, enabled]],
  );
  const metadata = {
    description,
    owner: owner && resolveOwner(org, owner),
    project,
    targetingAllProjects,
    targetingProjects,
    tags,
    customFields,
    jsonSchema,
  };
  return defined<Changes>({
    defaultValue:
      body.defaultValue === undefined
        ? undefined
        : ifNew(checkValue(type, body.defaultValue, 'Default value'), live.defaultValue),
    rules: body.rules && ifNew(readRules(org, type, body.rules, live.rules), live.rules),
    environmentsEnabled: ifNew(Object.fromEntries(toggles), {}),
    prerequisites: body.prerequisites?.map(prerequisiteOn),
    archived: ifNew(body.archived, live.archived),
    metadata: ifNew<Changes['metadata']>(defined(metadata), {}),
  });
}

/** One revision, live at once. No gate but approval stands in the way, and an admin passes that unasked. */
function publishAtOnce(
  call: Call,
  feature: Feature,
  changes: Changes,
  { comment = 'Created via REST API', refusal = NEEDS_APPROVAL } = {},
): object {
  const bypassed = needsReview(call.org, feature.live, applyChanges(feature.live, changes));
  if (bypassed && !call.caller.mayBypass) throw new ApiError(refusal, 403);
  assertUnlocked(call, feature);
  const draft = openDraft(call, feature, comment);
  draft.content = applyChanges(draft.content, changes);
  land(call, feature, draft, changes);
  return { feature: viewFeature(call, feature), ...(bypassed && APPROVAL_BYPASSED) };
}

export const featureRoutes: Routes = {
  [`GET ${FEATURES}`]: route({ query: listQuery }, (call) => {
    const { org, query } = call;
    const alwaysWithArchived = isOlderThan(org, '5.0.0');
    if (alwaysWithArchived && 'archived' in query) throw new ApiError('Querystring: [] Unrecognized key: "archived"');
    const features = featuresIn(org, query.projectId, query.archived ?? alwaysWithArchived);
    return page('features', features, query, (feature) => viewFeature(call, feature, { withRamps: true }));
  }),

  'GET /api/v2/feature-keys': route({ query: strict({}, { projectId: string }) }, ({ org, query }) =>
    featuresIn(org, query.projectId, false).map(({ id }) => id),
  ),

  [`POST ${FEATURES}`]: route({ body: createBody, query: overridesQuery }, (call) => {
    const { org, caller, now, body } = call;
    if (org.features.has(body.id)) throw new ApiError(`Feature id '${body.id}' already exists.`);
    if (!/^[\w.:|-]+$/.test(body.id))
      throw new ApiError('Feature keys can only include letters, numbers, hyphens, and underscores.');
    const owner = body.owner || caller.userId;
    if (!owner) {
      throw new ApiError(
        'Must specify an `owner` in the request body. The `owner` field is only optional when authenticating with a Personal Access Token (PAT).',
      );
    }
    const blank: Content = {
      defaultValue: '',
      rules: [],
      environmentsEnabled: Object.fromEntries(
        [...org.environments.values()].map(({ id, defaultState }) => [id, defaultState]),
      ),
      prerequisites: [],
      archived: false,
      metadata: blankMetadata(body.valueType, now),
    };
    const content = applyChanges(blank, requestedChanges(org, blank, { ...body, owner }));
    assertRequiredFields(org, content.metadata);
    const authors = { createdBy: caller.author, publishedBy: caller.author };
    return { feature: viewFeature(call, addFeature(org, body.id, content, now, authors)) };
  }),

  [`GET ${FEATURES}/:id`]: route({ query: getQuery }, (call) => {
    const feature = featureOf(call);
    const { withRevisions = 'none' } = call.query;
    // `drafts` leaves out those in review, and only the last ten are shown.
    const wanted = withRevisions === 'drafts' ? 'draft' : withRevisions;
    const shown = feature.revisions.filter(({ status }) => wanted === 'all' || status === wanted).slice(-10);
    const revisions = wanted === 'none' ? undefined : shown.reverse().map(viewRevision);
    return { feature: { ...viewFeature(call, feature, { withRamps: true }), revisions } };
  }),

  [`POST ${FEATURES}/:id`]: route({ body: updateBody, query: overridesQuery }, (call) => {
    const { org, params } = call;
    const feature = found(org.features.get(params.id), `Feature id '${params.id}' not found.`);
    const changes = requestedChanges(org, feature.live, call.body);
    if (Object.keys(changes).length > 0) {
      return publishAtOnce(call, feature, {
        ...changes,
        rules: withoutUnknownEnvironments(org, changes.rules ?? feature.live.rules),
      });
    }
    feature.dateUpdated = call.now;
    return { feature: viewFeature(call, feature) };
  }),

  [`POST ${FEATURES}/:id/toggle`]: route({ body: toggleBody }, (call) => {
    const feature = featureOf(call);
    const toggles = Object.entries(call.body.environments)
      .map(([id, state]): [string, boolean] => {
        if (!call.org.environments.has(id)) throw new ApiError(`Unknown environment: '${id}'`);
        return [id, [true, 'true', '1', 1].includes(state)];
      })
      .filter(([id, enabled]) => enabled !== feature.live.environmentsEnabled[id]);
    if (toggles.length === 0) return { feature: viewFeature(call, feature) };
    const refusal =
      `This feature requires a review before publishing changes to: ${toggles.map(([id]) => id).join(', ')}. ` +
      `Enable ${BYPASS_SETTING} in organization settings, or use a role/token that grants FlagsBypassApprovals on this project.`;
    return publishAtOnce(call, feature, { environmentsEnabled: Object.fromEntries(toggles) }, { refusal });
  }),

  [`POST ${FEATURES}/:id/revert`]: route(
    { body: strict({ revision: number }, { comment: string, ...overrides }) },
    (call) => {
      const { revision: version, comment = `Reverted to revision #${version}` } = call.body;
      const feature = featureOf(call);
      const target = found(
        feature.revisions.find((revision) => revision.version === version),
        'Could not find feature revision',
        404,
      );
      if (target.status !== 'published' || target === feature.liveRevision)
        throw new ApiError('Can only revert to previously published revisions');
      return publishAtOnce(call, feature, target.content, { comment });
    },
  ),

  [`DELETE ${FEATURES}/:id`]: route({}, ({ org, params: { id } }) => {
    const feature = found(org.features.get(id), `Unable to delete - could not find feature ID ${id}`);
    if (!feature.live.archived) {
      throw new ApiError(
        `Cannot delete a live feature via the REST API when ${BYPASS_SETTING} is disabled. Archive the feature first, or enable the bypass setting in organization settings.`,
        403,
      );
    }
    const dependents = dependentsOf(org, id).length;
    if (dependents > 0) {
      throw new ApiError(
        `Cannot delete Feature Flag: it is still used as a prerequisite by ${dependents} live Feature Flag(s). Remove these references first.`,
      );
    }
    org.features.delete(id);
    return { deletedId: id };
  }),
};
