import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

// Tests drive real servers, processes and repositories; the timeouts only catch a hang.
const shared = { testTimeout: 120_000, hookTimeout: 120_000, isolate: false };
const NODE_24 = 'test/support/node24/setup.ts';

/** With no earlier run to go by, vitest takes short files for quick ones. These are slow, and would run last. */
class SlowFirst extends BaseSequencer {
  override async sort(files) {
    const isSlow = ({ moduleId }) => Number(/\/faults\/|\/conformance\/|\/action\//.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  test: {
    // Much of a test's time is spent waiting for git.
    maxWorkers: Math.max(4, availableParallelism()),
    sequence: { sequencer: SlowFirst },
    projects: [
      {
        test: {
          name: 'unit',
          globalSetup: NODE_24,
          include: ['test/**/*.test.ts'],
          exclude: ['test/reference/**', 'test/e2e/package/**'],
          ...shared,
        },
      },
      { test: { name: 'package', globalSetup: NODE_24, include: ['test/e2e/package/**/*.test.ts'], ...shared } },
      { test: { name: 'reference', include: ['test/reference/**/*.test.ts'], ...shared } },
    ],
  },
});
