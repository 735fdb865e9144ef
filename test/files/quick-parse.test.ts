import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { isMap, isScalar, stringify } from 'yaml';
import { parseDocuments, parseInFull } from '../../src/files/yaml/parse.ts';
import { quickDocuments } from '../../src/files/yaml/quick-parse.ts';
import { renderDocument } from '../../src/files/yaml/render.ts';

const SETTINGS = {
  seed: Number(process.env.FLAGPLAN_TEST_SEED ?? 1),
  numRuns: Number(process.env.FLAGPLAN_TEST_RUNS ?? 1500),
};

/** All that reading a file goes by. */
function outline(node) {
  const { range, anchor, tag } = node ?? {};
  if (isScalar(node)) return [node.type, node.source, range.slice(0, 2), anchor, tag, /^\d/.test(node.comment ?? '')];
  const members = node?.items?.map((item) => (isMap(node) ? [outline(item.key), outline(item.value)] : outline(item)));
  return [node?.constructor.name, Boolean(node?.flow), range?.[0], anchor, tag, members];
}

function reading(documents) {
  return [...documents].map(({ contents, errors = [], warnings = [] }) => [
    outline(contents),
    [...errors, ...warnings].map(({ code }) => code),
  ]);
}

function isQuick(text) {
  const documents = quickDocuments(text);
  for (let next = documents.next(); ; next = documents.next()) if (next.done) return next.value;
}

/** Returns whether the quick parser read the whole text, so that a test can tell that it was put to work. */
function expectReadAlike(text) {
  const quick = reading(quickDocuments(text));
  const full = reading(parseInFull(text));
  expect(JSON.stringify(quick), text).toBe(JSON.stringify(isQuick(text) ? full : full.slice(0, quick.length)));
  return isQuick(text);
}

const EXAMPLES = ['shop/flags/checkout-redesign', 'shop/segments/beta-testers', 'growthbook/flags/navigation'].map(
  (name) => readFileSync(`examples/${name}.yaml`, 'utf8'),
);
const BY_HAND = `# A heading
---
kind: "Flag" # why
'key': it's
list:
- a:b
-   c: -1.5
    d: [ x y , 'a''b', "\\n", {}, ]

  # A remark
- keys:
    [
      ana,
      { id: http://a/b#c },
    ]
---
kind: Segment
`;
const MARKS = [
  ...[' ', '  ', '\n', '\n  ', '\n\n', '\t', '\u00A0', '\u0085', '\uFEFF', '\u2028', '🙂', 'a', '1', '\\'],
  ...[':', ': ', ' :', '-', '- ', '? ', ',', '[', ']', '{', '}', '"', "'", '#', ' #', ' #1', '.'],
  ...['&a ', '*a', '<<', '!a ', '|', '>', '%', '@', '`', '---', '\n---\n', '\n--- ', '\n...\n', '\n%YAML 1.2\n'],
];

const word = fc.oneof(
  { weight: 6, arbitrary: fc.constantFrom('a', 'b c', '10', '-1', 'true', 'a:b', 'é', '25%') },
  { weight: 1, arbitrary: fc.array(fc.constantFrom(...MARKS), { maxLength: 3 }).map((marks) => marks.join('')) },
);
const { map } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, word, fc.array(tie('value'), { maxLength: 3 }), tie('map')),
  map: fc.dictionary(word, tie('value'), { minKeys: 1, maxKeys: 3 }),
}));
const style = fc.record({
  indent: fc.constantFrom(1, 2, 4),
  indentSeq: fc.boolean(),
  lineWidth: fc.constantFrom(0, 20),
});
const written = fc.oneof(
  map.map(renderDocument),
  fc.tuple(map, style).map(([value, options]) => stringify(value, options)),
  fc
    .tuple(map, style)
    .map(([value, options]) => `a:\n${stringify(value, { ...options, collectionStyle: 'flow' }).replace(/^/gm, ' ')}`),
  fc.constantFrom(BY_HAND, ...EXAMPLES),
);
const slip = fc.record({ at: fc.nat(), removed: fc.nat(2), inserted: fc.constantFrom('', ...MARKS) });

it('reads the examples and a file written by hand without the yaml package', () => {
  expect([BY_HAND, ...EXAMPLES].map(expectReadAlike)).not.toContain(false);
});

it('reads any file as the yaml package does, or leaves it to the package', () => {
  let quick = 0;
  fc.assert(
    fc.property(written, fc.array(slip, { maxLength: 3 }), (original, slips) => {
      const text = slips.reduce((text, { at, removed, inserted }) => {
        const start = at % (text.length + 1);
        return text.slice(0, start) + inserted + text.slice(start + removed);
      }, original);
      quick += Number(expectReadAlike(text));
    }),
    SETTINGS,
  );
  expect(quick).toBeGreaterThan(SETTINGS.numRuns / 5);
});

it('hands the rest of a file to the yaml package, and gives each document once', () => {
  const text = 'a: 1\n---\na: 2\n---\nb: &x |\n  text\n---\nc: 3\n';
  expect([...quickDocuments(text)]).toHaveLength(1);
  expect(reading(parseDocuments(text))).toEqual(reading(parseInFull(text)));
});
