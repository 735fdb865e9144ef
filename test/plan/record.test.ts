import { expect, test } from 'vitest';
import { diff } from '../../src/plan/diff/index.ts';
import { recordOf } from '../../src/plan/record.ts';
import { flag, segment } from '../support/documents.ts';
import { changeSetOf } from './states.ts';

const named = (description) => flag('f', {}, { description });
const describing = (description) => ({ fields: { description } });
const CHANGE = { base: named('old'), desired: named('new') };

test.each([
  ['a written change', CHANGE, 'written', describing('new')],
  ['a change that was not written', CHANGE, 'cleared', describing('old')],
  ['a blocked conflict', { ...CHANGE, live: named('ui') }, 'blocked', describing('old')],
  ['drift', { base: named('old'), desired: named('old'), live: named('ui') }, 'blocked', describing('old')],
  [
    'a resource that is in sync and has no record',
    { desired: named('same'), live: named('same') },
    'blocked',
    describing('same'),
  ],
  ['a blocked takeover', { desired: named('new'), live: named('ui') }, 'blocked', { unadopted: ['flag/f'] }],
  ['a creation that was not written', { desired: named('new') }, 'cleared', undefined],
  ['a flag that was archived', { base: named('old') }, 'written', { removed: true, fields: { archived: true } }],
  ['a flag that is still to be archived', { base: named('old') }, 'blocked', { fields: { archived: false } }],
  ['a segment that was deleted', { base: segment('s') }, 'written', undefined],
  ['a resource that is no longer managed', { ...CHANGE, unmanaged: ['flag/f'] }, 'blocked', undefined],
])('the record after %s', async (_, states, progress: any, expected) => {
  const { resources, input } = await changeSetOf(states);
  const record = recordOf(resources[0], input, () => progress);
  if (expected) expect(record).toMatchObject(expected);
  else expect(record).toBeUndefined();
});

test('a flag that was never adopted whole is not archived when its file goes', async () => {
  const { input } = await changeSetOf({ base: named('old') });
  const records = new Map([...input.base.records].map(([key, each]) => [key, { ...each, unadopted: ['flag/f'] }]));
  expect(diff(input).steps).toHaveLength(1);
  expect(diff({ ...input, base: { ...input.base, records } }).steps).toEqual([]);
});

test('a new flag whose targeting was not written keeps that environment marked', async () => {
  const { resources, input } = await changeSetOf({ desired: flag('f', { enabled: true }) });
  const record = recordOf(resources[0], input, ({ environment }) => (environment ? 'cleared' : 'written'));
  expect(record).toMatchObject({ unborn: ['production'], environments: { production: { enabled: false } } });
});
