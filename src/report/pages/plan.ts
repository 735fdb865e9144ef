import { listed, plain, say } from '../../model/sentence.ts';
import type { Objection, Plan } from '../../plan/types.ts';
import type { Entry, Item, Page, Section, ReportOptions } from '../page.ts';
import { diagnosticEntry } from './diagnostics.ts';
import { driftedResources } from './drift.ts';
import { noteSections } from './notes.ts';
import { changedResources, objectionStatement } from './plan-resources.ts';
import type { ResourceReport } from './crowds.ts';
import { listEntries, servedSections } from './resources.ts';
import { isBlocked } from './steps.ts';
import { timelineSection } from './timeline.ts';
import { planSummary } from './verdict.ts';
import { subjectOf, UNWANTED } from './words.ts';

/** The dangers, then one table of what is served, then all the rest. */
export function planPage(plan: Plan, options: ReportOptions): Page {
  const { changed, rest } = changedResources(plan, options);
  const own = changed.filter(({ isEarlier }) => !isEarlier);
  const [blocked, free] = [own.filter((each) => each.isBlocked), own.filter((each) => !each.isBlocked)];
  const earlier = changed.filter(({ isEarlier }) => isEarlier);
  const list = (resources: readonly ResourceReport[]): Entry[] => listEntries(resources, plan.environments);
  const objections = (level: Objection['level'], causes: Objection['by'][] = ['test', 'policy', 'schedule']): Entry[] =>
    rest.objections
      .filter((each) => each.level === level && causes.includes(each.by))
      .map((objection) => objectionEntry(objection, options));
  // What concerns no resource tells how the plan was made, and is much the same on every pull request.
  const smallPrint = rest.notes.filter(({ level, address }) => level === 'info' && address === undefined);

  const sections: Section[] = [
    { title: say`Blocked`, tone: 'bad', weight: 'vital', entries: list(blocked) },
    { title: say`Incomplete reverts`, tone: 'bad', weight: 'vital', entries: objections('error', ['revert']) },
    { title: say`Failed tests and policies`, tone: 'bad', weight: 'vital', entries: objections('error') },
    ...servedSections(free, plan.environments, ['Before', 'After'], blocked.length > 0),
    timelineSection(plan),
    { title: say`Test and policy warnings`, tone: 'warning', weight: 'normal', entries: objections('warning') },
    withdrawalSection(plan),
    {
      title: say`Earlier changes that are blocked or risky`,
      tone: 'warning',
      weight: 'vital',
      entries: list(earlier.filter(({ isRisky }) => isRisky)),
    },
    {
      title: say`Earlier changes, still to be applied`,
      weight: 'normal',
      entries: list(earlier.filter(({ isRisky }) => !isRisky)),
    },
    {
      title: say`Drift kept: changed outside the files, and left as it is`,
      weight: 'normal',
      entries: list(driftedResources(rest.drift)),
    },
    ...noteSections(
      rest.notes.filter((note) => !smallPrint.includes(note)),
      plan.diagnostics.map((diagnostic) => diagnosticEntry(diagnostic, options)),
    ),
    {
      title: say`How these changes spread`,
      weight: 'normal',
      folded: true,
      entries: [],
      graph: plan.impact.flatMap(({ reaches }) => reaches),
    },
    {
      title: say`Notes on this plan`,
      weight: 'normal',
      folded: true,
      entries: smallPrint.map(({ message }) => ({ subject: message, items: [] })),
    },
    requestSection(plan),
  ];
  return { ...planSummary(plan), sections };
}

function objectionEntry(objection: Objection, options: ReportOptions): Entry {
  const { resources } = objection;
  return {
    subject: resources.length > 0 ? listed(resources.map(subjectOf)) : say`The plan`,
    items: [objectionStatement(objection, options)],
  };
}

function withdrawalSection({ withdrawals }: Plan): Section {
  const entries = withdrawals.map(({ address, id, link, reason }) => ({
    subject: subjectOf(address),
    items: [{ ...(reason ?? plain(UNWANTED)), approval: { id, link } }],
  }));
  return { title: say`Approval requests to withdraw`, weight: 'normal', entries };
}

function requestSection({ steps }: Plan): Section {
  const entries = steps
    .filter(({ requests }) => requests.length > 0)
    .map((step) => ({
      subject: say`${subjectOf(step.address)}${plain(isBlocked(step) ? ' (blocked)' : '')}`,
      items: step.requests.map((request): Item => ({
        ...say`${`${request.method} ${request.path}`}`,
        role: 'aside',
        request,
      })),
    }));
  return { title: say`Exact requests`, weight: 'appendix', folded: true, entries };
}
