import { describe, expect, test } from 'vitest';
import { policyObjections } from '../../src/plan/checks/policies.ts';
import { exitCodeOf } from '../../src/plan/exit-code.ts';
import { say } from '../../src/model/sentence.ts';
import { DAY_MS } from '../../src/model/time.ts';
import { flag, segment } from '../support/documents.ts';
import { blocks } from '../support/project.ts';
import { changeSetOf, configOf, NOW, planOf } from './states.ts';

const ramp = (percent) => ({ fallthrough: { rollout: { true: percent, false: 100 - percent } } });
const many = (count) => Array.from({ length: count }, (_, index) => flag(`f${index}`));
const CONFLICT = { base: flag('f', ramp(10)), desired: flag('f', ramp(50)), live: flag('f', ramp(5)) };
const TURN_ON = { base: flag('f', { enabled: false }), desired: flag('f', { enabled: true }) };
const TURN_OFF = { base: flag('f', { enabled: true }), desired: flag('f', { enabled: false }) };
const requested = (daysAgo) => ({
  lastRequests: new Map([['flag/f', { environment: 'production', at: NOW - daysAgo * DAY_MS }]]),
});
const editedAt = (at) => ({ lastEdits: new Map([['flag/f/production', at]]) });
const objection = (level) => ({
  objections: [{ by: 'test', level, resources: ['flag/f/production'], message: say`It fails.` }],
});

describe('what blocks a step', () => {
  test.each([
    ['a conflict', CONFLICT, ['flag/f/production: conflict']],
    ['a takeover', { ...CONFLICT, base: [] }, ['flag/f/production: takeover']],
    [
      'a turn-off after the commit that turns it on',
      {
        ...TURN_ON,
        commits: [{ to: TURN_ON.desired }],
        evidence: { liveEdits: new Map([['flag/f/production', [{ at: NOW, fields: ['enabled'] }]]]) },
      },
      ['flag/f/production: conflict'],
    ],
    ['a deletion', { base: segment('s') }, ['segment/s/production: delete']],
    ['archiving a flag that SDKs asked for this week', { base: flag('f'), evidence: requested(6) }, ['flag/f: in-use']],
    ['not archiving one that they asked for before that', { base: flag('f'), evidence: requested(8) }, []],
    ['not removing 3 of 10', { base: many(10), desired: many(7) }, []],
    [
      'removing 4 of 10',
      { base: many(10), desired: many(6) },
      [6, 7, 8, 9].map((index) => `flag/f${index}: mass-removal`),
    ],
    ['not removing 9 of 9', { base: many(9) }, []],
    [
      'an older checkout',
      { ...TURN_ON, evidence: { missingCommit: { commit: 'abc' } } },
      ['flag/f/production: older-commit'],
    ],
    [
      'not a branch that is out of date elsewhere',
      { ...TURN_ON, evidence: { missingCommit: { commit: 'abc', resources: new Set() } } },
      [],
    ],
    [
      'a refusal by the vendor',
      {
        ...TURN_ON,
        evidence: { previews: new Map([['flag/f/production#targeting', { requests: [], refusal: say`No.` }]]) },
      },
      ['flag/f/production: refused'],
    ],
    ['a failed test', { ...TURN_ON, evidence: objection('error') }, ['flag/f/production: test']],
    ['not a warning', { ...TURN_ON, evidence: objection('warning') }, []],
    ['not a failed test, for a turn-off', { ...TURN_OFF, evidence: objection('error') }, []],
    [
      'not a conflict in another field, for a turn-off',
      {
        base: flag('f', { enabled: true, ...ramp(10) }),
        desired: flag('f', { enabled: false, ...ramp(50) }),
        live: flag('f', { enabled: true, ...ramp(5) }),
      },
      ['flag/f/production: conflict'],
    ],
    [
      'a blocked step that it needs',
      {
        base: flag('f'),
        desired: [segment('s', { name: 'File' }), flag('f', { rules: [{ when: [{ segment: 's' }], serve: true }] })],
        live: [flag('f'), segment('s', { name: 'UI' })],
      },
      ['segment/s/production: takeover', 'flag/f/production: dependency'],
    ],
  ])('%s', async (_, states, expected) => {
    expect(blocks(await planOf(states))).toEqual(expected);
  });
});

describe('whether an allowance lifts a conflict', () => {
  test.each([
    ['by name', ['conflict'], {}, true],
    ['for another guard', ['takeover'], {}, false],
    ['for this resource', [{ guard: 'conflict', resources: ['flag/f'] }], {}, true],
    ['for another environment', [{ guard: 'conflict', resources: ['flag/f/staging'] }], {}, false],
    ['given after the last edit', [{ guard: 'conflict', givenAt: 20 }], editedAt(10), true],
    ['given before the last edit', [{ guard: 'conflict', givenAt: 20 }], editedAt(30), false],
    ['given at a time, when the last edit is unknown', [{ guard: 'conflict', givenAt: 20 }], {}, false],
  ])('%s', async (_, allow, evidence, isLifted) => {
    const plan = await planOf({ ...CONFLICT, allow, evidence });
    expect([plan.steps[0].lifted.length, exitCodeOf(plan)]).toEqual(isLifted ? [1, 0] : [0, 3]);
  });
});

describe('policies', () => {
  const step = (from, to) => ({ base: flag('f', ramp(from)), desired: flag('f', ramp(to)) });
  const permanent = { base: flag('f'), desired: flag('f', { targets: [{ serve: true, keys: ['ana'] }] }) };
  test.each([
    ['a rollout step within the limit', { maxRolloutStep: 25 }, step(10, 35), undefined],
    ['a rollout step over the limit', { maxRolloutStep: 25 }, step(10, 36), /Go to 35% first/],
    ['a rollback', { maxRolloutStep: 25 }, step(90, 10), undefined],
    ['another environment', { maxRolloutStep: 25, environments: ['staging'] }, step(10, 90), undefined],
    ['another tag', { maxRolloutStep: 25, tags: ['risky'] }, step(10, 90), undefined],
    ['a missing field', { require: ['description'] }, TURN_ON, /no description/],
    ['a turn-off', { require: ['description'] }, TURN_OFF, undefined],
    ['a new key', { keyPattern: '^web-' }, { desired: flag('f') }, /does not match/],
    ['an existing key', { keyPattern: '^web-' }, TURN_ON, undefined],
    ['a turn-on that skips staging', { onFirstIn: 'staging' }, TURN_ON, /must be on in staging/],
    ['a target with no expiry', { targetsNeedUntil: true }, permanent, /Add an until/],
  ])('%s', async (_, policy, states, message) => {
    const { policies } = configOf({ policies: [policy] });
    const objections = policyObjections(await changeSetOf(states), policies, (pattern, key) => pattern.test(key));
    expect(objections.map((each) => each.message.text)).toEqual(message ? [expect.stringMatching(message)] : []);
  });
});
