import { addressOf } from '../../../model/address.ts';
import { joined, say, type Sentence } from '../../../model/sentence.ts';
import { VendorError } from '../../errors.ts';
import type { Edit, WriteContext } from '../../provider.ts';
import { hasStatus, ifPermitted, vendorWords } from '../dialect.ts';
import { type Patch, requestOf } from '../patch.ts';
import { readSchedules } from '../schedules.ts';
import { followUp, type Session } from '../session.ts';
import { specifierOf } from '../specifier.ts';
import { scopeOf } from './gate.ts';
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
      if (scopeOf(edit).kind !== 'flag' || !hasStatus(error, 400)) throw error;
      if (edit.phase !== 'turn-off')
        throw CLASH.test(vendorWords(error)) ? await explainClash(session, edit, error) : error;
      const reply = await session.http.write<T>({
        ...requestOf(patch, context.comment),
        query: { ignoreConflicts: true },
      });
      sent = {
        ...sent,
        reply,
        detail: say`Forced through, although it clashes with ${await pendingChanges(session, edit)}.`,
      };
    }
  }
  return sent;
}

async function explainClash(session: Session, edit: Edit, error: VendorError): Promise<VendorError> {
  const { text } = await pendingChanges(session, edit);
  const message = `${error.message} It clashes with ${text}. Apply or delete that in LaunchDarkly, then apply again.`;
  return new VendorError(message, { failure: 'refused', status: error.status });
}

/** The reply need not say which change is in the way, so this names all that wait where the edit writes. */
async function pendingChanges(session: Session, edit: Edit): Promise<Sentence> {
  const scope = scopeOf(edit);
  const environments =
    scope.environment === undefined ? (await session.environments()).map(({ key }) => key) : [scope.environment];
  const specifiers = environments.map((each) => specifierOf(session.project, addressOf(scope, each)));
  // These only add words, so failing to read them changes no outcome.
  const [schedules, requests] = await Promise.all([
    Promise.all(environments.map((each) => readSchedules(session, scope.key, each))).catch(() => []),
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
