import { groupBy } from '../../../model/json.ts';
import { attributeList } from '../../../kinds/access.ts';
import type { Team } from '../../../kinds/team.ts';
import type { Live } from '../../../model/resource.ts';
import type { Path } from '../../http/index.ts';
import { api, revision } from '../api.ts';
import type { Session } from '../session.ts';
import { FEW, findByKey } from './common.ts';
import { emailOf, listMembers } from './member-reads.ts';
import { type FirstPage, PAGE_SIZE, type WireMember, type WireTeam } from './wire.ts';

export type LiveTeam = Live<Team, WireTeam>;

export const EXPANDED = { expand: 'members,roles,roleAttributes,maintainers' };

export function listTeams(session: Session): Promise<WireTeam[]> {
  return session.list<WireTeam>(api`/teams`, { size: PAGE_SIZE, query: EXPANDED, keyOf: ({ key }) => key });
}

export function findTeam(session: Session, key: string): Promise<WireTeam | undefined> {
  return findByKey(session, key, api`/teams/${key}`, EXPANDED);
}

/** A team's reply only counts its members. For many teams, one list of the account's members says who is where. */
export async function liveTeams(session: Session, teams: readonly WireTeam[]): Promise<LiveTeam[]> {
  const everyone = teams.length > FEW ? await listMembers(session) : [];
  const seats = everyone.flatMap((member) => (member.teams ?? []).map(({ key }) => ({ key, member })));
  const byTeam = groupBy(seats, ({ key }) => key);
  return Promise.all(
    teams.map(async (team) => {
      const seen = byTeam.get(team.key)?.map(({ member }) => member) ?? [];
      const members = seen.length === team.members?.totalCount ? seen : await membersOf(session, team.key);
      return liveTeam(session, team, members);
    }),
  );
}

/** The filter also lets in teams whose keys are only alike. */
async function membersOf(session: Session, team: string): Promise<WireMember[]> {
  const members = await listMembers(session, `team:${team}`);
  return members.filter(({ teams }) => teams?.some(({ key }) => key === team) ?? true);
}

async function liveTeam(session: Session, native: WireTeam, members: readonly WireMember[]): Promise<LiveTeam> {
  const { key } = native;
  // The list of teams leaves their roles out, but each member's record has them.
  const told = native.roles ? undefined : members[0]?.teams?.find((team) => team.key === key)?.customRoleKeys;
  const [customRoles, maintainers] = await Promise.all([
    told ?? whole(session, native.roles, api`/teams/${key}/roles`, (role) => role.key),
    whole(session, native.maintainers, api`/teams/${key}/maintainers`, emailOf),
  ]);
  return {
    kind: 'team',
    key,
    fields: {
      name: native.name,
      description: native.description ?? '',
      customRoles,
      roleAttributes: attributeList(native.roleAttributes ?? {}),
      members: members.map(emailOf).sort(),
      maintainers: maintainers.sort(),
      synced: native._idpSynced ?? false,
    },
    environments: {},
    revision: revision(native._version, native._lastModified),
    environmentRevisions: {},
    createdAt: native._creationDate,
    native,
  };
}

/** The keys of all the items in a list, of which a team's reply holds the first 25 at most. */
async function whole<T>(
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
