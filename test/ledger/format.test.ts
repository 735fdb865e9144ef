import { expect, test } from 'vitest';
import { parse, serialise } from '../../src/ledger/format.ts';

const entry = (production, more = {}) => ({
  kind: 'flag',
  key: 'f',
  fields: {},
  environments: { production },
  ...more,
});
const ledgerOf = (...entries) => ({
  ...{ provider: 'launchdarkly', project: 'demo', folder: '', unfinished: [] },
  entries: new Map(entries.map((each, index) => [`flag/f${index}`, each])),
});

test.each([
  ['no entry', []],
  ['plain entries', [entry({ enabled: true }), entry({ enabled: false })]],
  ['fields that are behind', [entry({ enabled: true }, { fieldCommits: { 'production enabled': 'abc' } })]],
  [
    'an environment named fields',
    [{ ...entry({}), environments: { a: { enabled: true }, fields: { enabled: false } } }],
  ],
  ['an environment named environments', [{ ...entry({}), environments: { environments: {}, fields: {} } }]],
  [
    'a condition with the marks',
    [entry({ rules: [{ when: [{ condition: { environments: {}, fields: { a: 1 } } }] }] })],
  ],
  ['a text with the marks', [entry({ rules: [{ description: '},"fields":{"environments":{\n' }] })]],
  ['an earlier member with the marks', [entry({ enabled: true }, { buckets: [{ environments: {}, fields: {} }] })]],
])('a ledger with %s reads as it was written, whatever its layout', (_, entries) => {
  const ledger = ledgerOf(...entries);
  const files = serialise(ledger, false);
  for (const text of [files.ledger, JSON.stringify(JSON.parse(files.ledger), null, 2)]) {
    const read = parse({ ...files, ledger: text }, 'REF').ledger;
    expect(read).toEqual(ledger);
    expect(serialise(read, false)).toEqual(files);
  }
});

test('environments that are not JSON are reported when they are read', () => {
  const files = serialise(ledgerOf(entry({ enabled: true })), false);
  const { ledger } = parse({ ...files, ledger: files.ledger.replace('true', 'yes') }, 'REF');
  expect(() => ledger.entries.get('flag/f0').environments).toThrow('REF does not hold a readable ledger');
});
