import { invalid } from '../http/errors.ts';
import { fields, filledText, oneOf, resourceKey, text, texts, type Fields } from '../http/input.ts';
import type { Instructions } from '../http/semantic-patch.ts';
import type { Account } from '../state/account.ts';
import type { Grant, Team } from '../state/people.ts';
import { same, union, without } from '../values.ts';
import { memberById, readRoleAttributes, roleByKey } from './members.ts';

export const MAINTAIN_TEAM = 'maintainTeam';

function memberIds(account: Account, ids: string[]): string[] {
  return ids.map((id) => memberById(account, id)._id);
}

function roleKeys(account: Account, keys: string[]): string[] {
  return keys.map((key) => roleByKey(account, key).key);
}

function readGrants(account: Account, input: Fields): Grant[] {
  const actionSet = input.maybe('actionSet', oneOf(MAINTAIN_TEAM));
  const actions = input.maybe('actions', texts)?.toSorted();
  if (!actionSet === !actions) invalid('A grant needs either actionSet or actions');
  return memberIds(account, input.get('memberIDs', texts)).map((memberId) => ({ memberId, actionSet, actions }));
}

export function newTeam(account: Account, input: Fields, now: number): Team {
  return {
    key: input.get('key', resourceKey),
    name: input.get('name', filledText),
    description: input.maybe('description', text) ?? '',
    memberIds: new Set(memberIds(account, input.list('memberIDs', text))),
    roleKeys: union([], roleKeys(account, input.list('customRoleKeys', text))),
    grants: input.list('permissionGrants', fields).flatMap((grant) => readGrants(account, grant)),
    roleAttributes: readRoleAttributes(input),
    _idpSynced: false,
    _creationDate: now,
    _lastModified: now,
    _version: 1,
  };
}

/** An identity provider owns the name and the members of a team that it syncs. */
export const SYNCED_KINDS = ['updateName', 'addMembers', 'removeMembers', 'replaceMembers'];

export const teamInstructions: Instructions<{ account: Account; team: Team }> = {
  updateName({ team }, input) {
    team.name = input.get('value', filledText);
  },
  updateDescription({ team }, input) {
    team.description = input.get('value', text);
  },

  addMembers({ account, team }, input) {
    for (const id of memberIds(account, input.get('values', texts))) team.memberIds.add(id);
  },
  removeMembers({ team }, input) {
    for (const id of input.get('values', texts)) team.memberIds.delete(id);
  },
  replaceMembers({ account, team }, input) {
    team.memberIds = new Set(memberIds(account, input.get('values', texts)));
  },

  addCustomRoles({ account, team }, input) {
    team.roleKeys = union(team.roleKeys, roleKeys(account, input.get('values', texts)));
  },
  removeCustomRoles({ team }, input) {
    team.roleKeys = without(team.roleKeys, input.get('values', texts));
  },

  addPermissionGrants({ account, team }, input) {
    for (const grant of readGrants(account, input)) {
      if (!team.grants.some((held) => same(held, grant))) team.grants.push(grant);
    }
  },
  removePermissionGrants({ account, team }, input) {
    for (const grant of readGrants(account, input)) {
      const held =
        team.grants.find((other) => same(other, grant)) ?? invalid(`Member ${grant.memberId} has no such grant`);
      team.grants = without(team.grants, [held]);
    }
  },

  addRoleAttribute({ team }, input) {
    const key = input.get('key', filledText);
    team.roleAttributes.set(key, union(team.roleAttributes.get(key) ?? [], input.get('values', texts)));
  },
  updateRoleAttribute({ team }, input) {
    team.roleAttributes.set(input.get('key', filledText), input.get('values', texts));
  },
  removeRoleAttribute({ team }, input) {
    team.roleAttributes.delete(input.get('key', text));
  },
  replaceRoleAttributes({ team }, input) {
    team.roleAttributes = readRoleAttributes(input, 'value');
  },
};
