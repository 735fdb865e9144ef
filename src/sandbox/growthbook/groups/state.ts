import type { Call } from '../api/route.ts';
import { defined } from '../json.ts';
import { newId, ownerEmail, type Organization } from '../organization/state.ts';
import type { GroupChanges, GroupRevision, SavedGroup } from './types.ts';

export function viewGroup(org: Organization, group: SavedGroup): object {
  const { organization, groupName, attributeKey = '', projects = [], archived = false, ...shown } = group;
  return { ...shown, name: groupName, attributeKey, projects, archived, ownerEmail: ownerEmail(org, group.owner) };
}

export const asPatch = (changes: GroupChanges): object[] =>
  Object.entries(changes).map(([field, value]) => ({ op: 'replace', path: `/${field}`, value }));

export function viewGroupRevision(org: Organization, { base, changes, armedBy, ...shown }: GroupRevision): object {
  return {
    ...shown,
    autoPublishOnApproval: armedBy === undefined ? undefined : true,
    baseSavedGroup: viewGroup(org, base),
    proposedSavedGroup: viewGroup(org, { ...base, ...changes }),
    proposedChanges: asPatch(changes),
  };
}

export function logActivity({ caller, now }: Call, revision: GroupRevision, action: string, details: object): void {
  revision.activityLog.push({ id: newId('act'), userId: caller.userId, action, ...details, dateCreated: now });
  revision.dateUpdated = now;
}

export function openGroupDraft(call: Call, base: SavedGroup, title?: string): GroupRevision {
  const { org, caller, now } = call;
  const history = org.groupRevisions.get(base.id) ?? [];
  org.groupRevisions.set(base.id, history);
  const append = (status: string, authorId: string, date: string): GroupRevision => {
    const revision: GroupRevision = {
      id: newId('rev'),
      version: history.length + 1,
      status,
      authorId,
      contributors: [authorId],
      reviews: [],
      activityLog: [],
      dateCreated: date,
      dateUpdated: date,
      base,
      changes: {},
    };
    history.push(revision);
    return revision;
  };

  // A group has no history until its first change, which also records how it began.
  if (history.length === 0) append('merged', base.owner, base.dateCreated);
  const draft = Object.assign(append('draft', caller.userId, now), { title });
  logActivity(call, draft, 'created', { proposedChangesSnapshot: [], targetSnapshot: base });
  return draft;
}

export function closeGroupDraft(call: Call, draft: GroupRevision, action: 'merged' | 'discarded'): void {
  draft.status = action;
  draft.resolution = { action, userId: call.caller.userId, dateCreated: call.now };
  logActivity(call, draft, action, { description: action === 'merged' ? 'Merged revision' : 'Discarded revision' });
}

export function landGroupDraft(call: Call, live: SavedGroup, draft: GroupRevision, changes: GroupChanges): SavedGroup {
  const group = defined({ ...live, ...changes, dateUpdated: call.now });
  call.org.groups.set(group.id, group);
  closeGroupDraft(call, draft, 'merged');
  return group;
}
