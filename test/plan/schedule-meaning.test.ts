// A milestone is new only if it asks for something that the schedule did not ask for at that moment.
import { expect, test } from 'vitest';
import { kindNamed } from '../../src/kinds/index.ts';
import { newInMeaning } from '../../src/plan/schedule/meaning.ts';

const [YES, NO] = [{ variation: 'true' }, { variation: 'false' }];
const [ALL, HALF] = [{ rollout: { true: 100_000 } }, { rollout: { true: 50_000, false: 50_000 } }];
const rule = (description, serve = NO, segment = description) => ({
  description,
  when: [{ segments: [segment] }],
  serve,
});
const sets = (fields, at = 1) => ({ at, fields });
const serves = (name, serve) => ({ at: 1, fields: {}, rule: { name, settings: { serve } } });
const unit = (schedule, rules = [rule('a'), rule('b')]) => ({ enabled: false, fallthrough: NO, rules, schedule });

const [TURN_ON, TO_ALL] = [sets({ enabled: true }), sets({ fallthrough: YES })];
const [JOINED, RULE_A] = [sets({ enabled: true, fallthrough: YES }), unit([serves('a', YES)])];

test.each([
  ['a renamed rule', RULE_A, unit([serves('c', YES)], [rule('c', NO, 'a'), rule('b')]), 0],
  ["an edit to its rule's condition", RULE_A, unit([serves('a', YES)], [rule('a', NO, 'x')]), 0],
  ['a rule renamed in a list', unit([sets({ rules: [rule('a')] })]), unit([sets({ rules: [rule('c', NO, 'a')] })]), 0],
  ["one rule's edit as a whole list", RULE_A, unit([sets({ rules: [rule('a', YES), rule('b')] })]), 0],
  ['a variation as a rollout', unit([TO_ALL]), unit([sets({ fallthrough: ALL })]), 0],
  ["a rule's variation as a rollout", RULE_A, unit([serves('a', ALL)]), 0],
  ['two milestones joined', unit([TURN_ON, TO_ALL]), unit([JOINED]), 0],
  ['a field taken out', unit([JOINED]), unit([TO_ALL]), 0],
  ['a field put in', unit([TO_ALL]), unit([JOINED]), 1],
  ['another moment', unit([TO_ALL]), unit([sets({ fallthrough: YES }, 2)]), 1],
  ['another share', unit([TO_ALL]), unit([sets({ fallthrough: HALF })]), 1],
  ['another rule', RULE_A, unit([serves('b', YES)]), 1],
  ['a renamed rule with another share', RULE_A, unit([serves('c', HALF)], [rule('c', NO, 'a')]), 1],
])('%s', (_, before, after, count) => {
  expect(newInMeaning(kindNamed('flag'), before, after)).toHaveLength(count);
});
