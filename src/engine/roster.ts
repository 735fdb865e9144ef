// Tells a connection which keys are in use, for the kinds whose ids the vendor chooses.
import type { Ledger } from '../ledger/format.ts';
import { loadLedger } from '../ledger/load.ts';
import { type Address, byAddress } from '../model/address.ts';
import type { Resource } from '../model/resource.ts';
import type { DesiredState } from '../plan/diff/states.ts';
import { Roster } from '../providers/bound/roster.ts';
import { openFolder } from './folder.ts';

function rosterOf(documents: ReadonlyMap<Address, Resource>, { entries, unfinished, bindings = {} }: Ledger): Roster {
  return new Roster({ documents, records: entries, intents: unfinished, bindings });
}

/** A document that was not read, or that is unmanaged, keeps its resource. Only one that has left lets another have it. */
export function rosterOfPlan({ declared, since, isUnmanaged }: DesiredState, ledger: Ledger): Roster {
  const kept = [...ledger.entries].filter(
    ([address]) => isUnmanaged(address) || (since && !since.documents.has(address)),
  );
  return rosterOf(new Map<Address, Resource>([...kept, ...declared]), ledger);
}

/** For a command that makes no plan. Without the ledger, `import` would give a renamed resource a second document. */
export async function loadRoster(
  documents: Promise<readonly Resource[]>,
  dir: string | undefined,
  origin: string,
): Promise<Roster> {
  const { ledger } = await loadLedger(await openFolder(dir), origin);
  return rosterOf(byAddress(await documents), ledger);
}
