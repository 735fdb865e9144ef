import type { Action } from '../audit/log.ts';
import type { Context } from '../http/call.ts';
import { invalid } from '../http/errors.ts';
import { mapOf, matching, oneOf, text, texts, type Fields } from '../http/input.ts';
import type { Account } from '../state/account.ts';
import type { CustomRole, Member, RoleAttributes, Team } from '../state/people.ts';
import { newId } from '../values.ts';
import { displayName, memberSummary, teamSummary } from './maintainers.ts';

export const baseRole = oneOf('reader', 'writer', 'admin', 'no_access');
const roleAttributes = mapOf(texts);

/** Null stands for none. */
export function readRoleAttributes(input: Fields, name = 'roleAttributes'): RoleAttributes {
  return input.maybe(name, roleAttributes) ?? new Map<string, string[]>();
}

export function findRole(account: Account, keyOrId: string): CustomRole | undefined {
  return account.roles.get(keyOrId) ?? [...account.roles.values()].find(({ _id }) => _id === keyOrId);
}

export function roleByKey(account: Account, key: string): CustomRole {
  return account.roles.get(key) ?? invalid(`Unknown custom role key ${key}`);
}

export function memberById(account: Account, id: string): Member {
  return account.members.get(id) ?? invalid(`Unknown member id ${id}`);
}

export function teamByKey(account: Account, key: string): Team {
  return account.teams.get(key) ?? invalid(`Unknown team key ${key}`);
}

export function teamsOf(account: Account, member: Member): Team[] {
  return [...account.teams.values()].filter(({ memberIds }) => memberIds.has(member._id));
}

/** Someone just invited, as a reader. */
export function newMember(input: Fields, now: number): Member {
  return {
    _id: newId(),
    email: input.get('email', matching(/^[^@\s]+@[^@\s]+$/, 'an e-mail address')).toLowerCase(),
    firstName: input.maybe('firstName', text),
    lastName: input.maybe('lastName', text),
    role: 'reader',
    customRoles: [],
    roleAttributes: readRoleAttributes(input),
    _pendingInvite: true,
    _lastSeen: 0,
    creationDate: now,
    version: 1,
  };
}

export function renderMember(account: Account, member: Member, withAttributes: boolean): object {
  const grants = [...account.teams.values()].flatMap(({ key, grants }) =>
    grants
      .filter(({ memberId }) => memberId === member._id)
      .map(({ actionSet, actions }) => ({ actionSet, actions, resource: `team/${key}` })),
  );
  return {
    ...member,
    ...memberSummary(member),
    roleAttributes: withAttributes ? Object.fromEntries(member.roleAttributes) : undefined,
    _verified: !member._pendingInvite,
    mfa: 'disabled',
    teams: teamsOf(account, member).map((team) => ({ ...teamSummary(team), customRoleKeys: team.roleKeys })),
    permissionGrants: grants,
    _integrationMetadata: account.options.scim
      ? {
          externalId: member.email,
          externalStatus: { display: 'Active', value: 'active' },
          externalUrl: 'https://idp.example.com',
          lastChecked: member.creationDate,
        }
      : undefined,
  };
}

/** `versions` are the member before and after the change. A new member has no first, and a deleted one no second. */
export function auditMember(
  context: Context,
  action: Action,
  versions: { before?: Member; after: Member } | { before: Member; after?: undefined },
  comment?: string,
): void {
  const member = versions.after ?? versions.before;
  const [previousVersion, currentVersion] = [versions.before, versions.after].map(
    (version) => version && renderMember(context.account, version, true),
  );
  context.account.auditLog.record(context, {
    subject: { kind: 'member', key: member._id },
    name: displayName(member),
    actions: [action],
    comment,
    versions: () => ({ previousVersion, currentVersion }),
  });
}
