import { unique } from '../../../model/json.ts';
import { type Team, type TeamFields, teamKind } from '../../../kinds/team.ts';
import { type Codec, present, unusual } from '../../codec.ts';
import { decodeAccess, decodeEmail, encodeAccess, type WrittenAccess } from './access.ts';

type WrittenTeam = WrittenAccess &
  Pick<TeamFields, 'name' | 'description' | 'members' | 'maintainers'> & { readonly key: string };

function decodeEmails(written: readonly string[] | undefined): string[] | undefined {
  return written && unique(written.map(decodeEmail));
}

function omitDefaults(team: Team): Team {
  const { synced, name, members, ...others } = team.fields;
  const fields = synced ? others : present({ name, members, ...others });
  return { ...team, fields: unusual(fields, { name: team.key, description: '', roleAttributes: [], maintainers: [] }) };
}

export const teamCodec: Codec<Team, WrittenTeam> = {
  name: 'Team',
  kind: teamKind,
  schema: 'team.schema.json',
  folder: 'teams',
  decode: ({ key, name, description, members, maintainers, ...access }) => ({
    kind: teamKind.name,
    key,
    fields: present({
      ...{ name, description, ...decodeAccess(access) },
      members: decodeEmails(members),
      maintainers: decodeEmails(maintainers),
    }),
    environments: {},
  }),
  encode: ({ key, fields: { name, description, members, maintainers, ...access } }, { previous }) =>
    present({ key, name, description, ...encodeAccess(access, previous), members, maintainers }),
  omitDefaults,
};
