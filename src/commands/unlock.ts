import type { CommonOptions } from '../engine/options.ts';
import { needingGit, loadLedger } from '../ledger/load.ts';
import { openWorkspace } from '../engine/folder.ts';

export interface Unlocked {
  /** The claim that was released. Absent when there was none. */
  readonly released?: { readonly host: string; readonly pid: number };
}

/** Releases an apply's claim at once. Its unfinished writes stay on record, for the next apply to settle. */
export async function unlock(options: CommonOptions = {}): Promise<Unlocked> {
  const workspace = await openWorkspace(options);
  for (;;) {
    const { store, tip, ledger } = needingGit(await loadLedger(workspace), 'A claim is kept in the ledger, in git.');
    if (!ledger.claim) return {};
    const { host, pid } = ledger.claim;
    if (await store.save(tip, { ...ledger, claim: undefined }, 'Release the claim')) return { released: { host, pid } };
  }
}
