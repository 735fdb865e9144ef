import { type Member, memberKind } from '../../../kinds/member.ts';
import { plain, say } from '../../../model/sentence.ts';
import { path } from '../../http/index.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { writable } from '../api.ts';
import { unsentFields } from '../capabilities.ts';
import { type Person, readPeople } from '../people.ts';
import type { KindSupport } from './support.ts';

const CANNOT_INVITE =
  "GrowthBook's API cannot invite anyone: invite them there, and apply again once they have accepted.";

export const member: KindSupport = {
  kind: memberKind,
  cannotCreate: CANNOT_INVITE,
  adapter: ({ http }) =>
    restAdapter<Member, Person & { readonly role?: string }>(memberKind, {
      ...writable(http, path`/api/v1/members`, 'updatedMember'),
      list: () => readPeople(http),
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
      refusal({ live, target }) {
        if (!live) return plain(CANNOT_INVITE);
        const { email, managedbyIdp, limitAccessByEnvironment, environments = [] } = live.native;
        if (managedbyIdp) return say`An identity provider manages ${email}, so make this change there.`;
        if (!target || !limitAccessByEnvironment || environments.length > 0) return undefined;
        return say`${email} has access to no environment, and a change of role would lift that. Make it in GrowthBook.`;
      },
    }),
};
