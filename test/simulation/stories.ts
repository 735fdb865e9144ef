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
  'a rule that both sides added is a conflict, also if the file drops a similar one': {
    provider: 'launchdarkly',
    actions: [
      ui('flag/limit/production rule:finland', 'large'),
      ...ship({ 'flag/limit/production rule:nordics': null, 'flag/limit/production rule:finland': 'small' }),
    ],
  },
  'an approved draft does not add a rule again that someone has added meanwhile': {
    provider: 'growthbook',
    approvals: true,
    actions: [
      ui(`${PRODUCTION} rule:finland`, 100),
      ...ship({ [`${PRODUCTION} rule:beta`]: 0, [`${PRODUCTION} rule:nordics`]: 10 }),
      ui(`${PRODUCTION} rule:nordics`, 10),
      { do: 'review', applies: false },
      apply,
    ],
  },
  'a force-push that drops an unmanaged or an ignore is a takeover': {
    provider: 'launchdarkly',
    actions: [
      ui(`${PRODUCTION} fallthrough`, 0),
      ui(`${STAGING} fallthrough`, 0),
      ...ship({ [`${PRODUCTION} unmanaged`]: true, [`${STAGING} ignore:fallthrough`]: true }),
      { do: 'force-push' },
      apply,
    ],
  },
  "a drift pull request stays a record although a variation's value was edited while it was open": {
    provider: 'launchdarkly',
    actions: [
      ui('flag/limit/production fallthrough', 'medium'),
      ui('flag/limit/production rule:staff', 'large'),
      { do: 'drift' },
      ...ship({ 'flag/limit values': '500/2000/9000' }),
      ui('flag/limit/production fallthrough', 'small'),
      ui('flag/limit/production rule:staff', null),
      merge('drift'),
      apply,
    ],
  },
  'the plan warns that a restored flag serves its old values until their edit is written': {
    provider: 'launchdarkly',
    actions: [ui('flag/limit archived', true), commit({ 'flag/limit values': '500/2000/9000' }), merge()],
  },
  'an approved draft is asked for again if publishing it would put its new rule behind the default': {
    provider: 'growthbook',
    approvals: true,
    actions: [
      ...ship({ [`${PRODUCTION} rule:beta`]: 50 }),
      { do: 'review', applies: false },
      ui(`${PRODUCTION} fallthrough`, 0),
      apply,
    ],
  },
  "a conflict over a rule is settled by giving it the file's value in the UI": {
    provider: 'launchdarkly',
    actions: [
      commit({ [`${PRODUCTION} rule:staff`]: 50, [`${PRODUCTION} rule:beta`]: 50 }),
      merge(),
      ui(`${PRODUCTION} rule:beta`, 30),
      apply,
      ui(`${PRODUCTION} rule:beta`, 50),
      apply,
    ],
  },
  "a pull request's own commits count although their file was moved meanwhile": {
    provider: 'launchdarkly',
    actions: [
      ui(`${STAGING} fallthrough`, 0),
      { do: 'pull', on: 'slow' },
      commit({ [`${STAGING} fallthrough`]: 100 }, 'slow'),
      ...ship({ 'flag/checkout folder': 'web/teams' }),
      merge('slow'),
      apply,
    ],
  },
  "a turn-off does not wait for another environment's, also where its own has a block": {
    provider: 'growthbook',
    actions: [
      ui(`${PRODUCTION} target:bo`, 100),
      commit({ [`${STAGING} enabled`]: false, [`${STAGING} rule:beta`]: 30 }),
      merge(),
      { do: 'lose-ledger' },
      apply,
      commit({ [`${PRODUCTION} enabled`]: false }),
      merge(),
      ui(`${STAGING} enabled`, true),
      apply,
    ],
  },
  'a saved group changes in staging while it waits for a blocked flag in production': {
    provider: 'growthbook',
    actions: [
      ui(`${PRODUCTION} fallthrough`, 0),
      ...ship({ [`${PRODUCTION} fallthrough`]: 50, 'segment/beta/staging member:cy': null }),
    ],
  },
  'a member who was removed and invited again after a commit contests it': {
    provider: 'launchdarkly',
    actions: [commit({ [ROLE]: 'admin' }), ui(ROLE, null), ui(ROLE, 'writer'), merge(), apply],
  },
  'a drift pull request that is merged after a force-push is a record': {
    provider: 'growthbook',
    actions: [
      ...ship({ [`${STAGING} fallthrough`]: 0 }),
      { do: 'force-push' },
      ui(`${STAGING} rule:staff`, 0),
      { do: 'drift' },
      ui(`${STAGING} rule:staff`, 100),
      merge('drift'),
      apply,
    ],
  },
  'a member who was removed before a commit and invited again after it contests it': {
    provider: 'launchdarkly',
    actions: [ui(ROLE, null), ...ship({ [ROLE]: 'reader' }), ui(ROLE, 'writer'), apply],
  },
  'a change that was merged with an unmanaged may be written if that ends before any apply': {
    provider: 'launchdarkly',
    actions: [
      commit({ 'flag/limit/production enabled': false, 'flag/limit/production unmanaged': true }),
      merge(),
      ...ship({ 'flag/limit/production unmanaged': null }),
    ],
  },
  "an edit to a variation's value settles no takeover of who gets it": {
    provider: 'launchdarkly',
    actions: [
      ...ship({ 'flag/limit/production ignore:fallthrough': true }),
      ui('flag/limit/production fallthrough', 'large'),
      ...ship({ 'flag/limit/production ignore:fallthrough': null }),
      ...ship({ 'flag/limit values': '50/100/500' }),
    ],
  },
  "an edit to a variation's value does not make an older change younger": {
    provider: 'launchdarkly',
    actions: [
      commit({ 'flag/limit/production fallthrough': 'medium' }),
      ui('flag/limit/production fallthrough', 'large'),
      ui('flag/limit/production fallthrough', 'small'),
      ...ship({ 'flag/limit values': '50/100/500' }),
    ],
  },
  'an edit to an archived flag is refused by the plan, and not by the vendor': {
    provider: 'launchdarkly',
    actions: [
      ui('flag/checkout archived', true),
      { do: 'pull', on: 'pr' },
      merge(),
      ...ship({ [`${STAGING} fallthrough`]: 0 }),
    ],
  },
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
