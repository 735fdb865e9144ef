import { unordered } from '../../../model/fields.ts';
import { equal, own, unique } from '../../../model/json.ts';
import { attributeMap } from '../../../kinds/access.ts';
import type { Team, TeamFields } from '../../../kinds/team.ts';
import type { Request } from '../../http/index.ts';
import { listChanges } from '../../lists.ts';
import { api } from '../api.ts';
import { differs, type Instruction, requestOf, semantic, withValues } from '../patch.ts';
import { EXPANDED, type LiveTeam } from './team-reads.ts';
import type { WireMember } from './wire.ts';

/** Turns e-mail addresses into member ids. */
export type IdsOf = (emails: readonly string[]) => string[];

const MAINTAIN = 'maintainTeam';

export function creation({ key, fields }: Team, idsOf: IdsOf): Request {
  const { name = key, description, customRoles = [], roleAttributes = [], members = [], maintainers = [] } = fields;
  const body = {
    key,
    name,
    description: description || undefined,
    customRoleKeys: customRoles.length > 0 ? customRoles : undefined,
    roleAttributes: roleAttributes.length > 0 ? attributeMap(roleAttributes) : undefined,
    memberIDs: members.length > 0 ? idsOf(members) : undefined,
    permissionGrants: maintainers.length > 0 ? [{ actionSet: MAINTAIN, memberIDs: idsOf(maintainers) }] : undefined,
  };
  return { method: 'POST', path: api`/teams`, query: EXPANDED, body };
}

export function update({ key, fields: live }: LiveTeam, target: TeamFields, idsOf: IdsOf, comment?: string): Request[] {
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
  return semantic(api`/teams/${key}`, instructions).map((patch) => ({ ...requestOf(patch, comment), query: EXPANDED }));
}

/**
 * A team cannot be deleted while anyone is in it or holds a grant on it. Emptying it takes no comment, whose mark
 * would tell a later run that the deletion had landed.
 */
export function deletion({ key, fields }: LiveTeam, everyone: readonly WireMember[], idsOf: IdsOf): Request[] {
  const path = api`/teams/${key}`;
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
