import type { FieldSpec, Kind } from '../model/kind.ts';
import type { Resource } from '../model/resource.ts';
import { listed, say } from '../model/sentence.ts';
import { type Access, accessFields, adminGain, isAdminRole, roleReferences } from './access.ts';
import { adminRoles } from './role.ts';

export type MemberFields = Access & {
  /** A live member has both names, as `''` where the vendor knows none. */
  readonly firstName?: string;
  readonly lastName?: string;
};

/** Its key is the e-mail address in lower case. A pending invitation is a member. */
export type Member = Resource<MemberFields, never>;

/** Names go into the invitation and are the person's own from then on, so any name is as good as any other. */
function invitationName(label: string): FieldSpec<string> {
  return { label, shape: 'value', normalise: () => null };
}

export const memberKind: Kind<Member> = {
  name: 'member',
  noun: 'member',
  home: 'account',
  phase: 'prepare',
  // Leaving the account is leaving its teams, so a team that no file lists is no obstacle.
  referrers: [],
  fields: { ...accessFields, firstName: invitationName('first name'), lastName: invitationName('last name') },
  environmentFields: {},
  references: ({ fields }) => roleReferences(fields),
  consequences({ before, after: { fields } }, lookup) {
    const held = before?.fields.customRoles ?? [];
    const gained = adminRoles(fields, lookup).filter((key) => !held.includes(key));
    if (gained.length > 0) return [adminGain(say`gains admin rights through ${listed(gained)}`)];
    const unmasked = isAdminRole(fields.role) && held.length > 0 && fields.customRoles?.length === 0;
    return unmasked ? [adminGain(say`gains admin rights: without custom roles, the base role is in effect`)] : [];
  },
  describeLifecycle: (event, { key }) => [
    event === 'create'
      ? say`is invited: an e-mail will be sent to ${key}`
      : { ...say`is removed from the account and its teams`, danger: true },
  ],
};
