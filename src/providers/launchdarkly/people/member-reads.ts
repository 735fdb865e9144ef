import { unique } from '../../../model/json.ts';
import { attributeList } from '../../../kinds/access.ts';
import type { Member } from '../../../kinds/member.ts';
import type { Live } from '../../../model/resource.ts';
import { inBatches } from '../../lists.ts';
import { api, revision } from '../api.ts';
import { ifPermitted } from '../dialect.ts';
import type { Session } from '../session.ts';
import { FEW } from './common.ts';
import type { RoleIds } from './role-ids.ts';
import { PAGE_SIZE, type WireMember } from './wire.ts';

export type LiveMember = Live<Member, WireMember>;

/** Keeps a filter's URL short. */
const MOST_PER_FILTER = 50;

export function emailOf({ email }: Pick<WireMember, 'email'>): string {
  return email.toLowerCase();
}

/** Those who match `filter`, or everyone. */
export async function listMembers(session: Session, filter?: string): Promise<WireMember[]> {
  const members = await session.list<WireMember>(api`/members`, {
    size: PAGE_SIZE,
    query: { filter, expand: 'roleAttributes' },
    keyOf: ({ _id }) => _id,
    what: filter === undefined ? 'members' : undefined,
  });
  session.directory.remember(members);
  return members;
}

/**
 * The `email` filter is exact and takes many addresses, but is not promised to ignore case. So whoever it does not
 * find is searched for, lest a member be invited again.
 */
export async function findMembers(session: Session, emails: readonly string[]): Promise<WireMember[]> {
  const missing = new Set(emails);
  const search = async (filters: readonly (string | undefined)[]): Promise<WireMember[]> => {
    const lists = await Promise.all(filters.map((filter) => listMembers(session, filter)));
    return lists.flat().filter((member) => missing.delete(emailOf(member)));
  };
  const exact = await search(inBatches([...missing], MOST_PER_FILTER).map((batch) => `email:${batch.join('|')}`));
  const searched = await search(missing.size > FEW ? [undefined] : [...missing].map((email) => `query:${email}`));
  return [...exact, ...searched];
}

/** The member on whose rights the token acts. A service token has rights of its own. */
export async function tokenHolderId(session: Session): Promise<string | undefined> {
  const caller = await session.cache.get('token holder', () => ifPermitted(session.caller()));
  return caller?.serviceToken ? undefined : caller?.memberId;
}

/** A role id that names no role has no key to go by. It is left out here, and no write disturbs it. */
export async function liveMembers(roleIds: RoleIds, members: readonly WireMember[]): Promise<LiveMember[]> {
  const keys = await roleIds.keysOf(members.flatMap(({ customRoles }) => customRoles ?? []));
  return members.map((native) => ({
    kind: 'member',
    key: emailOf(native),
    fields: {
      firstName: native.firstName ?? '',
      lastName: native.lastName ?? '',
      role: native.role,
      customRoles: unique((native.customRoles ?? []).flatMap((id) => keys.get(id) ?? [])),
      roleAttributes: attributeList(native.roleAttributes ?? {}),
    },
    environments: {},
    revision: revision(native.version),
    environmentRevisions: {},
    createdAt: native.creationDate,
    native,
  }));
}
