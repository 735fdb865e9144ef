import { type Team, teamKind } from '../../../kinds/team.ts';
import { unordered } from '../../../model/fields.ts';
import { equal } from '../../../model/json.ts';
import { say, type Sentence } from '../../../model/sentence.ts';
import { VendorError } from '../../errors.ts';
import { path } from '../../http/index.ts';
import { partialUpdate } from '../../mapping.ts';
import type { Edit } from '../../provider.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { writable } from '../api.ts';
import { unsentFields } from '../capabilities.ts';
import { type Person, readPeople } from '../people.ts';
import { type KeyedTeam, membershipRequests, type StoredTeam, withKeys } from '../teams.ts';
import { unknownRoleNotes } from './roles.ts';
import type { KindSupport } from './support.ts';

const TEAMS = path`/api/v1/teams`;
/** A team must have a role, and this one adds nothing to what its members have. */
const NO_RIGHTS = 'noaccess';

export const team: KindSupport = {
  kind: teamKind,
  adapter({ http, connection }) {
    /** The organisation's members, as of the last read of the teams. */
    let people: Person[] | undefined;
    /** The teams, as of that read. */
    let listed: KeyedTeam[] = [];
    const adapter = restAdapter(teamKind, {
      ...writable<KeyedTeam>(http, TEAMS, 'team'),
      async list() {
        const [{ teams }, members] = await Promise.all([http.get<{ teams: StoredTeam[] }>(TEAMS), readPeople(http)]);
        people = members;
        return (listed = withKeys(teams, await connection.hints));
      },
      idOf: ({ id }) => id,
      lacks: unsentFields(teamKind.name),
      decode: ({ members, managedByIdp = false }) => ({
        members: people?.filter(({ id }) => members.includes(id)).map(({ email }) => email.toLowerCase()),
        synced: managedByIdp,
      }),
      create: ({ key, fields: { name = key, description = '', role = NO_RIGHTS } }) => ({ name, description, role }),
      update: ({ path: own, changed: { name, description, role } }) =>
        partialUpdate('PUT', own, { name, description, role }),
      afterwards: async (edit, own) => membershipRequests(edit, own, (people ??= await readPeople(http))),
      // Despite its name, `deleteMembers` only takes the members out of the team.
      remove: ({ path: own }) => [{ method: 'DELETE', path: own, query: { deleteMembers: true } }],
      async afterWrite(reply, { live, target }) {
        const id = (live?.native ?? reply)?.id;
        if (id === undefined || !target) return undefined;
        const stored = await http.get<{ team: StoredTeam }>(path`${TEAMS}/${id}`).catch(() => {
          throw new VendorError('The team was written, but could not be read back.', { failure: 'unknown' });
        });
        return { ...stored.team, key: target.key };
      },
      notes: (edit) => unknownRoleNotes(edit, people?.map(({ globalRole }) => globalRole) ?? []),
      refusal,
    });
    return {
      ...adapter,
      async whereabouts(key) {
        const hints = (await connection.hints).filter((hint): hint is Team => hint.kind === 'team');
        const recorded = hints.findLast((hint) => hint.key === key);
        const unclaimed = (await adapter.toLive(listed)).filter((each) => !hints.some((hint) => hint.key === each.key));
        const [twin, ...others] = unclaimed.filter((each) => recorded && isRenamed(recorded, each));
        return twin && others.length === 0 ? say`probably renamed to ${twin.native.name}` : undefined;
      },
    };
  },
};

/** GrowthBook keeps no history of teams. So a rename shows only as another team with the same people and settings. */
function isRenamed({ fields: recorded }: Team, { fields: live }: Team): boolean {
  const { members = [], description, role } = recorded;
  return (
    (members.length > 0 || Boolean(description)) &&
    (recorded.members === undefined || equal(unordered(members), unordered(live.members ?? []))) &&
    (description ?? live.description) === live.description &&
    (role ?? live.role) === live.role
  );
}

function refusal({ live, target, changes }: Edit<Team, KeyedTeam>): Sentence | undefined {
  if (live?.fields.synced && (!target || changes.some(({ field }) => field === 'name' || field === 'members'))) {
    return say`An identity provider manages this team's name and members, so make this change there.`;
  }
  if (!live?.native.isAmbiguous) return undefined;
  const { name, id } = live.native;
  return say`Several teams are named ${name}. Rename the others, or say which is meant with a key such as ${`${name}-${id}`}.`;
}
