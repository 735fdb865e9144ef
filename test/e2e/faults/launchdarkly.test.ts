import { expect, test } from 'vitest';
import { faultMatrix } from './matrix.ts';

const stage = faultMatrix('launchdarkly');

test('the undisturbed apply, by which every case is judged, makes the whole change', () => {
  const inProduction = (production, rest = {}) => [{ environments: { production }, ...rest }];
  const rule = (op, value, variation = 0) => ({ clauses: [{ op, values: [value] }], variation });
  expect(stage.applied).toMatchObject({
    'flag/kill': inProduction({ on: false }),
    'flag/launch': inProduction({ on: true }),
    'segment/beta': [{ description: 'Testers', included: ['ana', 'bo'] }],
    'flag/gated': inProduction({ rules: [rule('in', 'SE'), rule('segmentMatch', 'beta')] }),
    'flag/fresh': inProduction({ on: true, targets: [{ values: ['ana'] }], rules: [rule('in', 'DK')] }),
    'flag/ramp': inProduction({ fallthrough: { rollout: { variations: [{ weight: 25_000 }, { weight: 75_000 }] } } }),
    'flag/theme': inProduction(
      { rules: [rule('in', 'NO', 2)] },
      { variations: [{ value: 'light' }, { value: 'dark' }, { value: 'blue' }] },
    ),
    'flag/notes': [{ description: 'Reworded', tags: ['one', 'two'] }],
    'flag/old': [{ archived: true }],
    'member/cy@example.com': [{ role: 'reader' }],
    'team/payments': [{ members: { totalCount: 2 } }],
    'ai-config/bot': [{ variations: [{ version: 2, messages: [{ content: 'Be very brief.' }] }] }],
  });
  expect(stage.applied).not.toHaveProperty(['segment/legacy']);
});
