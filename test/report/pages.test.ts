import { stripVTControlCharacters } from 'node:util';
import { describe, expect, it } from 'vitest';
import { say } from '../../src/model/sentence.ts';
import type { Plan } from '../../src/plan/types.ts';
import * as report from '../../src/report/index.ts';
import { blockedPlan, busyPlan, driftReport, mixedResult, oneLinePlan, planOf, shares, step } from './samples.ts';

const colour = false;
const text = (plan: Plan) => report.planText(plan, { colour });
const verdict = (plan: Plan) => report.planMarkdown(plan).split('\n')[0];
const turnOn = say`is turned on`;
const conflict = blockedPlan.steps[1];

describe('whole reports', () => {
  const diagnostics = [{ severity: 'error', message: 'There is no flagplan.yaml.' } as const, ...busyPlan.diagnostics];

  it.each([
    ['one-line.txt', report.planText(oneLinePlan, { colour, requests: true })],
    ['one-line.md', report.planMarkdown(oneLinePlan)],
    ['busy.txt', report.planText(busyPlan, { colour, width: 80 })],
    ['busy.md', report.planMarkdown(busyPlan)],
    ['blocked.txt', text(blockedPlan)],
    ['blocked.md', report.planMarkdown(blockedPlan, { labels: true, directory: 'flags' })],
    ['apply.txt', report.applyText(mixedResult, { colour })],
    ['apply.md', report.applyMarkdown(mixedResult)],
    ['drift.txt', report.driftText(driftReport, { colour })],
    ['drift.md', report.driftMarkdown(driftReport)],
    ['diagnostics.txt', report.diagnosticsText(diagnostics, { colour, directory: './shop/' })],
    ['diagnostics.md', report.diagnosticsMarkdown(diagnostics)],
  ])('%s', async (name, output) => {
    await expect(output).toMatchFileSnapshot(`expected/${name}.snap`);
  });

  it('are the same in colour', () => {
    const coloured = report.planText(busyPlan, { colour: true, width: 60 });
    expect(coloured).toContain('\x1b[31m');
    expect(stripVTControlCharacters(coloured)).toBe(report.planText(busyPlan, { colour, width: 60 }));
  });
});

describe('the verdict', () => {
  const failedTest = { by: 'test', level: 'error', resources: ['flag/a'], message: say`It serves b.` } as const;

  it.each([
    ['nothing to do', planOf([]), '✅ No changes: there is nothing to apply'],
    ['drift alone', planOf([], { drift: driftReport.drift }), '✅ No changes: there is nothing to apply'],
    ['only blocks', planOf([conflict]), '⛔ Blocked: 1 flag (conflict)'],
    ['a failed test and no step', planOf([], { objections: [failedTest] }), '⛔ Blocked: 1 test or policy error'],
    [
      'an earlier block',
      planOf([{ ...conflict, earlier: true }]),
      '⚠️ No new changes, but earlier ones to 1 flag are blocked',
    ],
    [
      'an earlier change',
      planOf([step('flag/a/staging', [turnOn], { earlier: true })]),
      '📋 No new changes, but earlier ones to 1 flag are still to be applied',
    ],
    [
      'a new change beside an earlier block',
      planOf([step('flag/a/staging', [turnOn]), { ...conflict, earlier: true }]),
      '📋 1 flag will change in `staging`',
    ],
    [
      'a withdrawal alone',
      planOf([], { withdrawals: [{ address: 'flag/a/production', id: '1' }] }),
      '📋 1 approval request will be withdrawn',
    ],
    [
      'a lifted guard',
      planOf([{ ...conflict, blocks: [], lifted: conflict.blocks }]),
      '⚠️ 1 flag will change in `production` (1 risky)',
    ],
    ['no live plan', { ...oneLinePlan, live: false }, '📋 The files change 1 flag in `production`'],
  ])('for %s', (_, plan, expected) => expect(verdict(plan)).toBe(`### ${expected}`));

  it('of an empty apply and of no drift is plain', () => {
    const result = { plan: planOf([]), outcomes: [], recorded: true, notes: [] };
    expect(report.applyText(result, { colour })).toBe('No changes: there was nothing to apply.\n');
    expect(report.driftText({ ...driftReport, drift: [], unfiled: [], drifted: false }, { colour })).toBe(
      'No drift: nothing that the files manage has changed outside them.\n',
    );
  });
});

