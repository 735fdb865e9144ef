import { unique } from '../model/json.ts';
import * as s from '../model/schema.ts';
import { listed, say } from '../model/sentence.ts';
import { access, adminGain, isAdminRole } from './access.ts';
import { defineKind, type ResourceOf } from './define.ts';
import { decodeEmail, email } from './email.ts';
import { description, name, references } from './fields.ts';
import { adminRoles } from './role.ts';

/** Whoever leaves the account leaves its teams too, so the reference cascades. */
function people(about: string): ReturnType<typeof references> {
  return references({ kind: 'member', cascades: true }, s.list(email, about, { default: [] }), {
    grantsAccess: true,
    decode: (written) => unique(written.map(decodeEmail)),
  });
}

const fields = {
  name,
  description,
  ...access(s.nonEmptyText('GrowthBook only: the built-in role that the team gives its members.')),
  members: { ...people('The e-mail addresses of its members. Their order does not count.'), alwaysImported: true },
  maintainers: people('The e-mail addresses of those who may edit the team. They need not be in it.'),
};

/** `synced` is read from the vendor and never declared: an identity provider owns the name and the members. */
export type Team = ResourceOf<typeof fields, { readonly synced?: boolean }>;
export type TeamFields = Team['fields'];

export const teamKind = defineKind({
  name: 'team',
  title: 'Team',
  noun: 'team',
  description: 'A group of members who share roles.',
  home: 'account',
  group: 'people',
  fields,
  notImported: (team: Team) => (team.fields.synced ? ['name', 'members'] : []),
  consequences({ before, after: { fields } }, lookup) {
    const adminRolesOf = (team: TeamFields): string[] => [
      ...[team.role ?? ''].filter(isAdminRole),
      ...adminRoles(team, lookup),
    ];
    // A maintainer can join the team.
    const peopleOf = ({ members = [], maintainers = [] }: TeamFields): string[] => unique([...members, ...maintainers]);
    const [roles, earlier] = [adminRolesOf(fields), adminRolesOf(before?.fields ?? {})];
    const already = new Set(roles.every((key) => earlier.includes(key)) ? peopleOf(before?.fields ?? {}) : []);
    const gainers = roles.length > 0 ? peopleOf(fields).filter((email) => !already.has(email)) : [];
    return gainers.length > 0
      ? [adminGain(say`gives admin rights to ${listed(gainers)} through ${listed(roles)}`)]
      : [];
  },
  describeLifecycle: (event) => [
    event === 'create'
      ? say`is created`
      : { ...say`is deleted: its members stay in the account and lose the team's roles`, danger: true },
  ],
});
