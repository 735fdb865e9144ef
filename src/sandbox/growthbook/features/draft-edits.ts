import { isDeepStrictEqual } from 'node:util';
import { ApiError, found } from '../api/errors.ts';
import { route, type Call, type Handler, type Routes } from '../api/route.ts';
import {
  anyObject,
  array,
  boolean,
  booleanText,
  strict,
  string,
  strings,
  unsupported,
  type Schema,
} from '../api/schema.ts';
import { defined } from '../json.ts';
import { assertProjectsExist } from '../organization/state.ts';
import { assertOpen, newDraftFields } from '../reviews.ts';
import { needsReview, reviewRuleFor } from './approvals.ts';
import { withoutUnknownEnvironments } from './rules.ts';
import { applyChanges, closeDraft, openDraft, prerequisiteOn } from './state.ts';
import type { Changes, Content, Feature, Revision } from './types.ts';
import { assertFitSchema, checkValue } from './values.ts';
import { viewRevision } from './views.ts';

export const DRAFTS = '/api/v2/features/:id/revisions';
export const DRAFT = `${DRAFTS}/:version`;

export const overrides = { ignoreWarnings: boolean, skipSchemaValidation: boolean, skipHooks: boolean };
export const overridesQuery = strict({}, { ignoreWarnings: booleanText, skipSchemaValidation: booleanText });
export const editFields = { ...newDraftFields, ignoreWarnings: boolean };

/** Here, unlike on the feature's own routes, a missing feature is a 404. */
export const draftedFeature = ({ org, params }: Call): Feature =>
  found(org.features.get(params.id), 'Could not find feature', 404);

export function revisionOf(call: Call): Revision {
  const revision = draftedFeature(call).revisions.find(({ version }) => version === Number(call.params.version));
  return found(revision, 'Could not find feature revision', 404);
}

/** Stores a draft's new content, and sends it back to its reviewers where that is called for. */
export function revise({ org, now }: Call, draft: Revision, content: Content): void {
  const resetsApproval =
    reviewRuleFor(org, draft.base)?.resetReviewOnChange && needsReview(org, draft.content, content);
  if (draft.status === 'changes-requested' || (draft.status === 'approved' && resetsApproval)) {
    draft.status = 'pending-review';
    for (const review of draft.reviews) review.status = review.status.replace(/(-stale)?$/, '-stale');
  }
  draft.content = { ...content, rules: withoutUnknownEnvironments(org, content.rules) };
  draft.dateUpdated = now;
}

/** Version `new` opens a draft for the edit. If the edit fails or changes nothing, that draft is discarded. */
export function editRoute<Body extends { revisionComment?: string; ignoreWarnings?: boolean }>(
  body: Schema<Body>,
  edit: (call: Call & { body: Body }, draft: Revision) => Changes,
): Handler {
  return route({ body }, (call) => {
    const isNew = call.params.version === 'new';
    const draft = isNew ? openDraft(call, draftedFeature(call), call.body.revisionComment) : revisionOf(call);
    assertOpen(draft, 'edit');
    let changed = false;
    try {
      const { rampActions } = draft;
      const content = applyChanges(draft.content, edit(call, draft));
      const edited = content.rules.filter((rule) => !draft.content.rules.includes(rule));
      const defaultValue = content.defaultValue === draft.content.defaultValue ? undefined : content.defaultValue;
      assertFitSchema(content.metadata, { defaultValue, rules: edited });
      changed = !isDeepStrictEqual([content, draft.rampActions], [draft.content, rampActions]);
      if (changed) revise(call, draft, content);
      return { revision: viewRevision(draft) };
    } finally {
      if (isNew && !changed) closeDraft(call, draft, 'discarded');
    }
  });
}

const defaultValueBody = strict(
  { defaultValue: string },
  { ...editFields, ...overrides, defaultValueConfig: unsupported },
);
const prerequisitesBody = strict({ prerequisites: array(strict({ id: string }, {})) }, editFields);
const metadataBody = strict(
  {},
  {
    comment: string,
    title: string,
    description: string,
    owner: string,
    project: string,
    tags: strings,
    neverStale: boolean,
    customFields: anyObject,
    jsonSchema: unsupported,
    ignoreWarnings: boolean,
  },
);

export const draftEditRoutes: Routes = {
  [`PUT ${DRAFT}/default-value`]: editRoute(defaultValueBody, ({ body }, { content }) => ({
    defaultValue: checkValue(content.metadata.valueType, body.defaultValue, 'Default value'),
  })),

  [`POST ${DRAFT}/toggle`]: editRoute(
    strict({ environment: string, enabled: boolean }, editFields),
    ({ org, body }) => {
      if (!org.environments.has(body.environment)) throw new ApiError(`Invalid environment: "${body.environment}"`);
      return { environmentsEnabled: { [body.environment]: body.enabled } };
    },
  ),

  // The owner is stored as sent: an e-mail address does not become a member's id here.
  [`PUT ${DRAFT}/metadata`]: editRoute(metadataBody, ({ org, body }, draft) => {
    const { comment = draft.comment, title, ignoreWarnings, ...metadata } = body;
    assertProjectsExist(org, [metadata.project]);
    draft.comment = comment;
    return { metadata: defined(metadata) };
  }),

  [`PUT ${DRAFT}/prerequisites`]: editRoute(prerequisitesBody, ({ org, body }) => ({
    prerequisites: body.prerequisites.map(({ id }) => {
      const { valueType } = found(org.features.get(id), `Prerequisite feature "${id}" not found`).live.metadata;
      if (valueType !== 'boolean') {
        throw new ApiError(
          `Prerequisite feature "${id}" must be a boolean flag (got "${valueType}"). Feature-level prerequisites only support boolean flags.`,
        );
      }
      return prerequisiteOn(id);
    }),
  })),

  [`PUT ${DRAFT}/archive`]: editRoute(strict({ archived: boolean }, editFields), ({ body }) => ({
    archived: body.archived,
  })),
};