describe('an approval request', () => {
  const request = { address: 'flag/a/production', id: '2' };
  const waiting = (key: string, id: string) =>
    step(`flag/${key}/production`, [say`the description goes to ${'2'}`], { approval: { status: 'pending', id } });
  const told = (plan: Plan) =>
    [report.mentionsRequest, report.withdrawsRequest].map((finds) => finds(report.planMarkdown(plan), request));

  it('is recognised in a report by its id and its resource together', () => {
    expect(told(planOf([waiting('a', '2')]))).toEqual([true, false]);
    expect(told(planOf([], { withdrawals: [request] }))).toEqual([true, true]);
    expect(told(planOf([waiting('a', '12'), waiting('ab', '2')]))).toEqual([false, false]);
  });
});

describe('a plan', () => {
  it('says that no live plan was made, even when it is empty', () => {
    const plan = planOf([], { live: false });
    expect(text(plan)).toContain('No live plan was made.');
    expect(report.planMarkdown(plan)).toContain('> No live plan was made.');
  });

  it('says once what holds in several environments', () => {
    const lines = ['staging', 'production'].map((environment) => ({ ...turnOn, environment }));
    expect(text(planOf([step('flag/a', lines)]))).toBe(`  ~ flag a
      in staging and production: is turned on

1 flag will change, including in production.
Plan: 1 to update; 40 unchanged.
`);
  });

  it('keeps who is affected and every warning in view, and folds the graph', () => {
    const address = 'flag/a/staging';
    const [lines, warnings] = [[say`someone moves`], [say`a rule is never reached`]];
    const impact = [{ address, lines, warnings, reaches: [{ from: address, to: 'flag/b/staging' }] }];
    const [inView, folded] = report.planMarkdown(planOf([step(address, [turnOn])], { impact })).split('<details>');
    expect(inView).toMatch(/never reached[^]*someone moves/);
    expect(folded).toContain('n0 --> n1');
  });

  it('says that a blocked change affects nobody yet', () => {
    const impact = [{ address: conflict.address, lines: [say`everyone moves`], warnings: [], reaches: [] }];
    expect(report.planMarkdown(planOf([conflict], { impact }))).toContain('once it is unblocked: everyone moves');
  });

  it('tells an objection once when it blocks a step', () => {
    const message = say`It has no maintainer.`;
    const plan = planOf([step('flag/a/staging', [turnOn], { blocks: [{ by: 'policy', reason: message }] })], {
      objections: [{ by: 'policy', level: 'error', resources: ['flag/a'], message }],
    });
    expect(text(plan).match(/no maintainer/g)).toHaveLength(1);
  });

  it('sends the label for an earlier block to the pull request that it covers', () => {
    expect(report.planMarkdown(planOf([{ ...conflict, earlier: true }]), { labels: true })).toContain(
      'add the label `flagplan:allow-conflict` to the pull request that made this change',
    );
  });

  it.each([
    [['delete', 'sensitive'], 'To go ahead, apply with --allow delete,sensitive --only flag/a'],
    [['delete', 'mass-removal', 'delete'], 'To go ahead, apply with --allow delete,mass-removal --only flag/a'],
    [['conflict', 'overdue'], 'To overwrite what is live, apply with --allow conflict,overdue --only flag/a'],
  ])('gives one command, and one list of labels, for the guards %s', (guards, command) => {
    const plan = planOf([step('flag/a', [turnOn], { blocks: guards.map((by) => ({ by, reason: say`It trips.` })) })]);
    expect(text(plan).match(/To .*--allow.*/g)).toEqual([command]);
    expect(report.planMarkdown(plan, { labels: true }).match(/add the label.*/g)).toEqual([
      `add the labels \`flagplan:allow-${guards[0]}\` and \`flagplan:allow-${guards[1]}\``,
    ]);
  });

  it('quotes an address in a command for the shell', () => {
    expect(text(planOf([{ ...conflict, address: "flag/it's $(x)" }]))).toContain(`--only 'flag/it'\\''s $(x)'\n`);
  });

  it('draws neither 0.1% as nobody nor 99.9% as everyone', () => {
    const rollout = { before: shares(0.1), after: shares(99.9) };
    const drawn = text(planOf([step('flag/a/staging', [{ ...turnOn, rollout }])]));
    expect(drawn).toContain(`before  █${'░'.repeat(19)}  0.1% treatment`);
    expect(drawn).toContain(`after   ${'█'.repeat(19)}░  99.9% treatment`);
  });

  it('shortens a long value in the middle', () => {
    const line = say`the name goes to ${`start${'-'.repeat(5000)}end`}`;
    expect(text(planOf([step('flag/a', [line])]))).toMatch(/goes to start-{114}…-{37}end\n/);
  });
});
