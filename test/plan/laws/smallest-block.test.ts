// Law 6: a block is as small as its cause.
import { describe, expect, test } from 'vitest';
import { say } from '../../../src/model/sentence.ts';
import { countryRule, flag } from '../../support/documents.ts';
import { blocks } from '../../support/project.ts';
import { changeSetOf, planOf } from '../states.ts';

describe('rules merge one by one', () => {
  // A letter is a rule's name, and a digit after it stands for an edit to that rule.
  const list = (text) =>
    flag('f', {
      rules: text
        .split(' ')
        .filter(Boolean)
        .map((each) => countryRule([each], true, { description: each[0] })),
    });

  test.each([
    ['a b', 'a b1', 'u a b', 'u a b1'],
    ['a b', 'u a b1', 'u a b', 'u a b1'],
    ['a b', 'a1 b', 'a b1', 'a1 b1'],
    ['a b', 'a', 'a1 b', 'a1'],
    ['a b', 'a1 b', 'a', 'a1'],
    ['a b', 'a b n', 'u a b', 'u a b n'],
    ['a b', 'b a', 'a1 b', 'b a1'],
    ['a b', 'a1 b', 'b a', 'b a1'],
    ['a b', 'a1 b', 'u a1 b', 'drift'],
    ['a b', 'a1 b', 'a2 b', 'conflict'],
    ['a b', 'b', 'a1 b', 'conflict'],
    ['a b', 'a1 b', 'b', 'conflict'],
    ['a b', 'n a b', 'u a b', 'conflict'],
    ['a b', 'b a', 'a u b', 'conflict'],
    ['a b c', 'b a c', 'a c b', 'conflict'],
  ])('from "%s", the file says "%s" and live "%s": %s', async (base, desired, live, expected) => {
    const { resources } = await changeSetOf({ base: list(base), desired: list(desired), live: list(live) });
    const [{ verdict, after }] = resources[0].differences;
    expect(verdict === 'change' ? after.map(({ when }) => when[0].values[0]).join(' ') : verdict).toBe(expected);
  });
});

describe('blocks act on units', () => {
  const at = (percent) => ({ fallthrough: { rollout: { true: percent, false: 100 - percent } } });
  const both = (staging, production, description = 'Old') =>
    flag('f', at(production), { description, environments: { staging: at(staging) } });
  const edited = { base: both(10, 10), desired: both(50, 50, 'New') };
  const objecting = (objection) => ({
    ...edited,
    evidence: { objections: [{ level: 'error', message: say`No.`, ...objection }] },
  });
  const label = (...units) => [{ guard: 'conflict', resources: ['flag/f'], units }];

  test.each([
    ['a conflict', { ...edited, live: both(0, 10) }, ['flag/f/staging: conflict']],
    ['a conflict in the description', { ...edited, live: both(10, 10, 'Theirs') }, ['flag/f: conflict']],
    [
      'a label for staging',
      { ...edited, live: both(0, 0), allow: label('flag/f/staging') },
      ['flag/f/production: conflict'],
    ],
    [
      'a label for the description',
      { ...edited, live: both(10, 0, 'Theirs'), allow: label('flag/f') },
      ['flag/f/production: conflict'],
    ],
    [
      'an allowance for the whole flag',
      { ...edited, live: both(0, 0), allow: [{ guard: 'conflict', resources: ['flag/f'] }] },
      [],
    ],
    ['a failed test', objecting({ by: 'test', resources: ['flag/f/production'] }), ['flag/f/production: test']],
    [
      'a policy',
      objecting({ by: 'policy', resources: ['flag/f'], units: ['flag/f/production'] }),
      ['flag/f/production: policy'],
    ],
  ])('%s', async (_, states, expected) => {
    expect(blocks(await planOf(states))).toEqual(expected);
  });

  test('a failed test holds up a new value, which every environment would serve', async () => {
    const limit = (value) =>
      flag(
        'f',
        { fallthrough: 'a' },
        {
          variations: [
            { name: 'a', value },
            { name: 'b', value: 0 },
          ],
        },
      );
    const objections = [{ by: 'test', level: 'error', resources: ['flag/f/production'], message: say`No.` }];
    expect(blocks(await planOf({ base: limit(1), desired: limit(2), evidence: { objections } }))).toEqual([
      'flag/f: test',
    ]);
  });
});
