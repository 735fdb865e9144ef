// The stage that finds out what became of the writes which an earlier apply left unfinished.
import type { Ledger } from '../ledger/format.ts';
import { type Address, resourceOf } from '../model/address.ts';
import { groupBy } from '../model/json.ts';
import type { Live } from '../model/resource.ts';
import type { BaseState } from '../plan/diff/states.ts';
import { needsAuditLog, resolveIntents } from '../plan/recover.ts';
import type { Provider } from '../providers/provider.ts';
import type { Intents } from './observe.ts';

/** An intent's time comes from a `Date` header, and the audit log's clock need not agree with that to the second. */
const CLOCK_SLACK_MS = 60_000;

/** Returns the base for the diff, and the ledger as an apply should carry it forward. */
export async function recover(
  ledger: Ledger,
  { inScope, outOfScope }: Intents,
  live: ReadonlyMap<Address, Live>,
  provider: Pick<Provider, 'history'>,
): Promise<{ base: BaseState; ledger: Ledger }> {
  const unclear = inScope.filter((intent) => needsAuditLog(intent, live.get(resourceOf(intent.address))));
  const logs = await Promise.all(
    unclear.map(
      async (intent) => [intent, await provider.history(intent.address, intent.at - CLOCK_SLACK_MS)] as const,
    ),
  );
  const { unfinished, ...recovered } = resolveIntents(inScope, ledger.entries, live, new Map(logs));
  const base = { ...recovered, disputes: groupBy(ledger.disputes ?? [], ({ address }) => address) };
  return { base, ledger: { ...ledger, entries: base.records, unfinished: [...outOfScope, ...unfinished] } };
}
