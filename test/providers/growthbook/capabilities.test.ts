import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CAPABILITIES } from '../../../src/providers/growthbook/capabilities.ts';
import { growthBookProject } from './support.ts';

const OUTCOMES = { refused: 'Error', 'file-only': 'File only', differs: 'Differs' };
const DOCS = new URL('../../../docs/growthbook.md', import.meta.url);

// `npx vitest run growthbook-capabilities --update` writes the table anew.
test('the table in the docs is the one that the capabilities give', async () => {
  const rows = CAPABILITIES.map(
    ({ subject, support, fact, wayOut = '' }) =>
      `| ${subject} | ${OUTCOMES[support]} | ${`${fact} ${wayOut}`.trim()} |`,
  );
  const table = ['| In a file | Result | Why |', '| --- | --- | --- |', ...rows].join('\n');
  const [before, after, ...others] = readFileSync(DOCS, 'utf8').split(
    /(?<=<!-- prettier-ignore-start -->)[^]*(?=<!-- prettier-ignore-end -->)/,
  );
  expect([typeof after, others]).toEqual(['string', []]);
  await expect(`${before}\n${table}\n${after}`).toMatchFileSnapshot(DOCS.pathname);
});

async function diagnosticsOf(text) {
  const project = await growthBookProject();
  project.write({ 'all.yaml': text });
  const { diagnostics } = await project.validate().catch((error) => error);
  return diagnostics
    .map(({ severity, place, message }) => `${place.line} ${severity}: ${message}`)
    .sort((a, b) => parseInt(a) - parseInt(b));
}

test('what GrowthBook cannot do is an error, and what it does differently a warning, each on its line', async () => {
  const text = `kind: Flag
key: checkout
name: Checkout
environments:
  staging:
    offVariation: false
    prerequisites:
      - { flag: parent, serves: false }
    targets:
      - { serve: true, keys: [ana], until: 2099-01-01 }
    rules:
      - when:
          - { attribute: country, in: [SE] }
          - { attribute: version, semVerLessThan: 2.0.0 }
        serve: { rollout: { true: 5, false: 95 }, contextKind: org }
  production: {}
---
kind: Segment
key: beta
rules:
  - when: [{ condition: { age: { $over: 3 } } }]
    weight: 50
  - when: [{ condition: {} }]
---
kind: AIConfig
key: bot
---
kind: Flag
key: parent
`;
  expect(await diagnosticsOf(text)).toEqual(
    [
      /^3 warning: .*no display name.* name stays in the file only/,
      /^6 warning: .*no off variation/,
      /^8 error: .*serves true/,
      /^(9|10) error: .*no expiring targets/,
      /^14 warning: .*below 2.0.0/,
      /^15 warning: .*whole name/,
      /^16 error: .*same in every environment/,
      /^21 warning: .*unknown or misused operator/,
      /^22 error: .*cannot hold a percentage/,
      /^23 error: .*matches everyone/,
      /^2[56] error: .*no AI configs/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test('a field that stays in the files is named once, and a difference five times, with a count of the rest', async () => {
  const fields = 'temporary: true\ndeprecated: true\nmaintainer: { team: a }\n';
  const flags = Array.from({ length: 8 }, (_, index) => `kind: Flag\nkey: f${index}\n${fields}`);
  expect(await diagnosticsOf(flags.join('---\n'))).toEqual(
    [
      /^3 .*temporary stays in the file only.* 7 more places/,
      /^4 .*deprecated stays in the file only.* 7 more places/,
      ...Array(4).fill(/team:KEY\.$/),
      /team:KEY.* 3 more places/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});
