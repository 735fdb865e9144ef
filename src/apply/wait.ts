import { setTimeout as sleep } from 'node:timers/promises';
import { isHeld } from '../ledger/claim.ts';
import type { Claim } from '../ledger/format.ts';
import { type GitContext, requireRepository, type WritableGitContext } from '../ledger/load.ts';
import { FlagplanError } from '../model/problems.ts';

const POLL_MS = [200, 500, 1000, 2000, 5000];

/** Loads the ledger again and again, until no other apply holds its claim. `onWait` is called before the first wait. */
export async function waitForLedger(
  load: () => Promise<GitContext>,
  signal: AbortSignal | undefined,
  onWait: (claim: Claim) => void,
): Promise<WritableGitContext> {
  for (let round = 0; ; round++) {
    const git = requireRepository(await load(), 'apply keeps a ledger in git, to tell your changes from drift.');
    const { claim } = git.ledger;
    if (!isHeld(claim, Date.now())) return git;
    if (round === 0) onWait(claim);
    await sleep(POLL_MS[round] ?? POLL_MS.at(-1), undefined, { signal }).catch(() => {
      throw new FlagplanError('Cancelled while waiting for another apply. Nothing was written.');
    });
  }
}
