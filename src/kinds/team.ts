import { addressOf } from '../model/address.ts';
import { setField, valueField } from '../model/fields.ts';
import { unique } from '../model/json.ts';
import type { Kind, Reference } from '../model/kind.ts';
import type { Resource } from '../model/resource.ts';
import { listed, say } from '../model/sentence.ts';
import { type Access, accessFields, adminGain, isAdminRole, roleReferences } from './access.ts';
import { adminRoles } from './role.ts';

export type TeamFields = Access & {
  readonly name?: string;
  readonly description?: string;
  /** E-mail addresses in lower case. */
  readonly members?: readonly string[];
  /** Those who may edit the team. They need not be in it. */
  readonly maintainers?: readonly string[];
  /** Read from the vendor and never declared: an identity provider owns the name and the members. */
  readonly synced?: boolean;
};

export type Team = Resource<TeamFields, never>;

function memberReferences(fields: TeamFields, field: 'members' | 'maintainers'): Reference[] {
  return (fields[field] ?? []).map((key) => ({
    from: { field },
    to: addressOf({ kind: 'member', key }),
    lapses: true,
  }));
}

export const teamKind: Kind<Team> = {
  name: 'team',
  noun: 'team',
  home: 'account',
  phase: 'prepare',
  referrers: [],
  fields: { name: valueField, description: valueField, ...accessFields, members: setField, maintainers: setField },
  environmentFields: {},
  references: ({ fields }) => [
    ...roleReferences(fields),
    ...memberReferences(fields, 'members'),
    ...memberReferences(fields, 'maintainers'),
  ],
  consequences({ before, after: { fields } }, lookup) {
    const powersOf = (team: TeamFields): string[] => [
      ...[team.role ?? ''].filter(isAdminRole),
      ...adminRoles(team, lookup),
    ];
    // A maintainer can join the team.
    const peopleOf = ({ members = [], maintainers = [] }: TeamFields): string[] => unique([...members, ...maintainers]);
    const [powers, earlier] = [powersOf(fields), powersOf(before?.fields ?? {})];
    const already = new Set(powers.every((key) => earlier.includes(key)) ? peopleOf(before?.fields ?? {}) : []);
    const gainers = powers.length > 0 ? peopleOf(fields).filter((email) => !already.has(email)) : [];
    return gainers.length > 0
      ? [adminGain(say`gives admin rights to ${listed(gainers)} through ${listed(powers)}`)]
      : [];
  },
  describeLifecycle: (event) => [
    event === 'create'
      ? say`is created`
      : { ...say`is deleted: its members stay in the account and lose the team's roles`, danger: true },
  ],
};
