import { groupBy } from '../../model/json.ts';
import { counted, plain, say, type Sentence } from '../../model/sentence.ts';
import type { ApplyResult, Outcome, Step, StepStatus } from '../../plan/types.ts';
import type { Entry, Item, Page, Section, ReportOptions, Tone } from '../page.ts';
import { actionOf, blockItems, distinct } from './steps.ts';
import { addressRank, resourceCounts, located, noteSections, ranked, subjectOf, tally, UNWANTED } from './words.ts';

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
  const rankOf = addressRank(plan.environments);
  // What was applied is told in the order in which it happened, and the rest with production first.
  const byStatus = groupBy<Outcome, string>(
    ranked(outcomes, ({ address, status }) => [status === 'applied' ? 0 : rankOf(address)]),
    ({ status }) => status,
  );
  const present = Object.entries(STATUSES).flatMap(([status, wording]) => {
    const own = byStatus.get(status);
    return own ? { ...wording, status, outcomes: own } : [];
  });
  const sections = present.map(({ title, tone, outcomes: own }): Section => ({
    title: plain(title),
    tone,
    weight: tone === 'good' ? 'normal' : 'vital',
    entries: [...groupBy(own, ({ address }) => address).values()].map((alike) =>
      outcomeEntry(alike, stepsById, options),
    ),
  }));

  const withdrawn = finished ? plan.withdrawals : [];
  const entries = withdrawn.map(({ address, id }) => ({
    subject: subjectOf(address),
    items: [{ ...plain(UNWANTED), approval: { id } }],
  }));
  if (entries.length > 0) {
    sections.push({ title: say`Approval requests withdrawn`, weight: 'normal', entries });
  }
  const uneventful =
    entries.length > 0
      ? plain(`Withdrew ${counted(entries.length, 'approval request')}`)
      : say`No changes: there was nothing to apply`;

  const [worst] = present;
  const counts = tally(
    Object.fromEntries(present.map((each) => [each.status.replace('-', ' '), each.outcomes.length])),
  );
  return {
    tone: worst?.tone ?? 'good',
    verdict: worst ? say`${plain(worst.verdict)} ${resourceCounts(worst.outcomes)}` : uneventful,
    caveats: caveatsOf(recorded || !byStatus.has('applied'), plan.totals.drift),
    sections: [...sections, ...noteSections(notes)],
    totals: counts ? plain(`Steps: ${counts}.`) : undefined,
  };
}

function outcomeEntry(outcomes: [Outcome, ...Outcome[]], stepsById: Map<string, Step>, options: ReportOptions): Entry {
  const [{ address, status }] = outcomes;
  const steps = outcomes.flatMap(({ step }) => stepsById.get(step) ?? []);
  const details = outcomes.flatMap(({ step, detail, requestId: id, link }): Item[] => {
    const blocks = stepsById.get(step)?.blocks ?? [];
    const repeatsBlock = blocks.some(({ reason }) => reason.text === detail?.text);
    const words = detail && !repeatsBlock ? detail : (id ?? link) && plain(STATUSES[status].title);
    return words ? [{ ...words, role: STATUSES[status].role, approval: { id, link } }] : [];
  });
  // "is turned on", left bare under a failure, would read as if it had happened.
  const lead = plain(status === 'applied' ? '' : 'planned: ');
  const changes = steps.flatMap(({ lines }) => lines.map((line) => say`${lead}${located(line, address)}`));
  const items = [...changes, ...distinct([...details, ...blockItems(steps, options)])];
  return { subject: subjectOf(address), action: actionOf(steps), items };
}

function caveatsOf(recorded: boolean, drifted: number): Sentence[] {
  const caveats: Sentence[] = [];
  if (!recorded) caveats.push(say`These files are not merged, so what was written shows as drift until they are.`);
  if (drifted > 0) caveats.push(plain(`Drift was kept on ${counted(drifted, 'resource')}.`));
  return caveats;
}
