import { originFor } from '../engine/connect.ts';
import { openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { loadLedger, requireRepository } from '../ledger/load.ts';
import { vendorNamed } from '../providers/index.ts';

export interface Unlocked {
  /** The claim that was released. Absent when there was none. */
  readonly released?: { readonly host: string; readonly pid: number };
}

/** Releases an apply's claim at once. Its intents stay in the ledger, and the next apply finds out what landed. */
export async function unlock(options: CommonOptions = {}): Promise<Unlocked> {
  const folder = await openFolder(options.dir);
  const origin = originFor(await vendorNamed(folder.config.provider), options);
  for (;;) {
    const git = await loadLedger(folder, origin);
    const { store, tip, ledger } = requireRepository(git, 'A claim is kept in the ledger, in git.');
    if (!ledger.claim) return {};
    const { host, pid } = ledger.claim;
    if (await store.save(tip, { ...ledger, claim: undefined }, 'Release the claim')) return { released: { host, pid } };
  }
}
