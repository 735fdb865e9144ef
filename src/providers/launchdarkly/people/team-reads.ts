import { groupBy } from '../../../model/json.ts';
import type { TeamFields } from '../../../kinds/team.ts';
import type { Path } from '../../http/index.ts';
import { api } from '../api.ts';
import type { Session } from '../session.ts';
import { MOST_SINGLE_READS, PAGE_SIZE } from '../collection.ts';
import { emailOf, listMembers } from './member-reads.ts';
import type { FirstPage, WireMember, WireTeam } from './wire.ts';

export const EXPANDED = { expand: 'members,roles,roleAttributes,maintainers' };

/**
 * Each team's members, maintainers and custom roles. A team's reply only counts its members, so for many teams one list
 * of the account's members is read instead of a list for each.
 */
export async function readTeamLists(session: Session, teams: readonly WireTeam[]): Promise<TeamFields[]> {
  const everyone = teams.length > MOST_SINGLE_READS ? await listMembers(session) : [];
  const seats = everyone.flatMap((member) => (member.teams ?? []).map(({ key }) => ({ key, member })));
  const byTeam = groupBy(seats, ({ key }) => key);
  return Promise.all(
    teams.map(async (team) => {
      const seen = byTeam.get(team.key)?.map(({ member }) => member) ?? [];
      const members = seen.length === team.members?.totalCount ? seen : await membersOf(session, team.key);
      return listsOf(session, team, members);
    }),
  );
}

/** The filter also lets in teams whose keys are only alike. */
async function membersOf(session: Session, team: string): Promise<WireMember[]> {
  const members = await listMembers(session, `team:${team}`);
  return members.filter(({ teams }) => teams?.some(({ key }) => key === team) ?? true);
}

async function listsOf(session: Session, native: WireTeam, members: readonly WireMember[]): Promise<TeamFields> {
  const { key } = native;
  // The list of teams leaves their roles out, but each member's record has them.
  const told = native.roles ? undefined : members[0]?.teams?.find((team) => team.key === key)?.customRoleKeys;
  const [customRoles, maintainers] = await Promise.all([
    told ?? allKeys(session, native.roles, api`/teams/${key}/roles`, (role) => role.key),
    allKeys(session, native.maintainers, api`/teams/${key}/maintainers`, emailOf),
  ]);
  return { customRoles, members: members.map(emailOf).sort(), maintainers: maintainers.sort() };
}

/** The keys of all the items in a list, of which a team's reply holds the first 25 at most. */
async function allKeys<T>(
  session: Session,
  start: FirstPage<T> | undefined,
  route: Path,
  keyOf: (item: T) => string,
): Promise<string[]> {
  const given = start?.items ?? [];
  const items =
    given.length === start?.totalCount ? given : await session.list(route, { size: PAGE_SIZE, keyOf, sparse: true });
  return items.map(keyOf);
}
