import { build } from 'esbuild';
import { expect, test } from 'vitest';

/** The files that loading `entry` loads at once. What it imports on demand is left out. */
async function loadedBy(entry) {
  const options = { bundle: true, write: false, metafile: true, platform: 'node', packages: 'external' } as const;
  const { metafile } = await build({ ...options, entryPoints: [entry] });
  const loaded = new Set([entry]);
  for (const file of loaded) {
    for (const { kind, path } of metafile.inputs[file]?.imports ?? [])
      if (kind === 'import-statement') loaded.add(path);
  }
  return [...loaded];
}

test.each(['launchdarkly', 'growthbook'])('%s loads the HTTP client only when it connects', async (vendor) => {
  const client = 'src/providers/http/client.ts';
  expect(await loadedBy(`src/providers/${vendor}/index.ts`)).not.toContain(client);
  expect(await loadedBy(`src/providers/${vendor}/provider.ts`)).toContain(client);
});
