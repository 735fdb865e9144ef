// Every fault at every position. `npm test` runs a slice of the same tests.
import { defineConfig } from 'vitest/config';
import { GIT_SETTINGS } from '../../support/git-settings.ts';

export default defineConfig({
  test: {
    include: ['test/e2e/faults/**/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    setupFiles: 'test/support/git-shells.ts',
    env: { ...GIT_SETTINGS, FLAGPLAN_FAULTS: 'all' },
    reporters: 'verbose',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
