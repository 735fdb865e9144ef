// Loaded into the Action's process with --import. A long wait takes no time, and moves this clock and the sandbox's on.
import { syncBuiltinESMExports } from 'node:module';
import timers from 'node:timers/promises';

const SHORTEST_MS = 10_000;
const [{ setTimeout: sleep }, { now }] = [timers, Date];
let skipped = 0;

Date.now = () => now() + skipped;
timers.setTimeout = async (milliseconds, ...rest) => {
  if (milliseconds < SHORTEST_MS) return sleep(milliseconds, ...rest);
  skipped += milliseconds;
  const body = JSON.stringify({ advanceMs: Math.ceil(milliseconds) });
  const headers = { 'content-type': 'application/json' };
  await fetch(`${process.env['INPUT_BASE-URL']}/_sandbox/clock`, { method: 'POST', headers, body });
};
syncBuiltinESMExports();
