import { describe, expect, test } from 'vitest';
import { diff } from '../../src/plan/diff/index.ts';
import { countryRule, flag, segment } from '../support/documents.ts';
import { changeSetOf, inputOf, verdicts } from './states.ts';

const at = (percent) => flag('f', { fallthrough: { rollout: { true: percent, false: 100 - percent } } });
const tagged = (...tags) => flag('f', {}, { tags });
const targeting = (...keys) => flag('f', { targets: [{ serve: true, keys }] });
const inSegment = (key) => ({ rules: [{ when: [{ segment: key }], serve: true }] });
const requiring = (key) => ({ prerequisites: [{ flag: key, serves: true }] });

describe('the verdict on a field', () => {
  test.each([
    ['nothing moved', { base: at(10), desired: at(10), live: at(10) }, []],
    ['both moved to the same value', { base: at(10), desired: at(50), live: at(50) }, []],
    ['the file moved', { base: at(10), desired: at(50), live: at(10) }, ['change: production fallthrough']],
    ['live moved', { base: at(10), desired: at(10), live: at(50) }, ['drift: production fallthrough']],
    ['both moved', { base: at(10), desired: at(50), live: at(5) }, ['conflict: production fallthrough']],
    ['there is no record', { desired: at(50), live: at(10) }, ['takeover: production fallthrough']],
    ['there is no record, and no difference', { desired: at(10), live: at(10) }, []],
    [
      'the file gains the field',
      { base: flag('f'), desired: at(50), live: at(10) },
      ['change: production fallthrough'],
    ],
    ['the file drops the field', { base: at(10), desired: flag('f'), live: at(50) }, []],
    [
      'the file ignores the field',
      { base: flag('f'), desired: flag('f', { enabled: true, ignore: ['enabled'] }), live: flag('f') },
      [],
    ],
    [
      'the file gains rules that would replace a live one',
      { base: flag('f', { ignore: ['rules'] }), desired: flag('f'), live: flag('f', { rules: [countryRule(['SE'])] }) },
      ['takeover: production rules'],
    ],
    [
      'the order of values in a clause differs',
      {
        base: flag('f'),
        desired: flag('f', { rules: [countryRule(['SE', 'NO'])] }),
        live: flag('f', { rules: [countryRule(['NO', 'SE'])] }),
      },
      [],
    ],
    [
      'each side added an item to a set',
      { base: tagged('a'), desired: tagged('a', 'file'), live: tagged('a', 'ui') },
      ['change: tags file', 'drift: tags ui'],
    ],
    [
      'each side removed a target',
      { base: targeting('ana', 'bo'), desired: targeting('ana'), live: targeting('bo') },
      ['drift: production targets user:ana', 'change: production targets user:bo'],
    ],
    [
      'the vendor cannot store the field',
      { base: tagged('a'), desired: tagged('b'), capabilities: { fileOnly: { flag: ['tags'] } } },
      [],
    ],
    ['the unit is unmanaged', { base: at(10), desired: at(50), unmanaged: ['flag/f/production'] }, []],
    ['the unit is out of scope', { base: at(10), desired: at(50), only: ['flag/f/staging'] }, []],
  ])('%s', async (_, states, expected) => {
    expect(verdicts(await changeSetOf(states))).toEqual(expected);
  });

  test('a change that an unfinished apply may have made is a conflict', async () => {
    const input = await inputOf({ base: flag('f', { enabled: false }), desired: flag('f', { enabled: true }) });
    input.base.uncertainWrites.set('flag/f', new Set([JSON.stringify(['production', 'enabled', null])]));
    expect(verdicts(diff(input))).toEqual(['conflict: production enabled']);
  });
});

describe('the verdict on existence', () => {
  const archived = { ...at(10), archived: true };
  test.each([
    ['a new file', { desired: at(10) }, 'change: exists'],
    ['a flag whose file is gone', { base: at(10) }, 'change: archived'],
    ['a segment whose file is gone', { base: segment('s') }, 'change: production exists'],
    ['a deletion at the vendor', { base: at(10), desired: at(10), live: [] }, 'drift: exists'],
    [
      'a deletion at the vendor and an edit in the file',
      { base: at(10), desired: at(50), live: [] },
      'conflict: exists',
    ],
    ['archiving at the vendor', { base: at(10), desired: at(10), live: archived }, 'drift: archived'],
    [
      'archiving at the vendor and an edit in the file',
      { base: at(10), desired: at(50), live: archived },
      'conflict: archived',
    ],
    ['a live flag with no file and no record', { live: at(10) }, undefined],
    ['a flag that is gone from both', { base: at(10), live: [] }, undefined],
  ])('%s', async (_, states, expected) => {
    expect(verdicts(await changeSetOf(states))[0]).toBe(expected);
  });
});

