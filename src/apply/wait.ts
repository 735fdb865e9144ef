import { setTimeout as sleep } from 'node:timers/promises';
import { isHeld } from '../ledger/claim.ts';
import { FlagplanError } from '../model/problems.ts';
import { type GitBooks, needingGit, loadLedger } from '../ledger/load.ts';
import type { Workspace } from '../engine/folder.ts';

const POLL_MS = [200, 500, 1000, 2000, 5000];

/** Waits until no other apply holds the claim. */
export async function unclaimedBooks(workspace: Workspace): Promise<GitBooks> {
  const { signal, onProgress } = workspace.options;
  for (let round = 0; ; round++) {
    const books = needingGit(
      await loadLedger(workspace),
      'apply keeps a ledger in git, to tell your changes from drift.',
    );
    const { claim } = books.ledger;
    if (!isHeld(claim, Date.now())) return books;
    if (round === 0) onProgress?.({ type: 'claimed', host: claim.host, expiresAt: claim.expiresAt });
    await sleep(POLL_MS[round] ?? POLL_MS.at(-1), undefined, { signal }).catch(() => {
      throw new FlagplanError('Cancelled while waiting for another apply. Nothing was written.');
    });
  }
}
