import { type Address, addressOf, parseAddress, resourceOf } from '../../model/address.ts';
import { own } from '../../model/json.ts';
import type { Withdrawal } from '../../model/step.ts';
import type { PendingQuery } from '../provider.ts';
import { Drafts, type OwnDraft, requestIdOf } from './drafts.ts';
import type { Session } from './session.ts';

/** The address that a draft is about. Undefined unless the plan's scope covers all of it. */
async function addressOfDraft(
  session: Session,
  { of, id }: OwnDraft,
  covers: PendingQuery['covers'],
): Promise<Address | undefined> {
  if (of === 'feature') {
    const address = addressOf({ kind: 'flag', key: id });
    return covers(address) ? address : undefined;
  }
  const [directory, hintsFor] = await Promise.all([session.directory(), session.hints('segment')]);
  const addresses = session.connection.environments.flatMap((environment) =>
    [...directory.segmentsIn(environment)]
      .filter(([key, { group }]) => group.id === id && own(hintsFor(key)[0]?.environments, environment))
      .map(([key]) => addressOf({ kind: 'segment', key }, environment)),
  );
  return addresses[0] !== undefined && addresses.every(covers) ? resourceOf(addresses[0]) : undefined;
}

/** Our drafts that the files no longer ask for. One that asks for something else is replaced by its write. */
export async function withdrawalsIn(
  session: Session,
  drafts: Drafts,
  { edits, covers }: PendingQuery,
): Promise<Withdrawal[]> {
  const wanted = new Set(edits.map(({ address, phase }) => `${resourceOf(address)} ${phase}`));
  const withdrawals: Withdrawal[] = [];
  for (const draft of await drafts.all()) {
    const address = await addressOfDraft(session, draft, covers);
    if (address === undefined || wanted.has(`${address} ${draft.phase}`)) continue;
    withdrawals.push({ address, id: requestIdOf(draft), link: drafts.linkTo(draft) });
  }
  return withdrawals;
}

export function withdraw(drafts: Drafts, { address, id }: Withdrawal): Promise<void> {
  const { kind, key } = parseAddress(address);
  const [group = '', version = id] = id.split('/');
  return drafts.discard(kind === 'flag' ? { of: 'feature', id: key } : { of: 'group', id: group }, Number(version));
}
