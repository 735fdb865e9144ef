import { type Member, memberKind } from '../../../kinds/member.ts';
import type { Json } from '../../../model/json.ts';
import { joined, plain, say } from '../../../model/sentence.ts';
import { path } from '../../http/index.ts';
import type { Purpose } from '../../provider.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { writable } from '../api.ts';
import { unsentFields } from '../capabilities.ts';
import { type Person, readPeople } from '../people.ts';
import { ADMIN, ROLES_WITHOUT_ENVIRONMENTS, unknownRoleNotes } from './roles.ts';
import type { KindSupport } from './support.ts';

const CANNOT_INVITE =
  "GrowthBook's API cannot invite anyone: invite them there, and apply again once they have accepted.";

export const member: KindSupport = {
  kind: memberKind,
  cannotCreate: CANNOT_INVITE,
  adapter({ http, connection }) {
    /** The organisation's members, as of the last read. */
    let people: Person[] = [];
    /** An earlier step of the plan may make someone else an admin. By the time of the write, the list shows that. */
    const isLastAdmin = async ({ id, globalRole }: Person, purpose: Purpose): Promise<boolean> => {
      const hints = purpose === 'preview' ? await connection.hints : [];
      const roleOf = (person: Person): Json =>
        hints.find(({ kind, key }) => kind === memberKind.name && key === person.email.toLowerCase())?.fields.role ??
        person.globalRole;
      return globalRole === ADMIN && !people.some((each) => each.id !== id && roleOf(each) === ADMIN);
    };
    return restAdapter<Member, Person & { readonly role?: string }>(memberKind, {
      ...writable(http, path`/api/v1/members`, 'updatedMember'),
      list: async () => (people = await readPeople(http)),
      keyOf: ({ email }) => email.toLowerCase(),
      idOf: ({ id }) => id,
      renamed: { role: 'globalRole' },
      lacks: unsentFields(memberKind.name),
      update({ path: person, live, target }) {
        // The server limits a role to some environments exactly when the request lists some.
        const { limitAccessByEnvironment, environments } = live.native;
        const access = { role: target.fields.role, ...(limitAccessByEnvironment && { environments }) };
        return [{ method: 'POST', path: path`${person}/role`, body: { member: access } }];
      },
      // The reply holds only the new role, and calls it `role`.
      afterWrite: (reply, { live }) => live && { ...live.native, globalRole: reply?.role ?? live.native.globalRole },
      notes: (edit) =>
        unknownRoleNotes(
          edit,
          people.map(({ globalRole }) => globalRole),
        ),
      async refusal({ live, target }, purpose) {
        if (!live) return plain(CANNOT_INVITE);
        const { email, managedbyIdp, limitAccessByEnvironment, environments = [] } = live.native;
        if (managedbyIdp) return say`An identity provider manages ${email}, so make this change there.`;
        if (!target) {
          const isLast = await isLastAdmin(live.native, purpose);
          return isLast
            ? say`${email} is the only admin, whom GrowthBook does not remove. Make someone else an admin first.`
            : undefined;
        }
        if (!limitAccessByEnvironment) return undefined;
        if (environments.length === 0)
          return say`${email} has access to no environment, and a change of role would lift that. Make it in GrowthBook.`;
        const { role = '' } = target.fields;
        if (!ROLES_WITHOUT_ENVIRONMENTS.includes(role)) return undefined;
        return say`${email} is limited to ${joined(environments)}, and the role ${role} cannot be limited. Lift the limit in GrowthBook first.`;
      },
    });
  },
};
