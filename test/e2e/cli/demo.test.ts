import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

test.each(['launchdarkly', 'growthbook'])('the demo keeps the promise on %s', async (provider) => {
  const env = { ...process.env, NO_COLOR: '1' };
  const { stdout } = await promisify(execFile)(process.execPath, ['scripts/demo.mjs', '--provider', provider], { env });
  expect(stdout).toMatch(/Nordic rollout: 12\.5% treatment +25% treatment/);
  expect(stdout).toMatch(/12\.5% of .* move from control to treatment/);
  expect(stdout).toContain('recommendations is still off in production');
});
