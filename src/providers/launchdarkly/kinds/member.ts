import { attributeList } from '../../../kinds/access.ts';
import { type Member, memberKind } from '../../../kinds/member.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { api, revision } from '../api.ts';
import { writable } from '../collection.ts';
import { loggedMember } from '../history/versions.ts';
import { invitation, invite } from '../people/invitations.ts';
import { memberPatch } from '../people/member-patch.ts';
import { emailOf, findMembers, listMembers, readCustomRoles } from '../people/member-reads.ts';
import { memberRefusal } from '../people/refusals.ts';
import { RoleIds } from '../people/role-ids.ts';
import type { WireMember } from '../people/wire.ts';
import type { KindSupport } from './support.ts';

const BASE_ROLES = ['reader', 'writer', 'admin', 'no_access'];

export const member: KindSupport = {
  kind: memberKind,
  auditId: (session, email) => session.directory.idOf(email),
  unsigned: true,
  decodeLogged: loggedMember,
  check({ fields }) {
    const { role }: Member['fields'] = fields;
    if (role === undefined || role === 'owner' || BASE_ROLES.includes(role)) return [];
    const hint = `Use one of: ${BASE_ROLES.join(', ')}. A custom role goes under \`customRoles\`.`;
    return [{ field: 'role', message: `LaunchDarkly has no base role "${role}".`, hint }];
  },
  adapter: (session) =>
    restAdapter(memberKind, {
      ...writable<WireMember>(session, api`/members`),
      list: () => listMembers(session),
      get: (emails) => findMembers(session, emails),
      keyOf: emailOf,
      idOf: ({ _id }) => _id,
      decode: ({ roleAttributes }) => ({ roleAttributes: attributeList(roleAttributes ?? {}) }),
      readMore: (members) => readCustomRoles(session.shared(RoleIds), members),
      metadata: ({ version, creationDate }) => ({ revision: revision(version), createdAt: creationDate }),
      create: (target) => [invitation(target)],
      createMany: (targets, context) => invite(session, targets, context),
      update: (update) => memberPatch(session.shared(RoleIds), update),
      // A reply need not show role attributes, so a member whose attributes were written is read again.
      afterWrite: (reply, { changes }) =>
        reply?._id && (reply.roleAttributes || !changes.some(({ field }) => field === 'roleAttributes'))
          ? reply
          : undefined,
      refusal: (edit) => memberRefusal(session, edit),
      onSeen: (native) => session.directory.remember([native]),
      onRemoved: (email) => session.directory.forget(email),
    }),
};
