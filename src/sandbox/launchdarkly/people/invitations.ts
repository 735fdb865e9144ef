import type { Call } from '../http/call.ts';
import { ApiError, forbidden, invalid } from '../http/errors.ts';
import { fields, listOf, text } from '../http/input.ts';
import type { Account } from '../state/account.ts';
import type { Member } from '../state/people.ts';
import { repeated } from '../values.ts';
import { auditMember, baseRole, newMember, roleByKey, teamByKey } from './members.ts';

const BATCH_LIMIT = 50;

/** Invites everyone in the request, or nobody. */
export function invite(call: Call): Member[] {
  const { account } = call;
  if (account.options.scim) forbidden('Members are managed through SCIM');
  const forms = listOf(fields)(call.request.body, 'members');
  if (forms.length === 0 || forms.length > BATCH_LIMIT) invalid(`Invite from 1 to ${BATCH_LIMIT} members at a time`);

  const invitations = forms.map((form) => {
    const customRoles = form.list('customRoles', text).map((key) => roleByKey(account, key)._id);
    const role = form.maybe('role', text) ? form.get('role', baseRole) : 'reader';
    return {
      member: { ...newMember(form, call.now), role, customRoles },
      teams: form.list('teamKeys', text).map((key) => teamByKey(account, key)),
    };
  });
  const members = invitations.map(({ member }) => member);
  refuseAddresses(account, members);

  for (const { member, teams } of invitations) {
    account.members.set(member._id, member);
    for (const team of teams) team.memberIds.add(member._id);
    auditMember(call, { action: 'createMember', verb: 'invited' }, { after: member });
  }
  return members;
}

function refuseAddresses({ members, options }: Account, invited: Member[]): void {
  const emails = invited.map(({ email }) => email);
  const among = (taken: string[]): string[] => {
    const lowerCased = new Set(taken.map((email) => email.toLowerCase()));
    return emails.filter((email) => lowerCased.has(email));
  };
  const clashes = [
    { code: 'duplicate_emails', message: 'Some addresses appear twice', clashing: repeated(emails) },
    {
      code: 'email_already_exists_in_account',
      message: 'Some addresses already belong to members of this account',
      clashing: among([...members.values()].map(({ email }) => email)),
    },
    {
      code: 'email_taken_in_different_account',
      message: 'Some addresses belong to another account',
      clashing: among(options.emailsTakenElsewhere ?? []),
    },
  ];
  for (const { code, message, clashing } of clashes) {
    if (clashing.length > 0) throw new ApiError(400, message, { code, invalid_emails: clashing });
  }
  if (members.size + emails.length > (options.seatLimit ?? Infinity)) {
    throw new ApiError(400, `This account has only ${options.seatLimit} seats`, { code: 'seat_limit_reached' });
  }
}
