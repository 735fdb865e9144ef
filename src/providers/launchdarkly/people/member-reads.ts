import { unique } from '../../../model/json.ts';
import type { Member } from '../../../kinds/member.ts';
import { inBatches } from '../../lists.ts';
import { api } from '../api.ts';
import { searchFilter } from '../directory.ts';
import type { Session } from '../session.ts';
import { MOST_SINGLE_READS, PAGE_SIZE } from '../collection.ts';
import type { RoleIds } from './role-ids.ts';
import type { WireMember } from './wire.ts';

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
 * find is searched for, since a member who is missed would be invited again.
 */
export async function findMembers(session: Session, emails: readonly string[]): Promise<WireMember[]> {
  const missing = new Set(emails);
  const search = async (filters: readonly (string | undefined)[]): Promise<WireMember[]> => {
    const lists = await Promise.all(filters.map((filter) => listMembers(session, filter)));
    return lists.flat().filter((member) => missing.delete(emailOf(member)));
  };
  const exact = await search(inBatches([...missing], MOST_PER_FILTER).map((batch) => `email:${batch.join('|')}`));
  const searched = await search(
    missing.size > MOST_SINGLE_READS ? [undefined] : [...missing].map((email) => searchFilter(email)),
  );
  return [...exact, ...searched];
}

/** Each member's custom roles, by key. An id that names no role is left out, and no write disturbs it. */
export async function readCustomRoles(roleIds: RoleIds, members: readonly WireMember[]): Promise<Member['fields'][]> {
  const keys = await roleIds.keysOf(members.flatMap(({ customRoles }) => customRoles ?? []));
  return members.map(({ customRoles }) => ({
    customRoles: unique((customRoles ?? []).flatMap((id) => keys.get(id) ?? [])),
  }));
}
