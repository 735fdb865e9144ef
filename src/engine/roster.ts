// Tells a connection which keys are in use, for the kinds whose ids the vendor chooses.
import { type GitContext, loadLedger } from '../ledger/load.ts';
import { type Address, byAddress } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { once } from '../model/memo.ts';
import type { Resource } from '../model/resource.ts';
import type { DesiredState } from '../plan/diff/states.ts';
import { Roster } from '../providers/bound/roster.ts';
import { openFolder } from './folder.ts';
import { loadNeighbours } from './neighbours.ts';

function rosterOf(documents: ReadonlyMap<Address, Resource>, git: GitContext, config: Config, origin: string): Roster {
  const { entries, unfinished, bindings = {} } = git.ledger;
  const neighbours = once(() => loadNeighbours(git, config, origin));
  return new Roster({ documents, records: entries, intents: unfinished, bindings, neighbours });
}

/** A document that was not read, or that is unmanaged, keeps its resource. Only one that has left lets another have it. */
export function rosterOfPlan(
  { declared, since, isUnmanaged }: DesiredState,
  git: GitContext,
  config: Config,
  origin: string,
): Roster {
  const kept = [...git.ledger.entries].filter(
    ([address]) => isUnmanaged(address) || (since && !since.documents.has(address)),
  );
  return rosterOf(new Map<Address, Resource>([...kept, ...declared]), git, config, origin);
}

/** For a command that makes no plan. Without the ledger, `import` would give a renamed resource a second document. */
export async function loadRoster(
  documents: Promise<readonly Resource[]>,
  dir: string | undefined,
  origin: string,
): Promise<Roster> {
  const folder = await openFolder(dir);
  const git = await loadLedger(folder, origin);
  return rosterOf(byAddress(await documents), git, folder.config, origin);
}
