import { bodyOf, created, enterpriseOnly, NO_CONTENT, ok, type Call } from '../http/call.ts';
import { applyDocumentPatch, readDocumentPatch } from '../http/document-patch.ts';
import { conflict, invalid, notFound } from '../http/errors.ts';
import { filledText, listOf, oneOf, resourceKey, text, type Fields } from '../http/input.ts';
import { itemLinks } from '../http/links.ts';
import { pageOf } from '../http/lists.ts';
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

function editableRoleOf(call: Call): CustomRole {
  const role = roleOf(call);
  return role._presetBundleVersion === undefined ? role : invalid(`${role.key} is a preset role`);
}

function holdersOf({ members, teams }: Account, role: CustomRole): { membersCount: number; teamsCount: number } {
  return {
    membersCount: [...members.values()].filter(({ customRoles }) => customRoles.includes(role._id)).length,
    teamsCount: [...teams.values()].filter(({ roleKeys }) => roleKeys.includes(role.key)).length,
  };
}

function renderRole(account: Account, role: CustomRole): object {
  return { ...role, assignedTo: holdersOf(account, role), _links: itemLinks('/roles', role.key) };
}

function audit(call: Call, { key, name }: CustomRole, action: string, verb: string, comment?: string): void {
  call.account.auditLog.record(call, { subject: { kind: 'role', key }, name, actions: [{ action, verb }], comment });
}

export const roleRoutes = enterpriseOnly('custom roles', {
  'GET /roles': (call) =>
    ok(pageOf(call, [...call.account.roles.values()], { max: 100 }, (role) => renderRole(call.account, role))),
  'POST /roles'(call) {
    const role = readRole(bodyOf(call));
    if (call.account.roles.has(role.key)) conflict(`A role with the key ${role.key} already exists`);
    call.account.roles.set(role.key, role);
    audit(call, role, 'createRole', 'created');
    return created(renderRole(call.account, role));
  },
  'GET /roles/:key': (call) => ok(renderRole(call.account, roleOf(call))),
  'PATCH /roles/:key'(call) {
    const [before, patch] = [editableRoleOf(call), readDocumentPatch(call)];
    const role = readRole(applyDocumentPatch(before, patch), before._id);
    for (const field of ['key', 'resourceCategory'] as const) {
      if (role[field] !== before[field]) invalid(`${field} cannot be changed`);
    }
    call.account.roles.set(role.key, role);
    audit(call, role, 'updatePolicy', 'updated', patch.comment);
    return ok(renderRole(call.account, role));
  },
  'DELETE /roles/:key'(call) {
    const role = editableRoleOf(call);
    const { membersCount, teamsCount } = holdersOf(call.account, role);
    if (membersCount + teamsCount > 0) conflict(`Role ${role.key} is still assigned to members or teams`);
    call.account.roles.delete(role.key);
    audit(call, role, 'deleteRole', 'deleted');
    return NO_CONTENT;
  },
});
