import { type Member, memberKind } from '../../../kinds/member.ts';
import { type Codec, present, unusual } from '../../codec.ts';
import { decodeAccess, decodeEmail, encodeAccess, type WrittenAccess } from './access.ts';

type WrittenMember = WrittenAccess & {
  readonly email: string;
  readonly firstName?: string;
  readonly lastName?: string;
};

export const memberCodec: Codec<Member, WrittenMember> = {
  name: 'Member',
  kind: memberKind,
  schema: 'member.schema.json',
  folder: 'members',
  decode: ({ email, firstName, lastName, ...access }) => ({
    kind: memberKind.name,
    key: decodeEmail(email),
    fields: present({ firstName, lastName, ...decodeAccess(access) }),
    environments: {},
  }),
  encode: ({ key, fields: { firstName, lastName, ...access } }, { previous }) =>
    present({ email: key, firstName, lastName, ...encodeAccess(access, previous) }),
  // An empty list of custom roles stays, so that a role handed out in the UI is drift.
  omitDefaults: (member) => ({
    ...member,
    fields: unusual(member.fields, { firstName: '', lastName: '', roleAttributes: [] }),
  }),
};
