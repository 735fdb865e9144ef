import { expect, test } from 'vitest';
import { flag, segment } from '../../support/documents.ts';
import { planOf } from '../states.ts';

const members = (key, ...keys) => segment(key, { included: [{ keys }] });
const to = (key, serve: unknown = true, ...more) => ({ when: [{ segment: key }, ...more], serve });
const ruled = (rules, rest = {}, key = 'f') => flag(key, { enabled: true, fallthrough: false, rules, ...rest });
const inNorway = { attribute: 'country', in: ['NO'] };
const share = (percent) => ({ rollout: { true: percent, false: 100 - percent } });
const after = (parent, rest = {}) =>
  ruled([], { fallthrough: true, prerequisites: parent ? [{ flag: parent, serves: true }] : [], ...rest });
const parent = (fallthrough, rest = {}) => ruled([], { fallthrough, ...rest }, 'p');
const plans = (pro, targets) => {
  const variations = [
    { name: 'free', value: 10 },
    { name: 'pro', value: pro },
  ];
  return flag(
    'f',
    {
      enabled: true,
      fallthrough: 'free',
      offVariation: 'free',
      targets: targets.map((key) => ({ serve: 'pro', keys: [key] })),
    },
    { variations },
  );
};

const short = (id) => id.replace(/^\w+\/|\/production|#(targeting|write)/g, '');

/** The steps in order, each followed by those that it waits for, and by "!" if it warns of a third value. */
async function orderOf(base, desired) {
  const { steps } = await planOf({ base, desired });
  return steps
    .map(({ id, needs, lines }) => {
      const warns = lines.some(({ text, danger }) => danger && text.includes('third value'));
      return `${short(id)}${needs.length > 0 ? `(${needs.map(short).join()})` : ''}${warns ? '!' : ''}`;
    })
    .join(' ');
}

test.each([
  [
    'a segment waits for the flag that stops using it',
    [members('a', 'x'), ruled([to('a')])],
    [members('a', 'x', 'y'), ruled([])],
    'f a(f)',
  ],
  [
    'a flag waits for the segment that it starts to use',
    [members('a', 'x', 'y'), ruled([])],
    [members('a', 'x'), ruled([to('a')])],
    'a f(a)',
  ],
  [
    'a segment that narrows need not wait for the flag that drops it',
    [members('a', 'x', 'y'), ruled([to('a')])],
    [members('a', 'x'), ruled([])],
    'a f',
  ],
  [
    'a rule narrows before its segment widens',
    [members('a', 'x'), ruled([to('a')])],
    [members('a', 'x', 'y'), ruled([to('a', true, inNorway)])],
    'f a(f)',
  ],
  [
    'a share shrinks before its segment widens',
    [members('a', 'x'), ruled([to('a', share(50))])],
    [members('a', 'x', 'y'), ruled([to('a', share(10))])],
    'f a(f)',
  ],
  [
    'a share and its segment both grow',
    [members('a', 'x'), ruled([to('a', share(10))])],
    [members('a', 'x', 'y'), ruled([to('a', share(50))])],
    'a f(a)',
  ],
  [
    'a member joins one segment before leaving another',
    [members('a', 'x', 'y'), members('b', 'z'), ruled([to('a'), to('b')])],
    [members('a', 'x'), members('b', 'z', 'y'), ruled([to('a'), to('b')])],
    'b a(b)',
  ],
  [
    'members who trade segments have no safe order',
    [members('a', 'x'), members('b', 'y'), ruled([to('a'), to('b')])],
    [members('a', 'y'), members('b', 'x'), ruled([to('a'), to('b')])],
    'a b!',
  ],
  [
    'a nested segment waits too',
    [members('a', 'x'), segment('b', { rules: [{ when: [{ segment: 'a' }] }] }), ruled([to('b')])],
    [members('a', 'x', 'y'), segment('b', { rules: [] }), ruled([to('b')])],
    'b a(b)',
  ],
  [
    'only the segment that is unsafe waits',
    [members('a', 'x'), members('b', 'y', 'z'), ruled([to('a'), to('b')])],
    [members('a', 'x', 'w'), members('b', 'y'), ruled([])],
    'f a(f) b',
  ],
  [
    'a segment waits for a turn-off',
    [members('a', 'x'), ruled([to('a')])],
    [members('a', 'x', 'y'), ruled([to('a')], { enabled: false })],
    'f#turn-off a(f#turn-off)',
  ],
  [
    'new rules wait for the turn-off that hides them',
    [ruled([])],
    [ruled([{ when: [inNorway], serve: true }], { enabled: false })],
    'f#turn-off f(f#turn-off)',
  ],
  [
    'a flag that stays off holds nothing',
    [members('a', 'x'), ruled([to('a')], { enabled: false })],
    [members('a', 'x', 'y'), ruled([], { enabled: false })],
    'a f',
  ],
  [
    'a prerequisite closes after the flag has dropped it',
    [parent(true), after('p')],
    [parent(false), after(undefined)],
    'f p(f)',
  ],
  [
    'a prerequisite opens before a flag gains it',
    [parent(false), after(undefined)],
    [parent(true), after('p')],
    'p f(p)',
  ],
  [
    'a turn-off goes first although a dependant suffers',
    [parent(true), after('p')],
    [parent(true, { enabled: false }), after(undefined)],
    'p#turn-off f!',
  ],
  ['a value is edited before contexts come to it', [plans(100, [])], [plans(150, ['x'])], 'f#prepare f(f#prepare)'],
  ['a value is edited after contexts have left it', [plans(100, ['x'])], [plans(150, [])], 'f f#prepare(f)'],
  [
    'contexts that come to an edited value and leave it have no safe order',
    [plans(100, ['x'])],
    [plans(150, ['y'])],
    'f#prepare f(f#prepare)!',
  ],
  [
    'a segment waits for the flag that is archived',
    [members('a', 'x'), ruled([to('a')])],
    [members('a', 'x', 'y')],
    'f#remove a(f#remove)',
  ],
  [
    'a flag cannot be restored without its old targeting',
    [{ ...ruled([], { fallthrough: true }), archived: true }],
    [ruled([])],
    'f#prepare f(f#prepare)!',
  ],
  [
    'a flag that is restored is on until it is turned off',
    [{ ...ruled([], { fallthrough: true }), archived: true }],
    [ruled([], { fallthrough: true, enabled: false })],
    'f#prepare f#turn-off(f#prepare)!',
  ],
])('%s', async (_, base, desired, expected) => {
  expect(await orderOf(base, desired)).toBe(expected);
});

test('a step is held up by the blocked step that it waits for', async () => {
  const { steps } = await planOf({
    base: [members('a', 'x'), ruled([to('a')])],
    live: [members('a', 'x'), ruled([to('a', share(50))])],
    desired: [members('a', 'x', 'y'), ruled([])],
  });
  expect(steps.map(({ blocks }) => blocks.map(({ by }) => by))).toEqual([['conflict'], ['dependency']]);
});
