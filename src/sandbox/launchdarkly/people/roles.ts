import { bodyOf, enterpriseOnly, type Call } from '../http/call.ts';
import { collectionHandlers } from '../http/collection-handlers.ts';
import { applyDocumentPatch, readDocumentPatch } from '../http/document-patch.ts';
import { conflict, invalid, notFound } from '../http/errors.ts';
import { filledText, listOf, oneOf, resourceKey, text, type Fields } from '../http/input.ts';
import { itemLinks } from '../http/links.ts';
import type { Account } from '../state/account.ts';
import type { CustomRole } from '../state/people.ts';
import { newId } from '../values.ts';
import { findRole } from './members.ts';
import { statement } from './statements.ts';

export function readRole(input: Fields, _id = newId()): CustomRole {
  const policy = input.get('policy', listOf(statement));
  if (policy.some(({ actions, notActions }) => !actions && !notActions))
    invalid('A statement needs actions or notActions');
  return {
    _id,
    key: input.get('key', resourceKey),
    name: input.get('name', filledText),
    description: input.maybe('description', text) ?? '',
    policy,
    basePermissions: input.maybe('basePermissions', oneOf('reader', 'no_access')) ?? 'no_access',
    resourceCategory: input.maybe('resourceCategory', oneOf('organization', 'project', 'any')) ?? 'any',
  };
}

function roleOf(call: Call): CustomRole {
  return findRole(call.account, call.param('key')) ?? notFound(`custom role ${call.param('key')}`);
}

function refuseIfPreset(role: CustomRole): void {
  if (role._presetBundleVersion !== undefined) invalid(`${role.key} is a preset role`);
}

function holdersOf({ members, teams }: Account, role: CustomRole): { membersCount: number; teamsCount: number } {
  return {
    membersCount: [...members.values()].filter(({ customRoles }) => customRoles.includes(role._id)).length,
    teamsCount: [...teams.values()].filter(({ roleKeys }) => roleKeys.includes(role.key)).length,
  };
}

function audit(call: Call, { key, name }: CustomRole, action: string, verb: string, comment?: string): void {
  call.account.auditLog.record(call, { subject: { kind: 'role', key }, name, actions: [{ action, verb }], comment });
}

const roles = collectionHandlers({
  noun: 'A role',
  itemsOf: ({ account }) => account.roles,
  find: roleOf,
  render: ({ account }, role) => ({
    ...role,
    assignedTo: holdersOf(account, role),
    _links: itemLinks('/roles', role.key),
  }),
});

export const roleRoutes = enterpriseOnly('custom roles', {
  'GET /roles': roles.list(),
  'POST /roles': roles.create(
    (call) => readRole(bodyOf(call)),
    (call, role) => audit(call, role, 'createRole', 'created'),
  ),
  'GET /roles/:key': roles.get,
  'PATCH /roles/:key': roles.update((call) => {
    const before = roleOf(call);
    refuseIfPreset(before);
    const patch = readDocumentPatch(call);
    const role = readRole(applyDocumentPatch(before, patch), before._id);
    for (const field of ['key', 'resourceCategory'] as const) {
      if (role[field] !== before[field]) invalid(`${field} cannot be changed`);
    }
    audit(call, role, 'updatePolicy', 'updated', patch.comment);
    return role;
  }),
  'DELETE /roles/:key': roles.remove((call, role) => {
    refuseIfPreset(role);
    const { membersCount, teamsCount } = holdersOf(call.account, role);
    if (membersCount + teamsCount > 0) conflict(`Role ${role.key} is still assigned to members or teams`);
    audit(call, role, 'deleteRole', 'deleted');
  }),
});
