import { boolean, Fields, fields, integer, text } from '../http/input.ts';
import { findRole, newMember } from '../people/members.ts';
import { readRole } from '../people/roles.ts';
import { newTeam } from '../people/teams.ts';
import type { Account } from '../state/account.ts';
import type { Member } from '../state/people.ts';

const OWNER = { email: 'owner@example.com', firstName: 'Account', lastName: 'Owner', role: 'owner' };
const COLLEAGUES = [
  { email: 'ana@example.com', firstName: 'Ana', role: 'writer' },
  { email: 'bo@example.com', firstName: 'Bo', role: 'writer' },
];

function seededMember(input: Fields, now: number): Member {
  const member = newMember(input, now);
  const _pendingInvite = input.maybe('_pendingInvite', boolean) ?? false;
  return {
    ...member,
    _id: input.maybe('_id', text) ?? member._id,
    role: input.maybe('role', text) ?? member.role,
    customRoles: input.list('customRoles', text),
    _pendingInvite,
    _lastSeen: _pendingInvite ? 0 : now,
  };
}

/** The listed members, the maintainers that the flags describe, and an owner if neither has one. */
export function seededMembers(seed: Fields, now: number): Pick<Account, 'members' | 'owner'> {
  const listed = seed.has('members') ? seed.list('members', fields) : COLLEAGUES.map((member) => new Fields(member));
  const maintainers = seed.list('flags', fields).flatMap((flag) => flag.maybe('_maintainer', fields) ?? []);
  const byEmail = new Map<string, Member>();
  for (const input of [...listed, ...maintainers]) {
    const email = input.get('email', text).toLowerCase();
    if (!byEmail.has(email)) byEmail.set(email, seededMember(input, now));
  }
  const others = [...byEmail.values()];
  const owner = others.find(({ role }) => role === 'owner') ?? seededMember(new Fields(OWNER), now);
  return { owner, members: new Map([owner, ...others].map((member) => [member._id, member])) };
}

export function seedRolesAndTeams(account: Account, seed: Fields, now: number): void {
  for (const input of seed.list('roles', fields)) {
    const role = readRole(input, input.maybe('_id', text));
    account.roles.set(role.key, { ...role, _presetBundleVersion: input.maybe('_presetBundleVersion', integer) });
  }
  // A seed may give a member's roles by key. One that names no role stays as it is.
  for (const member of account.members.values()) {
    member.customRoles = member.customRoles.map((name) => findRole(account, name)?._id ?? name);
  }
  for (const input of seed.list('teams', fields)) {
    const team = newTeam(account, input, now);
    account.teams.set(team.key, { ...team, _idpSynced: input.maybe('_idpSynced', boolean) ?? false });
  }
}
