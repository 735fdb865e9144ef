import { unescape } from 'node:querystring';
import type { Reply } from '../../core/vendor.ts';
import {
  bodyOf,
  created,
  expansions,
  NO_CONTENT,
  ok,
  requireEnterprise,
  type Call,
  type Routes,
} from '../http/call.ts';
import { applyDocumentPatch, readBarePatch, writtenFields } from '../http/document-patch.ts';
import { forbidden, invalid, notFound, refusalOf } from '../http/errors.ts';
import { text, texts, type Fields } from '../http/input.ts';
import { apiLink } from '../http/links.ts';
import { colonFilter, lookUp, mentions, pageOf, sorted } from '../http/lists.ts';
import { kindOf, readStrictSemanticPatch } from '../http/semantic-patch.ts';
import type { Account } from '../state/account.ts';
import type { Member } from '../state/people.ts';
import { same } from '../values.ts';
import { update } from '../audit/log.ts';
import { invite } from './invitations.ts';
import { displayName } from './maintainers.ts';
import { auditMember, baseRole, findRole, memberById, readRoleAttributes, renderMember } from './members.ts';
import { teamByKey, teamsOf } from './members.ts';

type Access = Partial<Pick<Member, 'role' | 'customRoles' | 'roleAttributes'>>;

function memberOf(call: Call): Member {
  const id = call.param('id');
  return (id === 'me' ? call.caller.member : call.account.members.get(id)) ?? notFound('member');
}

function renderAsAsked(call: Call, member: Member): object {
  return renderMember(call.account, member, expansions(call, ['roleAttributes', 'customRoles']).has('roleAttributes'));
}

/** The `query` filter alone is URL-decoded a second time, so a plain `+` in it means a space. */
function decodedAgain(value: string): string {
  return unescape(value.replaceAll('+', ' '));
}

function selectMembers(call: Call): Member[] {
  const { account } = call;
  const rolesOf = ({ role, customRoles }: Member): (string | undefined)[] => [
    role === 'owner' ? 'admin' : role,
    ...customRoles.map((id) => findRole(account, id)?.key),
  ];
  const matches = colonFilter<Member>(call, {
    query: (value) => (member) => mentions(decodedAgain(value), member.email, displayName(member)),
    id: (value) => (member) => value.split('|').includes(member._id),
    email: (value) => (member) => value.toLowerCase().split('|').includes(member.email),
    role: (value) => (member) => value.split('|').some((role) => rolesOf(member).includes(role)),
    team: (value) => (member) => teamsOf(account, member).some(({ key }) => key.toLowerCase() === value.toLowerCase()),
    noteam: (value) => (member) => String(teamsOf(account, member).length === 0) === value,
  });
  return sorted(call, [...account.members.values()].filter(matches), {
    displayName,
    lastSeen: ({ _lastSeen }) => _lastSeen,
  });
}

function roleIds(account: Account, keysOrIds: string[], alreadyHeld: string[] = []): string[] {
  return keysOrIds.map((name) =>
    alreadyHeld.includes(name) ? name : (findRole(account, name)?._id ?? invalid(`Unknown custom role ${name}`)),
  );
}

/** Returns the member as the reply shows them. Under SCIM the identity provider then puts the old values back. */
function changeAccess(call: Call, member: Member, access: Access, comment?: string): Member {
  const changed = { ...member, ...access };
  if (same(changed, member)) return member;
  if (!same([changed.role, changed.customRoles], [member.role, member.customRoles])) {
    if (member.role === 'owner') invalid("You cannot change the account owner's role");
    if (member === call.caller.member) invalid('you cannot modify your own role');
  }
  changed.version += 1;
  auditMember(call, update('updateRole', 'role'), { before: member, after: changed }, comment);
  if (!call.account.options.scim) Object.assign(member, changed);
  return changed;
}

function patchMember(call: Call): Reply {
  const [member, patch] = [memberOf(call), readBarePatch(call)];
  const fixed = writtenFields(patch).find((field) => ['email', 'firstName', 'lastName'].includes(field));
  if (fixed) invalid(`Only members themselves can change their ${fixed}`);
  const document = applyDocumentPatch(renderMember(call.account, member, true), patch);
  const changed = changeAccess(call, member, {
    role: document.raw.role === member.role ? member.role : document.get('role', baseRole),
    customRoles: roleIds(call.account, document.list('customRoles', text), member.customRoles),
    roleAttributes: readRoleAttributes(document),
  });
  return ok(renderMember(call.account, changed, true));
}

const BULK_INSTRUCTIONS: Record<string, (account: Account, input: Fields) => Access> = {
  replaceMembersRoles: (_, input) => ({ role: input.get('value', baseRole), customRoles: [] }),
  replaceMembersCustomRoles: (account, input) => ({ customRoles: roleIds(account, input.get('values', texts)) }),
  replaceMembersRoleAttributes: (_, input) => ({ roleAttributes: readRoleAttributes(input, 'value') }),
};

/** Answers 200 even when some of the members could not be changed. */
function patchMembers(call: Call): Reply {
  requireEnterprise(call, 'bulk member edits');
  const { instructions, comment } = readStrictSemanticPatch(call);
  const edits = instructions.flatMap((input) => {
    const read = lookUp(BULK_INSTRUCTIONS, kindOf(input)) ?? invalid(`Unknown instruction kind "${kindOf(input)}"`);
    const access = read(call.account, input);
    return input.get('memberIDs', texts).map((id) => ({ id, access }));
  });
  const members = new Set<string>();
  const errors: Record<string, string>[] = [];
  for (const { id, access } of edits) {
    const refusal = refusalOf(() => changeAccess(call, memberById(call.account, id), access, comment));
    if (refusal === undefined) members.add(id);
    else errors.push({ [id]: refusal });
  }
  return ok({ members: [...members], errors });
}

export const memberRoutes: Routes = {
  'GET /members': (call) =>
    ok(pageOf(call, selectMembers(call), { max: 1000 }, (member) => renderAsAsked(call, member))),
  'POST /members'(call) {
    const items = invite(call).map((member) => renderMember(call.account, member, false));
    return created({ items, totalCount: items.length, _links: { self: apiLink('/members') } });
  },
  'PATCH /members': patchMembers,
  'GET /members/:id': (call) => ok(renderAsAsked(call, memberOf(call))),
  'PATCH /members/:id': patchMember,
  'DELETE /members/:id'(call) {
    const member = memberOf(call);
    if (call.account.options.scim) forbidden('Members are managed through SCIM');
    if (member.role === 'owner') invalid('The account owner cannot be deleted');
    if (member === call.caller.member) invalid('You cannot delete yourself');
    call.account.members.delete(member._id);
    for (const team of call.account.teams.values()) {
      team.memberIds.delete(member._id);
      team.grants = team.grants.filter(({ memberId }) => memberId !== member._id);
    }
    auditMember(call, { action: 'deleteMember', verb: 'deleted' }, { before: member });
    return NO_CONTENT;
  },
  'POST /members/:id/teams'(call) {
    const member = memberOf(call);
    const teams = bodyOf(call)
      .get('teamKeys', texts)
      .map((key) => teamByKey(call.account, key));
    for (const team of teams) team.memberIds.add(member._id);
    return created(renderMember(call.account, member, false));
  },
};
