import { individualSet } from '../../kinds/targeting/fields.ts';
import { VendorError } from '../errors.ts';
import { shown } from '../preview.ts';
import { type Edit, followUp, type Preview, type WriteContext } from '../provider.ts';
import { type Patches, previewPatches, submitPatches, type Submitted } from './approvals/index.ts';
import { assertExpiriesExist, type ExpiryChange, expiryPatches, writeExpiries } from './expiries.ts';
import { requestOf } from './patch.ts';
import type { Session } from './session.ts';
import type { Placed } from './targeting/individuals.ts';

/** All that one edit of a flag or a segment sends: its patches, and then the expiries of the targets that they list. */
export interface Delivery extends Patches {
  readonly expiries?: ExpiryChange;
}

export async function previewDelivery(session: Session, edit: Edit, delivery: Delivery): Promise<Preview> {
  const { expiries } = delivery;
  // The route of expiries belongs to a resource, so it cannot be asked about one that is yet to be created.
  if (edit.live?.createdAt !== undefined) await assertExpiriesExist(session, expiries);
  const preview = await previewPatches(session, edit, delivery);
  if (!expiries || preview.refusal || (preview.approval && preview.approval.status !== 'approved')) return preview;
  return {
    ...preview,
    requests: [...preview.requests, ...expiryPatches(expiries).map((patch) => shown(requestOf(patch)))],
  };
}

/** Sends a delivery. If the reply to a patch is lost, `readListed` is asked where contexts are listed now. */
export async function deliver<T>(
  session: Session,
  edit: Edit,
  delivery: Delivery,
  context: WriteContext,
  readListed: () => Promise<readonly Placed[]>,
): Promise<Submitted<T>> {
  const { patches, expiries } = delivery;
  if (patches.length > 0) await assertExpiriesExist(session, expiries);
  try {
    const submitted = await submitPatches<T>(session, edit, delivery, context);
    if (submitted.status === 'applied' && expiries) {
      await writeExpiries(session, expiries, patches.length === 0 ? context : followUp(context));
    }
    return submitted;
  } catch (error) {
    const lost = error instanceof VendorError && error.failure === 'unknown';
    // If the targets were stored, their expiries must follow, or the next plan would report them as drift.
    if (lost && expiries && expiryPatches(expiries).length > 0 && listsAll(await readListed(), expiries.target)) {
      await writeExpiries(session, expiries, followUp(context));
    }
    throw error;
  }
}

function listsAll(listed: readonly Placed[], wanted: readonly Placed[]): boolean {
  const places = new Map(listed.map((each) => [individualSet.identify(each), each.place]));
  return wanted.every((each) => each.until === undefined || places.get(individualSet.identify(each)) === each.place);
}
