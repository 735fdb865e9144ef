import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import markdownIt from 'markdown-it';
import { describe, expect, it } from 'vitest';
import { addressOf } from '../../src/model/address.ts';
import { stressed } from '../../src/model/comparison.ts';
import { say } from '../../src/model/sentence.ts';
import type { ApplyResult, DriftReport, Plan } from '../../src/plan/types.ts';
import * as report from '../../src/report/index.ts';
import { driftReport, planOf, step } from './samples.ts';

// Our own words never hold this one, so it shows where foreign text has got to.
const MARK = 'QZX';
const fragments = [
  ...['`', '``', '```', '`'.repeat(90), '~~~', '|', '\\', '*', '_', '"', "'", '"]', ')', '$', '%%', ' ', '    '],
  ...['\n', '\n\n', '\r', '\r\n', '\t', '\0', '\x1b[31m', '\x9b', '\x85', '\u2028', '\u202e', '\u2066', '\ud800'],
  ...['@octocat', '#1', 'fixes #1', 'GH-1', 'https://example.com/', '[a](b)', '<img src=x>', '</details>', '-->'],
  ...[':', '::', '::error::', '#', '##', '[', '##[error]', '😀', 'x'.repeat(400), MARK],
];
const hostile = fc.array(fc.constantFrom(...fragments), { maxLength: 8 }).map((parts) => parts.join(''));
const runs = { seed: 20270115, numRuns: 100 };

function planWith(a: string, b: string): Plan {
  const address = addressOf({ kind: 'flag', key: a }, b.replaceAll('/', ''));
  const message = say`${a}${b} and ${b}: ${a}`;
  const place = { file: a, line: 1, column: 1 };
  const link = `https://app.example.com/${a}`;
  const line = { ...message, rollout: { after: [{ label: a, percent: 100 }] }, diff: [`+${a}`, ` ${b}`] };
  const served = [{ environment: b, before: message, after: stressed('off', say`, ${message}`), detail: message }];
  const crowd = (name: string, event?) =>
    Array.from({ length: 7 }, (_, index) =>
      step(addressOf({ kind: 'flag', key: `${name}${index}${a}` }), [], {
        served: served.map((row) => ({ ...row, event })),
        templates: [a],
      }),
    );
  return planOf(
    [
      ...crowd('folded'),
      ...crowd('in-view', 'turn-off'),
      ...crowd('listed').map((each) => ({ ...each, served: undefined, lines: [message] })),
      step(address, [line], {
        blocks: [{ by: 'conflict', reason: message, place }],
        requests: [{ method: 'PATCH', path: a, body: { [a]: b } }],
      }),
      step(addressOf({ kind: 'segment', key: b }), [{ ...line, environment: a, danger: true }], {
        approval: { status: 'pending', id: b, link },
      }),
      step('flag/calm', [{ ...message, environment: b }], { approval: { status: 'approved', link: b } }),
    ],
    {
      scope: { only: [a], revertDrift: false },
      drift: [
        { address, changes: [], lines: [line], history: [{ at: 0, actor: a, summary: b, comment: a, toggled: false }] },
      ],
      impact: [{ address, lines: [line], warnings: [message], reaches: [{ from: address, to: 'flag/calm' }] }],
      objections: [{ by: 'test', level: 'warning', resources: [address], message, place }],
      withdrawals: [{ address, id: a, link }],
      notes: [{ level: 'info', message }],
      diagnostics: [{ severity: 'warning', message: a, hint: b, place }],
    },
  );
}

function resultOf(plan: Plan, text: string): ApplyResult {
  const detail = say`${text}`;
  const outcomes = plan.steps.map(({ id, address }) => ({ step: id, address, status: 'failed' as const, detail }));
  return { plan, outcomes, recorded: true, notes: plan.notes };
}

function driftOf({ drift }: Plan): DriftReport {
  return { ...driftReport, drift, unfiled: drift.map(({ address }) => address) };
}

function markdownOf(a: string, b: string, limit?: number): string[] {
  const plan = planWith(a, b);
  const options = { limit, directory: b, summaryUrl: 'https://app.example.com/run' };
  return [
    report.planMarkdown(plan, options),
    report.applyMarkdown(resultOf(plan, a), options),
    report.driftMarkdown(driftOf(plan), options),
    report.diagnosticsMarkdown(plan.diagnostics, options),
  ];
}