describe('the steps, in the order of writing', () => {
  const both = (key, own) => flag(key, own, { environments: { staging: own } });
  test.each([
    [
      'a turn-off is a step of its own, and goes first',
      {
        base: [flag('a', {}, { tags: [] }), flag('z', { enabled: true })],
        desired: [flag('a', {}, { tags: ['x'] }), flag('z', { enabled: false, fallthrough: false })],
      },
      ['flag/z/production#turn-off', 'flag/a#update', 'flag/z/production#targeting'],
    ],
    [
      'production is turned off first',
      { base: both('f', { enabled: true }), desired: both('f', { enabled: false }) },
      ['flag/f/production#turn-off', 'flag/f/staging#turn-off'],
    ],
    [
      'production is turned on last',
      { base: both('f', { enabled: false }), desired: both('f', { enabled: true }) },
      ['flag/f/staging#targeting', 'flag/f/production#targeting'],
    ],
    [
      'a segment is created before the rule that names it',
      { base: flag('f'), desired: [flag('f', inSegment('s')), segment('s')] },
      ['segment/s/production#create', 'flag/f/production#targeting'],
    ],
    [
      'a segment is removed after the rule that named it',
      { base: [flag('f', inSegment('s')), segment('s')], desired: flag('f') },
      ['flag/f/production#targeting', 'segment/s/production#remove'],
    ],
    [
      'a prerequisite is written before the flag that requires it',
      {
        base: [flag('a'), flag('z', { enabled: false })],
        desired: [flag('a', requiring('z')), flag('z', { enabled: true })],
      },
      ['flag/z/production#targeting', 'flag/a/production#targeting'],
    ],
    [
      'one step spans the environments where one request does',
      {
        base: both('f', { enabled: false }),
        desired: both('f', { enabled: true }),
        capabilities: { writesWholeResources: true },
      },
      ['flag/f#write'],
    ],
    ['drift gets no step', { base: at(10), desired: at(10), live: at(50) }, []],
    [
      'drift gets a step when it is reverted',
      { base: at(10), desired: at(10), live: at(50), revertDrift: true },
      ['flag/f/production#targeting'],
    ],
    [
      'what the vendor cannot create gets no step',
      {
        desired: { kind: 'Member', email: 'ana@example.com' },
        capabilities: { cannotCreate: { member: 'Invite them.' } },
      },
      [],
    ],
  ])('%s', async (_, states, expected) => {
    expect((await changeSetOf(states)).steps.map(({ id }) => id)).toEqual(expected);
  });
});

describe('refusals', () => {
  test.each([
    [
      'a rule names a missing segment',
      { base: flag('f'), desired: flag('f', inSegment('s')) },
      /segment s, which does not exist/,
    ],
    [
      'a segment that a live flag uses is removed',
      { base: segment('s'), live: [segment('s'), flag('f', inSegment('s'))] },
      /still used by flag\/f\/production/,
    ],
    [
      'a prerequisite closes a cycle through live',
      {
        base: flag('a'),
        desired: flag('a', requiring('b')),
        live: [flag('a'), flag('b', { prerequisites: [{ flag: 'a', serves: true }] })],
      },
      /closes a cycle/,
    ],
    [
      'a fixed field changes',
      { base: segment('s', { unbounded: false }), desired: segment('s', { unbounded: true }) },
      /set at creation/,
    ],
  ])('%s', async (_, states, reason) => {
    const { refusals } = await changeSetOf(states);
    expect([...refusals.values()].flat().map((each) => each.reason.text)).toEqual([expect.stringMatching(reason)]);
  });

  test('a reference that is broken at the vendor already is only a warning', async () => {
    const broken = flag('f', inSegment('s'));
    const { refusals, warnings } = await changeSetOf({ base: broken, desired: broken });
    expect([refusals.size, warnings.map(({ address }) => address)]).toEqual([0, ['flag/f/production']]);
  });
});

describe('what must be read', () => {
  test.each([
    ['nothing, for no steps', { base: flag('f', inSegment('s')), desired: flag('f', inSegment('s')) }, [], []],
    ['what a step refers to', { base: flag('f'), desired: flag('f', inSegment('s')) }, [], ['segment/s/production']],
    ['every kind that could use a removed segment', { base: segment('s') }, ['flag', 'segment'], []],
  ])('%s', async (_, states, kinds, addresses) => {
    const { reads } = await changeSetOf(states);
    expect(reads.lists.map(({ kind }) => kind).sort()).toEqual(kinds);
    expect(reads.addresses.filter((address) => address !== 'flag/f')).toEqual(addresses);
  });

  test('a second diff repeats only the resources that a new read bears on', async () => {
    const documents = [flag('alone'), flag('child', requiring('parent')), flag('parent', { enabled: false })];
    const input = await inputOf({ base: documents, desired: documents });
    const first = diff(input);
    const reread = (await inputOf({ live: flag('parent', { enabled: true }) })).live.resources;
    const second = diff(
      { ...input, live: { ...input.live, resources: new Map([...input.live.resources, ...reread]) } },
      first,
    );

    expect(second.resources.filter((each) => first.resources.includes(each)).map(({ address }) => address)).toEqual([
      'flag/alone',
    ]);
    expect(verdicts(second)).toEqual(['drift: production enabled']);
  });
});
