import * as s from '../model/schema.ts';
import { listed, say } from '../model/sentence.ts';
import { access, adminGain, isAdminRole } from './access.ts';
import { defineKind, type ResourceOf } from './define.ts';
import { decodeEmail, email } from './email.ts';
import { type Field, text } from './fields.ts';
import { adminRoles } from './role.ts';

/** A name goes into the invitation, and is the person's own to change from then on. So names are never compared. */
function invitationName(label: string): Field<string, string> {
  return text('Used for the invitation only.', { label, normalise: () => null });
}

const role = s.nonEmptyText(
  'A role that the vendor has built in. At LaunchDarkly: reader, writer, admin, no_access or owner.',
  { examples: ['reader', 'writer', 'admin', 'no_access'] },
);

const fields = { firstName: invitationName('first name'), lastName: invitationName('last name'), ...access(role) };

/** Its key is the e-mail address in lower case. A pending invitation is a member. */
export type Member = ResourceOf<typeof fields>;

export const memberKind = defineKind({
  name: 'member',
  title: 'Member',
  noun: 'member',
  description: 'A person in the account. Declaring one who is not in it yet sends them an invitation.',
  home: 'account',
  group: 'people',
  key: { name: 'email', schema: email, decode: decodeEmail },
  fields,
  firstInPlans: ['role', 'customRoles', 'roleAttributes'],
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
});
