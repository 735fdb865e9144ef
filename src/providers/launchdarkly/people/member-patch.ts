import { attributeMap } from '../../../kinds/access.ts';
import type { Member } from '../../../kinds/member.ts';
import type { Live } from '../../../model/resource.ts';
import type { Request } from '../../http/index.ts';
import { listChanges } from '../../lists.ts';
import type { Update } from '../../mapping.ts';
import { assign, differs, type Operation, pointer } from '../patch.ts';
import type { RoleIds } from './role-ids.ts';
import type { WireMember } from './wire.ts';

/** A member takes a JSON patch as a bare list, with no comment. */
export async function memberPatch(roleIds: RoleIds, update: Update<Member, WireMember>): Promise<Request[]> {
  const { path, live, target, changes } = update;
  const { role, roleAttributes = [] } = target.fields;
  const attributes = roleAttributes.length > 0 ? attributeMap(roleAttributes) : undefined;
  const body = [
    ...(differs(live.fields.role, role) ? assign('/role', live.fields.role, role) : []),
    ...(await roleOperations(roleIds, live, target)),
    ...(changes.some(({ field }) => field === 'roleAttributes')
      ? assign('/roleAttributes', live.native.roleAttributes, attributes)
      : []),
  ];
  return body.length === 0 ? [] : [{ method: 'PATCH', path, body }];
}

/** Adds and removes roles one by one, so that a role which someone hands out at the same moment stays. */
async function roleOperations(roleIds: RoleIds, live: Live<Member, WireMember>, target: Member): Promise<Operation[]> {
  const { lost, gained } = listChanges(live.fields.customRoles, target.fields.customRoles);
  const held = live.native.customRoles ?? [];
  const keys = await roleIds.keysOf(held);
  const removals = [...held.entries()].reverse().flatMap(([index, id]): Operation[] => {
    if (!lost.includes(keys.get(id) ?? '')) return [];
    const path = pointer('customRoles', index);
    return [
      { op: 'test', path, value: id },
      { op: 'remove', path },
    ];
  });
  const ids = await Promise.all(gained.map(async (key) => (await roleIds.idOf(key)) ?? `<id of role ${key}>`));
  return [...removals, ...ids.map((value): Operation => ({ op: 'add', path: '/customRoles/-', value }))];
}
