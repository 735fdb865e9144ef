import { type Action, update } from '../audit/log.ts';
import { dropOrphanedExpiries } from '../expiring/holders.ts';
import type { Context } from '../http/call.ts';
import type { Segment } from '../state/resources.ts';
import { same } from '../values.ts';
import { unlinkEverywhere } from '../views/links.ts';
import { renderSegment, type Place } from './document.ts';
import type { SegmentEdit } from './edit.ts';

const ACTIONS: [field: keyof Segment, action: string][] = [
  ['name', 'updateName'],
  ['description', 'updateDescription'],
  ['tags', 'updateTags'],
  ['included', 'updateIncluded'],
  ['excluded', 'updateExcluded'],
  ['rules', 'updateRules'],
];

function actionsOf({ before, after }: SegmentEdit): Action[] {
  return ACTIONS.filter(([field]) => !same(before[field], after[field])).map(([field, action]) =>
    update(action, field === 'included' || field === 'excluded' ? `${field} targets` : field),
  );
}

export function saveNewSegment(context: Context, place: Place, segment: Segment): void {
  place.environment.segments.put(segment);
  audit(context, place, segment, [{ action: 'createSegment', verb: 'created' }], { after: segment });
}

/** The segment as it would be stored. */
export function stampedSegment(edit: SegmentEdit, now: number): Segment {
  const { before, after } = edit;
  return actionsOf(edit).length === 0 ? before : { ...after, version: before.version + 1, lastModifiedDate: now };
}

export function saveSegment(context: Context, place: Place, edit: SegmentEdit): Segment {
  const after = stampedSegment(edit, context.now);
  place.environment.segments.put(after);
  dropOrphanedExpiries(context.account, { ...place, kind: 'segment', key: after.key });
  audit(context, place, after, actionsOf(edit), { ...edit, after });
  return after;
}

export function deleteSegment(context: Context, place: Place, segment: Segment): void {
  place.environment.segments.delete(segment.key);
  unlinkEverywhere(place.project, { type: 'segment', key: segment.key, environment: place.environment });
  dropOrphanedExpiries(context.account, { ...place, kind: 'segment', key: segment.key });
  audit(context, place, segment, [{ action: 'deleteSegment', verb: 'deleted' }], { before: segment });
}

function audit(
  context: Context,
  place: Place,
  { key, name }: Segment,
  actions: Action[],
  edit: Partial<SegmentEdit>,
): void {
  const render = (version?: Segment): unknown => version && renderSegment(place, version);
  context.account.auditLog.record(context, {
    subject: { project: place.project.key, environment: place.environment.key, kind: 'segment', key },
    name,
    actions,
    comment: edit.comment,
    versions: () => ({ previousVersion: render(edit.before), currentVersion: render(edit.after) }),
  });
}
