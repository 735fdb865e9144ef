import type { Reply } from '../../core/vendor.ts';
import { needsApproval } from '../approvals/gate.ts';
import { flagSite } from '../flags/render.ts';
import { bodyOf, created, environmentOf, isSet, NO_CONTENT, ok, projectOf, requireEnterprise } from '../http/call.ts';
import type { Call, Routes } from '../http/call.ts';
import { readDocumentPatch } from '../http/document-patch.ts';
import { conflict, forbidden, invalid, notFound } from '../http/errors.ts';
import { fields, resourceKey } from '../http/input.ts';
import { itemLinks } from '../http/links.ts';
import { mentions, operatorFilter, pageOf, sorted, type Filter, type Test } from '../http/lists.ts';
import { isSemanticPatch, readSemanticPatch } from '../http/semantic-patch.ts';
import { segmentReference } from '../state/references.ts';
import type { Flag, Segment } from '../state/resources.ts';
import { contextKeys, holdsKey, withKeys, withoutKeys } from '../targeting/key-lists.ts';
import { linkNewResource } from '../views/links.ts';
import { newSegment, renderSegment, type Place } from './document.ts';
import { checkSegmentEdit, editSegmentAsDocument, editSegmentByInstructions, type SegmentEdit } from './edit.ts';
import { bigSegmentKind } from './instructions.ts';
import { deleteSegment, saveNewSegment, saveSegment, stampedSegment } from './save.ts';

const FILTERS: Record<string, (values: string[]) => Test<Segment>> = {
  'includedKeys anyOf': (keys) => (segment) => keys.includes(segment.key),
  'excludedKeys anyOf': (keys) => (segment) => !keys.includes(segment.key),
  'tags anyOf': (tags) => (segment) => tags.some((tag) => segment.tags.includes(tag)),
  'query equals': (words) => (segment) =>
    words.some((word) => mentions(word, segment.key, segment.name, segment.description)),
  'unbounded equals': (values) => (segment) => values.includes(String(segment.unbounded === true)),
  'external exists': (values) => (segment) => values.includes(String(segment._external !== undefined)),
};

const ORDERS: Record<string, (segment: Segment) => string | number> = {
  creationDate: (segment) => segment.creationDate,
  lastModified: (segment) => segment.lastModifiedDate,
  name: (segment) => segment.name,
};

export function segmentFilter(filter: Filter): Test<Segment> {
  return operatorFilter(filter, FILTERS);
}

export function placeOf(call: Call): Place {
  return { project: projectOf(call), environment: environmentOf(call) };
}

export function segmentOf(call: Call): Segment {
  return environmentOf(call).segments.get(call.param('key')) ?? notFound(`segment key ${call.param('key')}`);
}

function flagsUsing({ project, environment }: Place, segment: Segment): Flag[] {
  return project.flags.referringTo(segmentReference(environment.key, segment.key));
}

function requestedEdit(call: Call, place: Place): SegmentEdit {
  const segment = segmentOf(call);
  if (!isSemanticPatch(call)) return editSegmentAsDocument(place, segment, readDocumentPatch(call));
  const patch = readSemanticPatch(call);
  // The spec's text requires `environmentKey` and its examples leave it out, so only a wrong one is refused.
  if (patch.environmentKey && patch.environmentKey !== place.environment.key)
    invalid('environmentKey differs from the path');
  return editSegmentByInstructions(place, segment, patch);
}

function updateBigSegment(call: Call): Reply {
  const [place, before] = [placeOf(call), segmentOf(call)];
  const contextKind = bigSegmentKind(before);
  const after = { ...before };
  for (const side of ['included', 'excluded'] as const) {
    const change = bodyOf(call).maybe(side, fields);
    after[side] = withoutKeys(after[side], { contextKind, values: change?.maybe('remove', contextKeys) ?? [] });
    after[side] = withKeys(after[side], { contextKind, values: change?.maybe('add', contextKeys) ?? [] });
  }
  saveSegment(call, place, checkSegmentEdit(place, { before, after, writesTargeting: true }));
  return NO_CONTENT;
}

function lookUpInBigSegment(call: Call): Reply {
  const segment = segmentOf(call);
  const [kind, userKey] = [bigSegmentKind(segment), call.param('context')];
  return ok({
    userKey,
    included: holdsKey(segment.included, kind, userKey),
    excluded: holdsKey(segment.excluded, kind, userKey),
  });
}

export const segmentRoutes: Routes = {
  'GET /segments/:project/:env'(call) {
    const place = placeOf(call);
    const segments = place.environment.segments.list(call.request.query, (all) =>
      sorted(call, all.filter(segmentFilter(call)), ORDERS),
    );
    const page = pageOf(call, segments, { max: 50 }, (segment) => renderSegment(place, segment));
    // This list does not link to its next page.
    return ok({ ...page, _links: { self: page._links.self } });
  },
  'POST /segments/:project/:env'(call) {
    const [place, body] = [placeOf(call), bodyOf(call)];
    const key = body.get('key', resourceKey);
    if (place.environment.segments.get(key)) conflict(`A segment with the key ${key} already exists`);
    const segment = newSegment(body, call.now);
    if (segment.unbounded) requireEnterprise(call, 'big segments');
    linkNewResource(call, { type: 'segment', key, environment: place.environment });
    saveNewSegment(call, place, segment);
    return created(renderSegment(place, segment));
  },
  'GET /segments/:project/:env/:key'(call) {
    const [place, segment] = [placeOf(call), segmentOf(call)];
    const _flags = flagsUsing(place, segment).map(({ key, name }) => ({
      key,
      name,
      _links: itemLinks(`/flags/${place.project.key}`, key),
      _site: flagSite(place.project, place.environment.key, key),
    }));
    return ok({ ...renderSegment(place, segment), _flags });
  },
  'PATCH /segments/:project/:env/:key'(call) {
    const place = placeOf(call);
    const edit = requestedEdit(call, place);
    if (edit.writesTargeting && needsApproval(call, place.environment, 'segment', edit.before)) {
      forbidden('approval is required');
    }
    return ok(
      renderSegment(place, isSet(call, 'dryRun') ? stampedSegment(edit, call.now) : saveSegment(call, place, edit)),
    );
  },
  'DELETE /segments/:project/:env/:key'(call) {
    const [place, segment] = [placeOf(call), segmentOf(call)];
    const users = [...flagsUsing(place, segment), ...place.environment.segments.referringTo(segment.key)];
    if (users.length > 0) conflict(`Segment ${segment.key} is in use by ${users.map(({ key }) => key).join(', ')}`);
    deleteSegment(call, place, segment);
    return NO_CONTENT;
  },
  'POST /segments/:project/:env/:key/contexts': updateBigSegment,
  'POST /segments/:project/:env/:key/users': updateBigSegment,
  'GET /segments/:project/:env/:key/contexts/:context': lookUpInBigSegment,
  'GET /segments/:project/:env/:key/users/:context': lookUpInBigSegment,
};
