// GrowthBook keeps no trace of what was deleted. With a ledger, flagplan knows what it created. Without one, the only
// sign of an earlier apply is a feature that it created: whatever was merged before that would have been created too.
import type { Address } from '../../../model/address.ts';
import type { LiveEdit } from '../../../model/resource.ts';
import { unlessItFails } from '../../errors.ts';
import { ownerFor, timeOf } from '../flags/read.ts';
import type { Feature } from '../native.ts';
import type { Session } from '../session.ts';

export async function inferDeletions(session: Session, addresses: readonly Address[]): Promise<Map<Address, LiveEdit>> {
  const hints = await session.connection.hints;
  const hasLedger = hints.some((hint) => !('source' in hint));
  const declared = new Set(hints.filter(({ kind }) => kind === 'flag').map(({ key }) => key));
  const features = hasLedger || declared.size === 0 ? [] : ((await unlessItFails(session.features())) ?? []);
  const times = features
    .filter((each) => declared.has(each.id) && wasCreatedByUs(each))
    .flatMap(({ dateCreated }) => timeOf(dateCreated) ?? []);
  if (times.length === 0) return new Map();
  const deletion = { at: Math.max(...times), deleted: true, isInferred: true };
  return new Map(addresses.map((address) => [address, deletion]));
}

function wasCreatedByUs({ owner, revision }: Feature): boolean {
  const { type, email } = revision?.createdBy ?? {};
  return owner === ownerFor(undefined) || (revision?.version === 1 && type === 'api_key' && !email);
}
