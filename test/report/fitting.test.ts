import { describe, expect, it } from 'vitest';
import { say } from '../../src/model/sentence.ts';
import { planMarkdown } from '../../src/report/index.ts';
import { archived, blockedPlan, busyPlan, planOf, ramp, step } from './samples.ts';

const summaryUrl = 'https://github.com/acme/shop/actions/runs/1';
const notice = `_Shortened to fit._ [See the full report](${summaryUrl}).`;

function many<T>(length: number, make: (index: number) => T): T[] {
  return Array.from({ length }, (_, index) => make(index));
}

describe('a comment that is too long', () => {
  it('loses its requests, then its figures, then whole entries, and its dangers last', () => {
    const parts = ['turnFlagOff', '█', 'is created', 'is archived', 'Plan: 1 to create', 'will change'];
    const lost: string[] = [];
    for (let limit = Buffer.byteLength(planMarkdown(busyPlan)); limit > 0; limit -= 10) {
      const markdown = planMarkdown(busyPlan, { limit, summaryUrl });
      lost.push(...parts.filter((part) => !markdown.includes(part) && !lost.includes(part)));
    }
    expect(lost).toEqual(parts);
  });

  it('is left whole when it just fits', () => {
    const full = planMarkdown(busyPlan);
    expect(planMarkdown(busyPlan, { limit: Buffer.byteLength(full), summaryUrl })).toBe(full);
  });

  it.each([2000, 20_000])('keeps the verdict, dangers and totals of %i flags, and counts the rest', (count) => {
    const steps = many(count, (index) => step(`flag/f-${index}/production`, [say`rule ${index} is removed`]));
    const markdown = planMarkdown(planOf([...steps, step('flag/last', [archived], { action: 'remove' })]), {
      summaryUrl,
    });
    expect(Buffer.byteLength(markdown)).toBeLessThan(65_536);
    expect(markdown).toMatch(new RegExp(`^### ⚠️ ${(count + 1).toLocaleString('en-US')} flags will change`));
    expect(markdown).toContain('- flag `last` **is archived: SDKs serve the fallback in code**');
    expect(markdown).toContain(
      `</details>\n\n${notice}\n\nPlan: ${count.toLocaleString('en-US')} to update, 1 to remove`,
    );
    const shown = markdown.match(/^- flag `f-/gm)!.length;
    expect(markdown).toContain(`- … ${(count - shown).toLocaleString('en-US')} not shown`);
  });

  it('does not let a flood of blocks crowd out a danger', () => {
    const { blocks } = blockedPlan.steps[1];
    const steps = many(2000, (index) => step(`flag/f-${index}/production`, [ramp], { blocks }));
    expect(planMarkdown(planOf([...steps, step('flag/last', [archived], { action: 'remove' })]))).toContain('`last`');
  });

  it('does not let the headings of many environments crowd out a danger', () => {
    const steps = many(100, (index) => step(`flag/a/environment-${index}`, [ramp]));
    const plan = planOf([...steps, step('flag/last', [archived], { action: 'remove' })]);
    expect(planMarkdown(plan, { limit: 2000 })).toContain('`last`');
  });

  it('keeps the reason and the way out of one resource with thousands of changes', () => {
    const lines = many(5000, (index) => say`rule ${`number ${index}`} is added`);
    const markdown = planMarkdown(
      planOf([step('flag/big/production', lines, { blocks: blockedPlan.steps[1].blocks })]),
    );
    expect(markdown).toContain('⛔ Conflict');
    expect(markdown).toContain('--allow conflict');
    expect(markdown).toContain('… and 4990 more');
  });
});

it('caps the graph', () => {
  const reaches = many(50, (index) => ({ from: 'segment/beta/production', to: `flag/f-${index}/production` }));
  const impact = [{ address: 'segment/beta/production', lines: [], warnings: [], reaches }];
  const markdown = planMarkdown(planOf([step('segment/beta/production', [say`${'cy'}: now included`])], { impact }));
  expect(markdown.match(/ --> /g)).toHaveLength(12);
  expect(markdown).toContain('The graph leaves out 38 more links.');
});
