// Histories that flagplan once got wrong, cut down to what they need.
import type { Action, History } from './actions.ts';
import { ROLE } from './project.ts';

const [PRODUCTION, STAGING] = ['flag/checkout/production', 'flag/checkout/staging'];

const commit = (edits, on = 'pr'): Action => ({
  do: 'commit',
  on,
  edits: Object.entries<any>(edits).map(([part, to]) => ({ part, to })),
});
const merge = (on = 'pr'): Action => ({ do: 'merge', on, method: 'squash' });
const ui = (part, to): Action => ({ do: 'ui', part, to });
const apply: Action = { do: 'apply' };
const ship = (edits) => [commit(edits), merge(), apply];
const revert: Action[] = [{ do: 'revert', on: 'pr', nth: 1 }, merge(), apply];

export const STORIES: Record<string, History> = {
  'a takeover in staging holds up no later change to production': {
    provider: 'launchdarkly',
    actions: [
      ui(`${STAGING} fallthrough`, 50),
      { do: 'lose-ledger' },
      apply,
      ...ship({ [`${PRODUCTION} fallthrough`]: 50 }),
    ],
  },
  'reverting the return of a removed flag archives it again': {
    provider: 'launchdarkly',
    actions: [...ship({ 'flag/checkout folder': null }), ...revert, ...revert],
  },
  'a member whose removal was merged is invited by a new document': {
    provider: 'launchdarkly',
    actions: [ui(ROLE, null), { do: 'pull', on: 'pr' }, merge(), ...ship({ [ROLE]: 'reader' })],
  },
  'a rule that was pulled beside another edit is the base of the next commit': {
    provider: 'launchdarkly',
    actions: [
      ui(`${PRODUCTION} rule:staff`, 10),
      commit({ [`${PRODUCTION} rule:staff`]: 10, [`${PRODUCTION} rule:beta`]: 50 }),
      ...ship({ [`${PRODUCTION} rule:staff`]: 30 }),
    ],
  },
};
