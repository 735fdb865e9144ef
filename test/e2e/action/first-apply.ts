import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'vitest';
import { apply } from '../../../src/commands/apply.ts';
import { exitCodeOf } from '../../../src/plan/exit-code.ts';
import { type Sandbox, startSandbox } from '../../../src/sandbox/index.ts';
import { type Edits, Remote, type RemoteImage } from '../../support/github/remote.ts';

interface Aftermath {
  image: RemoteImage;
  seed: { flags: unknown[] };
}

const aftermaths = new Map<string, Promise<Aftermath>>();

export async function applyMain(remote: Remote, vendor: Sandbox): Promise<void> {
  const dir = join(remote.checkout(remote.tip('main')!, 'main'), 'flags');
  expect(exitCodeOf(await apply({ dir, token: 'first-apply', baseUrl: vendor.url }))).toBe(0);
}

/** The remote and LaunchDarkly's flags after a real apply of these files, which is made once for all who ask. */
export function afterApplying(files: Edits): Promise<Aftermath> {
  const key = JSON.stringify(files);
  if (!aftermaths.has(key)) aftermaths.set(key, record(files));
  return aftermaths.get(key)!;
}

async function record(files: Edits): Promise<Aftermath> {
  const root = mkdtempSync(join(tmpdir(), 'flagplan-first-apply-'));
  const vendor = await startSandbox({ provider: 'launchdarkly' });
  try {
    const remote = new Remote(root);
    remote.push('main', files);
    await applyMain(remote, vendor);
    const list = `${vendor.url}/api/v2/flags/demo?summary=0&env=staging&env=production`;
    const { items } = await (await fetch(list, { headers: { authorization: 'ui' } })).json();
    return { image: remote.image(), seed: { flags: items } };
  } finally {
    await vendor.close();
    rmSync(root, { recursive: true, force: true });
  }
}
