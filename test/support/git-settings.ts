import { fileURLToPath } from 'node:url';

/** The variables that make git read the tests' settings and no others. They name no author, as a runner has none. */
export const GIT_SETTINGS = {
  GIT_CONFIG_GLOBAL: fileURLToPath(new URL('gitconfig', import.meta.url)),
  GIT_CONFIG_NOSYSTEM: '1',
};
