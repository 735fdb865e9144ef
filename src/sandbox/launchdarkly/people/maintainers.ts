import { refuseNewFaults } from '../http/errors.ts';
import { apiLink } from '../http/links.ts';
import type { Account } from '../state/account.ts';
import type { Member, Team } from '../state/people.ts';
import type { Maintained } from '../state/resources.ts';

// How members and teams appear on other resources.

export function displayName({ firstName, lastName, email }: Member): string {
  return [firstName, lastName].filter(Boolean).join(' ') || email;
}

export function memberSummary({ _id, email, firstName, lastName, role }: Member): object {
  return { _id, email, firstName, lastName, role, _links: { self: apiLink(`/members/${_id}`) } };
}

export function maintainingMember(account: Account, { maintainerId = '' }: Maintained): object | undefined {
  const member = account.members.get(maintainerId);
  return member && memberSummary(member);
}

export function teamSummary({ key, name }: Team): object {
  return { key, name, _links: { self: apiLink(`/teams/${key}`) } };
}

export function* maintainerFaults(
  account: Account,
  { maintainerId, maintainerTeamKey }: Maintained,
): Generator<string> {
  if (maintainerId && maintainerTeamKey) yield 'The maintainer is either a member or a team';
  if (maintainerId && !account.members.has(maintainerId)) yield `Unknown member id ${maintainerId}`;
  if (maintainerTeamKey && !account.teams.has(maintainerTeamKey)) yield `Unknown team key ${maintainerTeamKey}`;
}

/** Refuses a maintainer that does not exist, unless the resource had that fault `before`. */
export function checkMaintainer(account: Account, after: Maintained, before: Maintained = {}): void {
  refuseNewFaults([...maintainerFaults(account, after)], () => [...maintainerFaults(account, before)]);
}
