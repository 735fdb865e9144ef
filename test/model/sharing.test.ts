import { expect, test } from 'vitest';
import { shareRepeats } from '../../src/model/sharing.ts';

test('environments share what they repeat, and read as before, down to the order of keys', () => {
  const text = JSON.stringify({
    a: { enabled: true, rules: [{ x: 1, y: [2] }] },
    b: { enabled: true, rules: [{ x: 1, y: [2] }] },
    c: { enabled: false, rules: [{ x: 1, y: [2] }] },
    d: { enabled: false, rules: [{ y: [2], x: 1 }] },
    e: { enabled: false, rules: [{ y: { 0: 2 }, x: 1 }] },
    f: { enabled: false, rules: [{ y: { 0: 2 } }] },
    g: { enabled: false, rules: [] },
    h: { enabled: false },
  });
  const shared = shareRepeats(JSON.parse(text));
  expect(JSON.stringify(shared)).toBe(text);
  expect(shared.b).toBe(shared.a);
  expect(shared.c.rules).toBe(shared.a.rules);
});
