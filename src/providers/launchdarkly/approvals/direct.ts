import { addressOf } from '../../../model/address.ts';
import { joined, say, type Sentence } from '../../../model/sentence.ts';
import { hasStatus, VendorError } from '../../errors.ts';
import { type Edit, followUp, type WriteContext } from '../../provider.ts';
import { ifPermitted } from '../dialect.ts';
import { type Patch, requestOf } from '../patch.ts';
import { readSchedules } from '../schedules.ts';
import type { Session } from '../session.ts';
import { specifierOf } from '../specifier.ts';
import { unitOf } from './gate.ts';
import { linkOf, openRequests } from './requests.ts';

export interface Sent<T> {
  readonly status: 'applied';
  /** The last reply. Without one, the resource has to be read back. */
  readonly reply?: T;
  readonly detail?: Sentence;
}

/** No code is documented for a clash with a pending change. */
const CLASH = /conflict|pending|schedul|approval/i;

/** Sends the patches in order. One that would break a pending schedule or request is forced only to turn a flag off. */
export async function sendDirectly<T>(
  session: Session,
  edit: Edit,
  patches: readonly Patch[],
  context: WriteContext,
): Promise<Sent<T>> {
  let sent: Sent<T> = { status: 'applied' };
  for (const [index, patch] of patches.entries()) {
    try {
      sent = { ...sent, reply: await session.patch<T>(patch, index === 0 ? context : followUp(context)) };
    } catch (error) {
      if (unitOf(edit).kind !== 'flag' || !hasStatus(error, 400)) throw error;
      if (edit.phase !== 'turn-off')
        throw CLASH.test(error.vendorMessage) ? await explainClash(session, edit, error) : error;
      const reply = await session.http.write<T>({
        ...requestOf(patch, context.comment),
        query: { ignoreConflicts: true },
      });
      sent = {
        ...sent,
        reply,
        detail: say`Forced through, although it clashes with ${await describeClashes(session, edit)}.`,
      };
    }
  }
  return sent;
}

async function explainClash(session: Session, edit: Edit, error: VendorError): Promise<VendorError> {
  const { text } = await describeClashes(session, edit);
  const message = `${error.message} It clashes with ${text}. Apply or delete that in LaunchDarkly, then apply again.`;
  return new VendorError(message, { status: error.status });
}

/** Names every schedule and request pending in the edit's unit, since the reply need not say which is in the way. */
async function describeClashes(session: Session, edit: Edit): Promise<Sentence> {
  const unit = unitOf(edit);
  const environments =
    unit.environment === undefined ? (await session.environments()).map(({ key }) => key) : [unit.environment];
  const specifiers = environments.map((each) => specifierOf(session, addressOf(unit, each)));
  // These only add words, so failing to read them changes no outcome.
  const [schedules, requests] = await Promise.all([
    Promise.all(environments.map((each) => readSchedules(session, unit.key, each))).catch(() => []),
    ifPermitted(openRequests(session, { afresh: true })).catch(() => []),
  ]);
  const pending = [
    ...schedules.flat().map(({ words }) => words),
    ...(requests ?? [])
      .filter(({ resourceId = '' }) => specifiers.includes(resourceId))
      .map(({ _id }) => say`the approval request ${_id} (${linkOf(session, edit.address)})`),
  ];
  return pending.length === 0 ? say`a pending change` : joined(pending, ', or ');
}