/** What is left outside fenced blocks, code spans and our links, by the rules of CommonMark. */
function prose(markdown: string): string {
  let fence: { indent: string; ticks: string } | undefined;
  const outside = markdown.split('\n').filter((row) => {
    if (!fence) {
      const [, indent, ticks] = /^( *)(`{3,})[^`]*$/.exec(row) ?? [];
      if (ticks) fence = { indent, ticks };
      return !fence;
    }
    expect(row.startsWith(fence.indent), 'a row that would leave its list, and so its fence').toBe(true);
    if (/^`+$/.test(row.trim()) && row.trim().length >= fence.ticks.length) fence = undefined;
    return false;
  });
  expect(fence, 'an open fence').toBeUndefined();
  return outside
    .join('\n')
    .replace(/(?<!`)(`{1,80})(?!`).*?(?<!`)\1(?!`)/g, '')
    .replace(/\[[\w ]+\]\(https:\/\/(app\.)?example\.com\/[^\s()<>`\\]*\)/g, '');
}

function expectSafeInALog(output: string) {
  expect(output).not.toMatch(/(?!\n)[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/u);
  expect(output).not.toMatch(/^\s*::|##\[/m);
}

describe('hostile text', () => {
  it('stays inside code in Markdown, which fits any limit with its markup whole', () => {
    const limits = fc.option(fc.integer({ min: 0, max: 5000 }), { nil: undefined });
    fc.assert(
      fc.property(hostile, hostile, limits, (a, b, limit) => {
        for (const markdown of markdownOf(a + MARK + b, b, limit)) {
          expect(Buffer.byteLength(markdown)).toBeLessThanOrEqual(limit ?? 65_536);
          expectSafeInALog(markdown);
          const rest = prose(markdown)
            .replace(/^<details><summary>[\w ]+<\/summary>$([^]*?)^<\/details>$/gm, '$1')
            .replace(/<details><summary>Show them<\/summary>(.*?)<\/details>|<br>|<\/?(b|sub)>/g, '$1')
            .replace(/^\|.*\|$/gm, (row) => row.replaceAll('|', ''))
            .replace(/^#+ /gm, '');
          expect(rest).not.toMatch(new RegExp(`${MARK}|[\`@#<|[\\\\]|https:`));
          // A table is cut into cells before its code spans are found, so a real parser judges it too.
          const html = markdownIt({ html: true }).render(markdown);
          expect(html.replace(/<code[^>]*>[^<]*<\/code>|<a href="[^"]*">/g, '')).not.toMatch(
            new RegExp(`${MARK}|<img`),
          );
        }
      }),
      runs,
    );
  });

  it('cannot leave its label in a graph', () => {
    fc.assert(
      fc.property(hostile, (key) => {
        const [, graph] = /```mermaid\n([^]*?)\n```/.exec(markdownOf(key, 'production')[0]) ?? [];
        expect(graph).toMatch(
          /^flowchart LR\n {2}n0\["flag ([\w .·…-]|#95;)*"\]\n {2}n1\["flag calm"\]\n {2}n0 --> n1$/,
        );
      }),
      { ...runs, numRuns: 50 },
    );
  });

  it('is obeyed by neither a terminal nor a runner, at any width', () => {
    fc.assert(
      fc.property(hostile, hostile, fc.integer({ min: 1, max: 120 }), (a, b, width) => {
        const plan = planWith(a, b);
        const options = { colour: false, width, directory: b, requests: true };
        expectSafeInALog(report.planText(plan, options));
        expectSafeInALog(report.applyText(resultOf(plan, a), options));
        expectSafeInALog(report.driftText(driftOf(plan), options));
        expectSafeInALog(report.diagnosticsText(plan.diagnostics, options));
        expectSafeInALog(report.sentenceText(say`${a}${b}`, options));
        expectSafeInALog(report.inert(a));
        expect(stripVTControlCharacters(report.inert(b))).toBe(report.inert(b));
      }),
      runs,
    );
  });

  it('comes back the same from JSON that holds no command', () => {
    fc.assert(
      fc.property(hostile, hostile, (a, b) => {
        const plan = planWith(a, b);
        const json = report.planJson(plan);
        expectSafeInALog(json);
        expect(json).not.toContain('::');
        expect(JSON.parse(json)).toEqual(plan);
      }),
      runs,
    );
  });
});

describe('inert', () => {
  it.each([
    ['a colour code', '\x1b[31mred', '\\u001b[31mred'],
    ['a bidi override', 'a\u202eb', 'a\\u202eb'],
    ['a command', 'one\r\n  ::error::two', 'one\n  :\\:error::two'],
    ['an old command', 'a ##[error]b', 'a ##\\[error]b'],
    ['ordinary text', 'arn:aws:iam::1 Grüße 👩‍💻', 'arn:aws:iam::1 Grüße 👩‍💻'],
  ])('%s', (_, text, expected) => expect(report.inert(text)).toBe(expected));
});

describe('inline Markdown', () => {
  it.each([
    ['backticks', say`${'`a``'}`, '``` `a`` ```'],
    ['values that touch', say`${'a'}${'b'}`, '`ab`'],
    ['a space at the end', say`${'a '}`, '`"a "`'],
    ['a line break', say`${'a\nb'}`, '`a\\nb`'],
    ['our own command', say`run \`flagplan pull\` <now>`, 'run `flagplan pull` \\<now\\>'],
    ['a mention among our own words', say`ask @ana about #1`, 'ask `@ana` about `#1`'],
  ])('%s', (_, sentence, expected) => expect(report.sentenceMarkdown(sentence)).toBe(expected));
});
