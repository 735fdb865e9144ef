import { type Address, addressOf } from '../model/address.ts';
import type { Resource } from '../model/resource.ts';
import * as s from '../model/schema.ts';
import type { Access } from './access.ts';
import { defineKind, type ResourceOf } from './define.ts';
import { description, field, name } from './fields.ts';
import { concernsAdmin, statements } from './statements.ts';

export type { Statement } from './statements.ts';

const basePermissions = s.choice<string>(
  ['no_access', 'reader'],
  'What the role allows before its policy is read. At creation it defaults to no_access.',
);
const resourceCategory = s.choice<string>(
  ['organization', 'project', 'any'],
  'The kind of resources that the role is meant for. Set at creation, for good.',
);

const fields = {
  name,
  description,
  basePermissions: field(basePermissions, 'no_access', { label: 'base permissions', alwaysImported: true }),
  resourceCategory: field(resourceCategory, 'any', { label: 'resource category', fixed: true }),
  policy: statements('What the role allows and denies. The order of the statements does not count.'),
};

export type Role = ResourceOf<typeof fields>;
export type RoleFields = Role['fields'];

export const roleKind = defineKind({
  name: 'role',
  title: 'Role',
  noun: 'role',
  description: 'A custom role, which members and teams can hold.',
  home: 'account',
  group: 'people',
  fields,
});

/** Those of someone's custom roles that can give admin rights. */
export function adminRoles({ customRoles = [] }: Access, lookup: (address: Address) => Resource | undefined): string[] {
  return customRoles.filter((key) => {
    const { policy = [] }: RoleFields = lookup(addressOf({ kind: 'role', key }))?.fields ?? {};
    return policy.some((statement) => statement.effect === 'allow' && concernsAdmin(statement));
  });
}
