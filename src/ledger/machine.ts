// A claim whose process has died needs no wait, but a process id means something only on the machine that gave it out.
// A host name cannot tell machines apart, since hosted CI runners share theirs.
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname, uptime } from 'node:os';
import { shortDigest } from '../model/digest.ts';
import { once } from '../model/memo.ts';

/** An id that two processes share only if each can see the other. If it differs for no good reason, a run just waits. */
export const thisMachine = once((): string => {
  // Machines that are restored from one snapshot share even their boot, so the CI run counts too.
  const parts = [hostname(), thisBoot(), process.env.GITHUB_RUN_ID, process.env.CI_JOB_ID];
  return shortDigest(JSON.stringify(parts), 16);
});

/** On Linux, the boot's id and the process id namespace, in which containers differ. Elsewhere, the time of the boot. */
function thisBoot(): string {
  try {
    return readFileSync('/proc/sys/kernel/random/boot_id', 'utf8') + readlinkSync('/proc/self/ns/pid');
  } catch {
    const bootedAt = Date.now() / 1000 - uptime();
    return String(Math.round(bootedAt / 10));
  }
}
