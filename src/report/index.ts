import type { DoctorReport } from '../model/finding.ts';
import type { Diagnostic } from '../model/problems.ts';
import type { RefsReport } from '../plan/code-references.ts';
import type { Listing } from '../plan/listing.ts';
import type { StaleReport } from '../plan/stale.ts';
import type { Chronicle } from '../plan/chronicle/types.ts';
import type { Evaluation, TestReport } from '../plan/evaluation.ts';
import type { MilestoneNews } from '../plan/schedule/news.ts';
import type { ApplyResult, DriftReport, Plan } from '../plan/types.ts';
import { inertJson } from './inert.ts';
import { type MarkdownOptions, pageMarkdown } from './markdown/page.ts';
import type { ReportOptions } from './page.ts';
import { applyPage } from './pages/apply.ts';
import { diagnosticsPage } from './pages/diagnostics.ts';
import { doctorPage } from './pages/doctor.ts';
import { driftPage } from './pages/drift.ts';
import { evaluationPage } from './pages/eval.ts';
import { historyPage } from './pages/history.ts';
import { listPage } from './pages/list.ts';
import { milestonePage } from './pages/milestones.ts';
import { planPage } from './pages/plan.ts';
import { refsPage } from './pages/refs.ts';
import { stalePage } from './pages/stale.ts';
import { testPage } from './pages/test.ts';
import { pageText, type TextOptions } from './text/page.ts';

export { inert } from './inert.ts';
export { mentionsRequest, withdrawsRequest } from './markdown/approval.ts';
export { headlineMarkdown } from './markdown/page.ts';
export { code, sentenceMarkdown } from './markdown/syntax.ts';
export { guardsOf, labelsLifting } from './pages/steps.ts';
export { diagnosticsText } from './text/diagnostics.ts';
export { diffText } from './text/diff.ts';
export { sentenceText } from './text/page.ts';

/** For a page that goes to a file or a terminal, and never into a comment. */
const UNCUT: MarkdownOptions = { limit: Infinity };

export function planText(
  plan: Plan,
  options: Partial<TextOptions> & ReportOptions & { readonly requests?: boolean } = {},
): string {
  const page = planPage(plan, options);
  const sections = page.sections.filter(({ weight }) => options.requests || weight !== 'appendix');
  return pageText({ ...page, sections }, { ...options, colour: options.colour ?? false });
}

export function planMarkdown(plan: Plan, options: MarkdownOptions = {}): string {
  return pageMarkdown(planPage(plan, options), options);
}

/** Returns the plan as JSON that is safe to print in a runner's log. */
export function planJson(plan: Plan): string {
  return `${inertJson(plan)}\n`;
}

export function applyText(result: ApplyResult, options: TextOptions & ReportOptions): string {
  return pageText(applyPage(result, options), options);
}

export function applyMarkdown(result: ApplyResult, options: MarkdownOptions = {}): string {
  return pageMarkdown(applyPage(result, options), options);
}

export function milestonesMarkdown(news: readonly MilestoneNews[], options: MarkdownOptions = {}): string {
  return pageMarkdown(milestonePage(news), options);
}

export function driftText(report: DriftReport, options: TextOptions): string {
  return pageText(driftPage(report), options);
}

export function driftMarkdown(report: DriftReport, options: MarkdownOptions = {}): string {
  return pageMarkdown(driftPage(report), options);
}

export function doctorText(report: DoctorReport, options: TextOptions): string {
  return pageText(doctorPage(report), options);
}

export function doctorMarkdown(report: DoctorReport): string {
  return pageMarkdown(doctorPage(report), UNCUT);
}

export function historyText(chronicle: Chronicle, options: TextOptions): string {
  return pageText(historyPage(chronicle), options);
}

export function historyMarkdown(chronicle: Chronicle): string {
  return pageMarkdown(historyPage(chronicle), UNCUT);
}

export function listText(listing: Listing, options: TextOptions): string {
  return pageText(listPage(listing), options);
}

export function listMarkdown(listing: Listing): string {
  return pageMarkdown(listPage(listing), UNCUT);
}

export function refsText(report: RefsReport, options: TextOptions): string {
  return pageText(refsPage(report), options);
}

export function refsMarkdown(report: RefsReport): string {
  return pageMarkdown(refsPage(report), UNCUT);
}

export function staleText(report: StaleReport, options: TextOptions): string {
  return pageText(stalePage(report), options);
}

export function staleMarkdown(report: StaleReport, options: MarkdownOptions = {}): string {
  return pageMarkdown(stalePage(report), options);
}

export function testText(report: TestReport, options: TextOptions & ReportOptions): string {
  return pageText(testPage(report, options), options);
}

export function testMarkdown(report: TestReport, options: MarkdownOptions = {}): string {
  return pageMarkdown(testPage(report, options), options);
}

export function evaluationText(evaluation: Evaluation, options: TextOptions): string {
  return pageText(evaluationPage(evaluation), options);
}

export function diagnosticsMarkdown(diagnostics: readonly Diagnostic[], options: MarkdownOptions = {}): string {
  return pageMarkdown(diagnosticsPage(diagnostics, options), options);
}
