import { parseAddress } from '../../../model/address.ts';
import { groupBy } from '../../../model/json.ts';
import type { Team } from '../../../kinds/team.ts';
import type { Live, Resource } from '../../../model/resource.ts';
import { say } from '../../../model/sentence.ts';
import { Refusal, VendorError } from '../../errors.ts';
import { path, type Request } from '../../http/index.ts';
import type { Adapter, Edit } from '../../provider.ts';
import { previewOrRefusal, shown } from '../../preview.ts';
import type { Session } from '../session.ts';
import { type Person, readPeople } from './members.ts';

interface StoredTeam {
  readonly id: string;
  readonly name: string;
  readonly description: string;
  readonly role: string;
  /** User ids. */
  readonly members: readonly string[];
  readonly managedByIdp?: boolean;
}

interface NativeTeam {
  readonly team: StoredTeam;
  /** Whether another team has the same name, and nothing says which is meant. */
  readonly isAmbiguous: boolean;
}

type TeamEdit = Edit<Team, NativeTeam>;

/** A team must have a role, and this one adds nothing to what its members have. */
const NO_RIGHTS = 'noaccess';

/**
 * Teams have no key. One is found by the name that its file gives or gave it, or else by its key as a name. Where
 * names repeat, the key `NAME-ID` says which is meant.
 */
function byKey(teams: readonly StoredTeam[], hints: readonly Resource[]): Map<string, NativeTeam> {
  const found = new Map<string, NativeTeam>();
  const free = new Set(teams);
  const claim = (key: string, test: (team: StoredTeam) => boolean): void => {
    const [team, ...others] = found.has(key) ? [] : [...free].filter(test);
    if (team && free.delete(team)) found.set(key, { team, isAmbiguous: others.length > 0 });
  };
  const named = hints.filter((hint): hint is Team => hint.kind === 'team');
  for (const { key } of named) claim(key, ({ id }) => key.endsWith(`-${id}`));
  // What was recorded goes first, so that a rename does not take over another team.
  for (const { key, fields } of named.toReversed()) claim(key, ({ name }) => name === (fields.name ?? key));
  const sizes = groupBy(teams, ({ name }) => name);
  for (const team of free) {
    const isPlain = sizes.get(team.name)?.length === 1 && !found.has(team.name);
    found.set(isPlain ? team.name : `${team.name}-${team.id}`, { team, isAmbiguous: false });
  }
  return found;
}

function readTeam(key: string, native: NativeTeam, people: readonly Person[]): Live<Team, NativeTeam> {
  const { name, description, role, members: ids, managedByIdp = false } = native.team;
  const members = people.filter(({ id }) => ids.includes(id)).map(({ email }) => email.toLowerCase());
  const fields = { name, description, role, members, synced: managedByIdp };
  return { kind: 'team', key, fields, environments: {}, revision: {}, environmentRevisions: {}, native };
}

/** The write to the team itself, if it needs one. */
function teamRequest({ live, target, changes }: TeamEdit): Request | undefined {
  if (live?.fields.synced && (!target || changes.some(({ field }) => field === 'name' || field === 'members'))) {
    throw new Refusal(say`An identity provider manages this team's name and members, so make this change there.`);
  }
  if (live?.native.isAmbiguous) {
    const { name, id } = live.native.team;
    throw new Refusal(
      say`Several teams are named ${name}. Rename the others, or say which is meant with a key such as ${`${name}-${id}`}.`,
    );
  }
  if (!live) {
    const { name = target?.key, description = '', role = NO_RIGHTS } = target?.fields ?? {};
    return { method: 'POST', path: path`/api/v1/teams`, body: { name, description, role } };
  }
  const team = path`/api/v1/teams/${live.native.team.id}`;
  // Despite its name, this only takes the members out of the team.
  if (!target) return { method: 'DELETE', path: team, query: { deleteMembers: true } };
  const changed = (['name', 'description', 'role'] as const).filter(
    (field) => target.fields[field] !== live.fields[field],
  );
  if (changed.length === 0) return undefined;
  return { method: 'PUT', path: team, body: Object.fromEntries(changed.map((field) => [field, target.fields[field]])) };
}

/** The server takes an address in the place of an id without complaint, and does nothing with it. */
function membership({ live, target }: TeamEdit, team: string, people: readonly Person[]): Request[] {
  const [before = [], after = before] = [live?.fields.members, target?.fields.members];
  const ids = new Map(people.map(({ id, email }) => [email.toLowerCase(), id]));
  const moves = [
    ['POST', after.filter((email) => !before.includes(email))],
    ['DELETE', before.filter((email) => !after.includes(email))],
  ] as const;
  return moves.flatMap(([method, emails]): Request[] => {
    const members = emails.flatMap((email) => ids.get(email) ?? []);
    return members.length === 0 ? [] : [{ method, path: path`/api/v1/teams/${team}/members`, body: { members } }];
  });
}

export function teamAdapter({ http, connection }: Session): Adapter<Team, NativeTeam> {
  let people: Person[] | undefined;
  const read = async (): Promise<StoredTeam[]> => {
    const [{ teams }, members] = await Promise.all([
      http.get<{ teams: StoredTeam[] }>(path`/api/v1/teams`),
      readPeople(http),
    ]);
    people = members;
    return teams;
  };
  const list = async (): Promise<Live<Team, NativeTeam>[]> =>
    [...byKey(await read(), await connection.hints)].map(([key, native]) => readTeam(key, native, people ?? []));

  return {
    list,
    get: async (keys) => (await list()).filter(({ key }) => keys.includes(key)),
    preview: (edit) =>
      previewOrRefusal(async () => {
        const requests = membership(
          edit,
          edit.live?.native.team.id ?? '<new team>',
          (people ??= await readPeople(http)),
        );
        return { requests: [teamRequest(edit) ?? [], requests].flat().map(shown) };
      }),
    async write(edit, context) {
      people ??= await readPeople(http);
      const request = teamRequest(edit);
      const reply = request && (await http.write<{ team?: StoredTeam }>(request, context));
      const id = edit.live?.native.team.id ?? reply?.team?.id;
      if (!edit.target || id === undefined) return { status: 'applied' };
      for (const each of membership(edit, id, people)) await http.write(each);
      const { team } = await http.get<{ team: StoredTeam }>(path`/api/v1/teams/${id}`).catch(() => {
        throw new VendorError('The team was written, but could not be read back.', { failure: 'unknown' });
      });
      return {
        status: 'applied',
        live: readTeam(parseAddress(edit.address).key, { team, isAmbiguous: false }, people),
      };
    },
  };
}
