import { found } from '../api/errors.ts';
import { page, route, skippablePaging, type Call, type Routes } from '../api/route.ts';
import { booleanText, strict, string, strings, union, type Infer } from '../api/schema.ts';
import { authorFilters, wantedAuthor, wantedStatuses } from '../reviews.ts';
import { DRAFT, draftedFeature, DRAFTS, revisionOf } from './draft-edits.ts';
import type { Feature, Revision } from './types.ts';
import { viewRevision } from './views.ts';

const filters = { ...authorFilters, status: union(string, strings) };
const filterQuery = strict({}, filters);
const featureQuery = strict({}, { ...filters, ...skippablePaging });
const organizationQuery = strict({}, { ...filters, ...skippablePaging, featureId: string, archived: booleanText });

/** Highest version first, even across features: that is not the order in which they went live. */
function findRevisions({ caller }: Call, features: Feature[], query: Infer<typeof filterQuery>): Revision[] {
  const author = wantedAuthor(caller, query);
  const statuses = wantedStatuses(query.status, 'all-drafts', ['published', 'discarded', 'pending-parent']);
  return features
    .flatMap(({ revisions }) => revisions)
    .filter(({ status, createdBy }) => (statuses?.includes(status) ?? true) && (!author || createdBy?.id === author))
    .sort((a, b) => b.version - a.version);
}

export const historyRoutes: Routes = {
  // `archived` counts only beside `featureId`.
  'GET /api/v2/feature-revisions': route({ query: organizationQuery }, (call) => {
    const { org, query } = call;
    const features = query.featureId
      ? [org.features.get(query.featureId) ?? []].flat().filter(({ live }) => query.archived || !live.archived)
      : [...org.features.values()];
    return page('revisions', findRevisions(call, features, query), query, viewRevision);
  }),

  [`GET ${DRAFTS}`]: route({ query: featureQuery }, (call) =>
    page('revisions', findRevisions(call, [draftedFeature(call)], call.query), call.query, viewRevision),
  ),

  [`GET ${DRAFTS}/latest`]: route({ query: filterQuery }, (call) => {
    const drafts = findRevisions(call, [draftedFeature(call)], { status: 'all-drafts', ...call.query });
    const [latest] = drafts.sort((a, b) => Date.parse(b.dateUpdated) - Date.parse(a.dateUpdated));
    return { revision: viewRevision(found(latest, 'No active draft revision found for this feature', 404)) };
  }),

  // Only a revision's opening and its publication are logged, and not the edits and reviews in between.
  [`GET ${DRAFT}/log`]: route({}, (call) => {
    const { id, baseVersion, date, dateUpdated, status, createdBy, publishedBy } = revisionOf(call);
    const opening = {
      action: 'new revision',
      subject: `based on revision #${baseVersion}`,
      timestamp: date,
      user: createdBy ?? null,
    };
    const publication = { action: 'publish', subject: '', timestamp: dateUpdated, user: publishedBy ?? null };
    const log = status === 'published' ? [opening, publication] : [opening];
    return { log: log.map((entry, index) => ({ id: `${id}_${index}`, value: '{}', ...entry })) };
  }),

  [`GET ${DRAFT}`]: route({}, (call) => ({ revision: viewRevision(revisionOf(call)) })),
};
