import { individualSet } from '../../kinds/targeting/fields.ts';
import { VendorError } from '../errors.ts';
import type { Edit, Preview, WriteContext } from '../provider.ts';
import { reviewPatches, submitPatches, type Submitted } from './approvals/index.ts';
import { type ExpiryChange, expiryPatches, readExpiries, writeExpiries } from './expiries.ts';
import { type Patch, requestOf, shown } from './patch.ts';
import { followUp, type Session } from './session.ts';
import type { Placed } from './targeting/individuals.ts';

/** All that one edit of a flag or a segment sends: its patches, and then the expiries of the targets that they list. */
export interface Delivery {
  readonly patches: readonly Patch[];
  readonly expiries?: ExpiryChange;
}

export async function reviewDelivery(session: Session, edit: Edit, { patches, expiries }: Delivery): Promise<Preview> {
  const review = await reviewPatches(session, edit, patches);
  if (!expiries || review.refusal || (review.approval && review.approval.status !== 'approved')) return review;
  return {
    ...review,
    requests: [...review.requests, ...expiryPatches(expiries).map((patch) => shown(requestOf(patch)))],
  };
}

/** `readListed` tells where contexts are listed now. It is for when the reply to a patch is lost. */
export async function deliver<T>(
  session: Session,
  edit: Edit,
  { patches, expiries }: Delivery,
  context: WriteContext,
  readListed: () => Promise<readonly Placed[]>,
): Promise<Submitted<T>> {
  // Not every account has expiries, and a target that is written without its own would stay for good.
  if (expiries && patches.length > 0 && expiryPatches(expiries).length > 0)
    await session.cache.get('expiries can be read', () => readExpiries(session, expiries));
  try {
    const submitted = await submitPatches<T>(session, edit, patches, context);
    if (submitted.status === 'applied' && expiries) {
      await writeExpiries(session, expiries, patches.length === 0 ? context : followUp(context));
    }
    return submitted;
  } catch (error) {
    const lost = error instanceof VendorError && error.failure === 'unknown';
    // A target that was stored without its expiry would look like somebody else's edit.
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
