import { isList, isObject, type JsonObject, own } from '../../../model/json.ts';
import { attributeMap } from '../../../kinds/access.ts';
import type { Member } from '../../../kinds/member.ts';
import { hasStatus, VendorError } from '../../errors.ts';
import { inBatches } from '../../lists.ts';
import { followUp, type WriteContext } from '../../provider.ts';
import { api } from '../api.ts';
import type { Session } from '../session.ts';
import { send } from '../collection.ts';
import { emailOf } from './member-reads.ts';
import type { WireMember } from './wire.ts';

const MOST_PER_REQUEST = 50;

/** By the code of a refusal: why one address cannot be invited. */
const CLASHES: Readonly<Record<string, string>> = {
  email_already_exists_in_account: 'they have joined the account since the plan was made. Plan again',
  email_taken_in_different_account: 'the address belongs to another LaunchDarkly account',
};

/** By the code of a refusal: why nobody can. */
const LIMITS: Readonly<Record<string, string>> = {
  seat_limit_reached: 'The LaunchDarkly account has too few free seats. Add seats or remove members, and apply again.',
  invite_limit_reached: 'The LaunchDarkly account has reached its limit on invitations. Apply again later.',
};

/** One entry of a request. Teams are left out: with them, a large request times out after the members are stored. */
export function invitation({ key, fields }: Member): JsonObject {
  const { firstName, lastName, role = 'reader', customRoles = [], roleAttributes = [] } = fields;
  return {
    email: key,
    firstName: firstName || undefined,
    lastName: lastName || undefined,
    role,
    customRoles: customRoles.length > 0 ? customRoles : undefined,
    roleAttributes: roleAttributes.length > 0 ? attributeMap(roleAttributes) : undefined,
  };
}

/** Invites members in batches. Gives, by address, the new member as the reply shows them, or why there is none. */
export async function invite(
  session: Session,
  members: readonly Member[],
  context: WriteContext,
): Promise<Map<string, WireMember | Error>> {
  const results = new Map<string, WireMember | Error>();
  const queue = inBatches(members, MOST_PER_REQUEST);
  let attempt = context;
  for (let batch = queue.shift(); batch; batch = queue.shift()) {
    try {
      const request = { method: 'POST', path: api`/members`, body: batch.map(invitation) } as const;
      const reply = await send<{ items?: WireMember[] }>(session, request, attempt);
      for (const member of reply?.items ?? []) results.set(emailOf(member), member);
    } catch (error) {
      if (!(error instanceof VendorError)) throw error;
      const limit = own(LIMITS, codeOf(error));
      if (limit === undefined && hasStatus(error, 400)) {
        const { culprits, again } = blame(batch, error);
        for (const { key } of culprits) results.set(key, refusedAddress(key, error));
        queue.unshift(...again);
      } else {
        // After a lost reply the other batches are still sent. Any other failure would hit them too.
        const affected = error.failure === 'unknown' ? batch : [...batch, ...queue.splice(0).flat()];
        const reason = limit === undefined ? error : new VendorError(limit);
        for (const { key } of affected) results.set(key, reason);
      }
    }
    attempt = followUp(context);
  }
  return results;
}

/** One bad entry fails a whole request. Gives the entries that the reply blames, or else two halves to try again. */
function blame(batch: readonly Member[], { reply }: VendorError): { culprits: readonly Member[]; again: Member[][] } {
  const listed = isObject(reply) && isList(reply.invalid_emails) ? reply.invalid_emails : [];
  const named = new Set(listed.map((email) => typeof email === 'string' && email.toLowerCase()));
  const culprits = batch.filter(({ key }) => named.has(key) || batch.length === 1);
  const others = batch.filter((member) => !culprits.includes(member));
  return { culprits, again: inBatches(others, culprits.length > 0 ? batch.length : Math.ceil(batch.length / 2)) };
}

function refusedAddress(email: string, error: VendorError): VendorError {
  const reason = own(CLASHES, codeOf(error));
  const message = reason ? `${email} cannot be invited: ${reason}.` : `${email} cannot be invited. ${error.message}`;
  return new VendorError(message, { status: error.status });
}

function codeOf({ reply }: VendorError): string {
  return isObject(reply) && typeof reply.code === 'string' ? reply.code : '';
}
