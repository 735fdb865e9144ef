import { unordered } from '../../../model/fields.ts';
import { equal, type JsonObject, own, unique } from '../../../model/json.ts';
import { attributeMap } from '../../../kinds/access.ts';
import type { Team, TeamFields } from '../../../kinds/team.ts';
import type { Request } from '../../http/index.ts';
import { listChanges } from '../../lists.ts';
import type { EditOfLive, Update } from '../../mapping.ts';
import { differs, type Instruction, requestOf, semantic, withValues } from '../patch.ts';
import type { Session } from '../session.ts';
import { listMembers } from './member-reads.ts';
import { EXPANDED } from './team-reads.ts';
import type { WireTeam } from './wire.ts';

const MAINTAIN = 'maintainTeam';

export async function teamCreation(session: Session, team: Team): Promise<JsonObject> {
  const { key, fields } = team;
  const idsOf = await memberIds(session, team);
  const { name = key, description, customRoles = [], roleAttributes = [], members = [], maintainers = [] } = fields;
  return {
    key,
    name,
    description: description || undefined,
    customRoleKeys: customRoles.length > 0 ? customRoles : undefined,
    roleAttributes: roleAttributes.length > 0 ? attributeMap(roleAttributes) : undefined,
    memberIDs: members.length > 0 ? idsOf(members) : undefined,
    permissionGrants: maintainers.length > 0 ? [{ actionSet: MAINTAIN, memberIDs: idsOf(maintainers) }] : undefined,
  };
}

export async function teamUpdate(session: Session, update: Update<Team, WireTeam>): Promise<Request[]> {
  const [live, target] = [update.live.fields, update.target.fields];
  const idsOf = await memberIds(session, update.live, update.target);
  const roles = listChanges(live.customRoles, target.customRoles);
  const members = listChanges(live.members, target.members);
  const maintainers = listChanges(live.maintainers, target.maintainers);
  const instructions = [
    ...(differs(live.name, target.name) ? [{ kind: 'updateName', value: target.name }] : []),
    ...(differs(live.description, target.description)
      ? [{ kind: 'updateDescription', value: target.description }]
      : []),
    ...withValues('removeCustomRoles', roles.lost),
    ...withValues('addCustomRoles', roles.gained),
    ...attributeInstructions(live, target),
    ...withValues('removeMembers', idsOf(members.lost)),
    ...withValues('addMembers', idsOf(members.gained)),
    ...maintaining('removePermissionGrants', idsOf(maintainers.lost)),
    ...maintaining('addPermissionGrants', idsOf(maintainers.gained)),
  ];
  return semantic(update.path, instructions).map((patch) => ({ ...requestOf(patch, update.comment), query: EXPANDED }));
}

/**
 * A team cannot be deleted while anyone is in it or holds a grant on it. The request that empties it has no comment,
 * since the comment's mark would tell a later run that the whole deletion had been stored.
 */
export async function teamRemoval(session: Session, { path, live }: EditOfLive<Team, WireTeam>): Promise<Request[]> {
  const { key, fields } = live;
  const idsOf = await memberIds(session, live);
  const everyone = await session.cache.get('grant holders', () => listMembers(session));
  const otherGrants = everyone.flatMap(({ _id, permissionGrants }) =>
    (permissionGrants ?? [])
      .filter(({ resource, actionSet }) => resource === `team/${key}` && actionSet !== MAINTAIN)
      .map(({ actionSet, actions }) => ({ kind: 'removePermissionGrants', actionSet, actions, memberIDs: [_id] })),
  );
  const emptying = [
    ...withValues('removeMembers', idsOf(fields.members ?? [])),
    ...maintaining('removePermissionGrants', idsOf(fields.maintainers ?? [])),
    ...otherGrants,
  ];
  return [...semantic(path, emptying).map((patch) => requestOf(patch)), { method: 'DELETE', path }];
}

/** Looks up everyone in these teams, and gives a function that turns their addresses into ids. */
async function memberIds(session: Session, ...teams: Team[]): Promise<(emails: readonly string[]) => string[]> {
  const people = teams.flatMap(({ fields: { members = [], maintainers = [] } }) => [...members, ...maintainers]);
  const ids = await session.directory.idsOf(people);
  return (emails) => emails.map((email) => ids.get(email) ?? `<id of ${email}>`);
}

function maintaining(kind: string, memberIDs: readonly string[]): Instruction[] {
  return memberIDs.length === 0 ? [] : [{ kind, actionSet: MAINTAIN, memberIDs }];
}

function attributeInstructions(live: TeamFields, target: TeamFields): Instruction[] {
  const [before, after] = [attributeMap(live.roleAttributes), attributeMap(target.roleAttributes)];
  return unique([...Object.keys(before), ...Object.keys(after)]).flatMap((key): Instruction[] => {
    const [had, values] = [own(before, key), own(after, key)];
    if (!values) return [{ kind: 'removeRoleAttribute', key }];
    if (!had) return [{ kind: 'addRoleAttribute', key, values }];
    return equal(unordered(had), unordered(values)) ? [] : [{ kind: 'updateRoleAttribute', key, values }];
  });
}
