import { expect, test } from 'vitest';
import { pairVariations } from '../../src/kinds/flag/variation-identity.ts';

/** Reads `#id:name=value`, in which the id and the name are optional. */
function variations(text) {
  return text?.split(' ').map((each) => {
    const [, id, name, value] = /^(?:#(\w+):)?(\w+)?=(\d+)$/.exec(each);
    return { id, name, value: Number(value) };
  });
}

// Each pair is written as its base, desired and live values.
test.each([
  ['a reordering', 'a=1 b=2', 'b=2 a=1', 'a=1 b=2', '2/2/2 1/1/1'],
  ['a rename', 'a=1 b=2', 'c=1 b=2', 'a=1 b=2', '1/1/1 2/2/2'],
  ['a chain', 'a=1 b=2', 'a=2 b=3', 'a=1 b=2', '1/2/1 2/3/2'],
  ['a swap', 'a=1 b=2', 'a=2 b=1', 'a=1 b=2', '1/2/1 2/1/2'],
  ['a chain of ids', '#a:=1 #b:=2', '#a:=2 #b:=3', '=1 =2', '1/2/1 2/3/2'],
  ['a chain of ids that live has already', '#a:=1 #b:=2', '#a:=2 #b:=3', '=2 =3', '1/2/2 2/3/3'],
  ['a rename with a new value, by its id', '#x:a=1 b=2', '#x:c=3 b=2', 'a=1 b=2', '1/3/1 2/2/2'],
  ['a rename with a new value and no id', 'a=1 b=2', 'c=3 b=2', 'a=1 b=2', '-/3/- 2/2/2 1/-/1'],
  ['names that swap under their ids', '#x:a=1 #y:b=2', '#x:b=1 #y:a=2', 'a=1 b=2', '1/1/1 2/2/2'],
  ['the same, once it is live', '#x:a=1 #y:b=2', '#x:b=1 #y:a=2', 'b=1 a=2', '1/1/1 2/2/2'],
  ['a name that two share', 'a=1 a=2', 'a=2 a=1', 'a=1 a=2', '2/2/2 1/1/1'],
  ['a new variation with a value that another gives up', 'a=1', 'b=1 a=2', 'a=1', '-/1/- 1/2/1'],
  ['the value of a removed variation', 'a=1 b=2', 'a=2', 'a=1 b=2', '1/-/1 2/2/2'],
  ['a value edited at the vendor', 'a=1 b=2', 'a=1 b=2', 'a=2 b=3', '1/1/2 2/2/3'],
  ['a rename at the vendor and a new value in the file', 'a=1 b=2', 'a=3 b=2', 'c=1 b=2', '1/3/1 2/2/2'],
  ['no base', undefined, 'a=2 b=3', 'a=1 b=2', '-/2/1 -/3/2'],
])('pairs %s', (_, base, desired, live, expected) => {
  const pairs = pairVariations({ base: variations(base), desired: variations(desired), live: variations(live) });
  const values = pairs.map((pair) => [pair.base, pair.desired, pair.live].map((each) => each?.value ?? '-').join('/'));
  expect(values.join(' ')).toBe(expected);
});
