import type { Account } from '../state/account.ts';
import type { Member, Caller } from '../state/people.ts';
import { digest } from '../values.ts';
import { ApiError } from './errors.ts';

/** Any token is a caller of its own. How it starts decides what it may do. */
export function identify(account: Account, token: string | undefined): Caller {
  if (!token || /^(invalid|sdk-|mob-)|\s/.test(token)) throw new ApiError(401, 'Invalid access token');
  if (token.startsWith('ui')) return { member: personFor(account, token) };

  const _id = digest(token).slice(0, 24);
  const serviceToken = token.startsWith('service');
  const caller: Caller = {
    token: { _id, name: `Sandbox token ${_id.slice(0, 4)}`, serviceToken },
    readOnly: token.startsWith('readonly'),
    bypassesApprovals: token.startsWith('bypass'),
  };
  if (!serviceToken) caller.member = token.startsWith('as-') ? personFor(account, token) : account.owner;
  if (token.startsWith('noaudit')) caller.barredFrom = /^\/auditlog/;
  if (token.startsWith('nopeople')) caller.barredFrom = /^\/(members|teams|roles)/;
  return caller;
}

/** `ui-bo` is the member whose address starts with `bo@`. Any other name is the first member who is not the owner. */
function personFor(account: Account, token: string): Member {
  const name = token.slice(token.indexOf('-') + 1).toLowerCase();
  const members = [...account.members.values()];
  return (
    members.find(({ email }) => email.toLowerCase().startsWith(`${name}@`)) ??
    members.find(({ role }) => role !== 'owner') ??
    account.owner
  );
}
