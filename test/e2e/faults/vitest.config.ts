// Every fault at every position. `npm test` runs a slice of the same tests.
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/e2e/faults/**/*.test.ts'],
    env: { FLAGPLAN_FAULTS: 'all' },
    reporters: 'verbose',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
