import { expect, it } from 'vitest';
import { describeJsonChange } from '../../src/model/json-diff.ts';

it.each([
  [{ retries: 3 }, { timeout: 30, retries: 5 }, 'retries from 3 to 5, adds timeout: 30'],
  [{ a: { b: 1, c: 2 } }, { a: { c: 2 } }, 'drops a.b'],
  [{ a: [1, 2] }, { a: [3, 2, 4] }, 'adds a.2: 4, a.0 from 1 to 3'],
  [{ a: [1] }, { a: { 0: 1 } }, 'a from [1] to {"0":1}'],
  [null, { a: 1 }, 'the value from null to {"a":1}'],
  [{}, { constructor: null }, 'adds constructor: null'],
  [{ a: {} }, { a: { '': 1 } }, 'adds a.: 1'],
])('from %j to %j', (before, after, text) => {
  expect(describeJsonChange(before, after).text).toBe(text);
});
