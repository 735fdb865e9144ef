import { expect, test } from 'vitest';
import { rollbacksAmong } from '../../../src/plan/laws/rollback.ts';
import { countryRule, flag } from '../../support/documents.ts';
import { changeSetOf } from '../states.ts';

const variations = ['none', 'v1', 'v2'].map((value) => ({ value }));
const serving = (fallthrough, rest = {}) =>
  flag('f', { enabled: true, offVariation: 'none', fallthrough, ...rest }, { variations });
const split = (rollout) => ({ rollout });
const half = split({ v1: 50, v2: 50 });
const V2_CAME_FIRST = { seniority: { production: ['"v2"', '"v1"'] } };
const target = (serve) => ({ targets: [{ serve, keys: ['ana'] }] });

test.each([
  ['back to the earlier variation', true, serving(half), serving('v1')],
  ['part of the way back', true, serving(half), serving(split({ v1: 90, v2: 10 }))],
  ['back to the off variation', true, serving(half), serving('none')],
  [
    'dropping a rule that serves the later variation',
    true,
    serving('v1', { rules: [countryRule(['NO'], 'v2')] }),
    serving('v1'),
  ],
  [
    'narrowing such a rule',
    true,
    serving('v1', { rules: [countryRule(['NO', 'SE'], 'v2')] }),
    serving('v1', { rules: [countryRule(['NO'], 'v2')] }),
  ],
  ['dropping a target', true, serving('v1', target('v2')), serving('v1')],
  ['back to what the ledger saw first', true, serving(half), serving('v2'), V2_CAME_FIRST],
  ['on to what the ledger saw last', false, serving(half), serving('v1'), V2_CAME_FIRST],
  ['on to the later variation', false, serving(half), serving('v2')],
  ['on from the off variation', false, serving(split({ none: 50, v1: 50 })), serving('v1')],
  ['to a variation that was never served', false, serving('v2'), serving('v1')],
  ['back for most and on for some', false, serving(half), serving('v1', { rules: [countryRule(['NO'], 'v2')] })],
  [
    'dropping a rule that holds contexts back',
    false,
    serving('v2', { rules: [countryRule(['NO'], 'none')] }),
    serving('v2'),
  ],
  ['a launch while the flag is off', false, serving(half, { enabled: false }), serving('v2', { enabled: false })],
  ['a launch that is named the off variation', false, serving(half), serving('v2', { offVariation: 'v2' })],
  ['a turn-on', false, serving('v1', { enabled: false }), serving('v1')],
  ['a new target', false, serving('v1'), serving('v1', target('none'))],
])('%s: %s', async (_, expected, base, desired, record = {}) => {
  const changeSet = await changeSetOf({ base, desired, record });
  const [resource] = changeSet.resources;
  expect(resource.differences).not.toEqual([]);
  expect(rollbacksAmong(resource.differences, resource, changeSet)).toEqual(expected ? resource.differences : []);
});
