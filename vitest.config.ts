import { availableParallelism, tmpdir } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { GIT_SETTINGS } from './test/support/git-settings.ts';
import { memoryFolder } from './test/support/memory-folder.ts';

const SHARED_FOLDER = 'test/support/global-setup.ts';
const NODE_24 = 'test/support/node24/setup.ts';

process.env.TMPDIR ??= memoryFolder() ?? tmpdir();

const shared = {
  // Tests drive real servers, processes and repositories; the timeouts only catch a hang.
  testTimeout: 120_000,
  hookTimeout: 120_000,
  isolate: false,
  env: GIT_SETTINGS,
  globalSetup: [SHARED_FOLDER, NODE_24],
  setupFiles: 'test/support/git-shells.ts',
};

/** With no earlier run to go by, vitest takes short files for quick ones. These are slow, and would run last. */
class SlowFirst extends BaseSequencer {
  override async sort(files) {
    const isSlow = ({ moduleId }) => Number(/\/e2e\/|\/github\/|propert/.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  test: {
    // More workers than cores, since tests wait for git, for rate limits and for retries.
    maxWorkers: Math.max(4, availableParallelism()),
    sequence: { sequencer: SlowFirst },
    projects: [
      {
        test: {
          ...shared,
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/reference/**', 'test/e2e/package/**'],
        },
      },
      { test: { ...shared, name: 'package', include: ['test/e2e/package/**/*.test.ts'] } },
      {
        test: {
          ...shared,
          name: 'reference',
          include: ['test/reference/**/*.test.ts'],
          globalSetup: SHARED_FOLDER,
          // Each file judges the traffic that it collects in a module, so no file may see another's.
          isolate: true,
        },
      },
    ],
  },
});
