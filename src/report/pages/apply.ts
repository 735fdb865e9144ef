import { parseAddress, resourceOf } from '../../model/address.ts';
import { groupBy, unique } from '../../model/json.ts';
import { counted, plain, say, type Sentence } from '../../model/sentence.ts';
import type { ApplyResult, Outcome, Step, StepStatus } from '../../plan/types.ts';
import type { Item, Page, Section, ReportOptions, Tone } from '../page.ts';
import { noteSections } from './notes.ts';
import type { ResourceReport, Statement } from './crowds.ts';
import { listEntries, servedSections } from './resources.ts';
import { actionOf, blockItems, distinct, isRisky, stepStatements } from './steps.ts';
import { resourceCount, resourceCounts, subjectOf, switchCounts, tally, UNWANTED } from './words.ts';

interface StatusWording {
  readonly title: string;
  /** Leads the verdict when this is the worst status. */
  readonly verdict: string;
  readonly tone: Tone;
  readonly role: Item['role'];
}

/** Worst first. */
const STATUSES: Readonly<Record<StepStatus, StatusWording>> = {
  failed: { title: 'Failed', verdict: 'The apply failed for', tone: 'bad', role: 'problem' },
  unknown: {
    title: 'Unknown: these may or may not have been written',
    verdict: 'The outcome is unknown for',
    tone: 'bad',
    role: 'problem',
  },
  blocked: { title: 'Blocked', verdict: 'The apply was blocked for', tone: 'bad', role: 'problem' },
  skipped: { title: 'Skipped', verdict: 'The apply skipped changes to', tone: 'warning', role: 'aside' },
  'pending-approval': {
    title: 'Pending approval',
    verdict: 'Approval is pending for',
    tone: 'waiting',
    role: 'waiting',
  },
  applied: { title: 'Applied', verdict: 'Applied changes to', tone: 'good', role: 'aside' },
};

export function applyPage({ plan, outcomes, recorded, finished, notes }: ApplyResult, options: ReportOptions): Page {
  const stepsById = new Map(plan.steps.map((step) => [step.id, step]));
  const byStatus = groupBy<Outcome, string>(outcomes, ({ status }) => status);
  const present = Object.entries(STATUSES).flatMap(([status, wording]) => {
    const own = byStatus.get(status);
    return own ? { ...wording, status, outcomes: own } : [];
  });
  // A resource is reported once, under the worst status that one of its steps has.
  const reports = groupBy(
    groupBy(outcomes, ({ address }) => resourceOf(address)).values(),
    (own) => present.find(({ status }) => own.some((outcome) => outcome.status === status))?.status,
  );
  const sections = present.flatMap(({ status, title, tone }): Section[] => {
    const own = (reports.get(status) ?? []).map((each) => outcomeReport(each, stepsById, options));
    if (status !== 'applied')
      return [{ title: plain(title), tone, weight: 'vital', entries: listEntries(own, plan.environments) }];
    return servedSections(own, plan.environments, ['Before', 'Now']).map((section) => ({
      ...section,
      ...(present.length > 1 && {
        title: say`Applied${plain(section.table ? '' : section.tone ? ', and worth a second look' : ' too')}`,
        tone,
      }),
    }));
  });

  const withdrawn = finished ? plan.withdrawals : [];
  const entries = withdrawn.map(({ address, id, reason }) => ({
    subject: subjectOf(address),
    items: [{ ...(reason ?? plain(UNWANTED)), approval: { id } }],
  }));
  if (entries.length > 0) {
    sections.push({ title: say`Approval requests withdrawn`, weight: 'normal', entries });
  }
  const uneventful =
    entries.length > 0
      ? plain(`Withdrew ${counted(entries.length, 'approval request')}`)
      : say`No changes: there was nothing to apply`;

  const [worst] = present;
  const applied = (byStatus.get('applied') ?? []).flatMap(({ step }) => stepsById.get(step) ?? []);
  const events = tally({
    ...switchCounts(applied),
    removed: resourceCount(applied.filter(({ action }) => action === 'remove')),
  });
  const alsoApplied =
    worst?.status !== 'applied' && applied.length > 0
      ? say`. Applied changes to ${resourceCounts(applied)}`
      : plain('');
  const counts = tally(
    Object.fromEntries(present.map((each) => [each.status.replace('-', ' '), each.outcomes.length])),
  );
  return {
    tone: worst?.tone ?? 'good',
    verdict: worst
      ? say`${plain(worst.verdict)} ${resourceCounts(worst.outcomes)}${alsoApplied}${plain(events && ` (${events})`)}`
      : uneventful,
    caveats: caveatsOf(recorded || !byStatus.has('applied'), plan.totals.drift),
    sections: [...sections, ...noteSections(notes)],
    totals: counts ? plain(`Steps: ${counts}.`) : undefined,
  };
}

function outcomeReport(
  outcomes: [Outcome, ...Outcome[]],
  stepsById: Map<string, Step>,
  options: ReportOptions,
): ResourceReport {
  const steps = outcomes.flatMap(({ step }) => stepsById.get(step) ?? []);
  const isMixed = outcomes.some(({ status }) => status !== outcomes[0].status);
  const changes = outcomes.flatMap(({ step: id, status }) => {
    const step = stepsById.get(id);
    // "is turned on", left bare under a failure, would read as if it had happened.
    const lead = plain(status === 'applied' ? (isMixed ? 'applied: ' : '') : 'planned: ');
    const isDone = status === 'applied';
    return (step ? stepStatements(step) : []).map((each) => ({
      ...each,
      ...say`${lead}${each}`,
      rollout: undefined,
      danger: isDone && each.danger,
    }));
  });
  const details = outcomes.flatMap(({ step, address, status, detail, requestId: id, link }): Statement[] => {
    const repeatsBlock = stepsById.get(step)?.blocks.some(({ reason }) => reason.text === detail?.text);
    const words = detail && !repeatsBlock ? detail : (id ?? link) && plain(STATUSES[status].title);
    const { environment } = parseAddress(address);
    return words ? [{ ...words, environment, role: STATUSES[status].role, approval: { id, link } }] : [];
  });
  return {
    address: resourceOf(outcomes[0].address),
    action: actionOf(steps),
    served: steps.flatMap(({ served = [] }) => served),
    statements: distinct([...changes, ...details, ...blockItems(steps, options)]),
    templates: unique(steps.flatMap(({ templates = [] }) => templates)),
    isRisky: outcomes.some(({ status }) => status !== 'applied') || steps.some(isRisky),
  };
}

function caveatsOf(recorded: boolean, drifted: number): Sentence[] {
  const caveats: Sentence[] = [];
  if (!recorded) caveats.push(say`These files are not merged, so what was written shows as drift until they are.`);
  if (drifted > 0) caveats.push(plain(`Drift was kept on ${counted(drifted, 'resource')}.`));
  return caveats;
}
