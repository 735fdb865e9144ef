import { parseAddress, resourceOf } from '../../model/address.ts';
import { groupBy, unique } from '../../model/json.ts';
import { kindNamed } from '../../kinds/index.ts';
import { listed, plain, say } from '../../model/sentence.ts';
import type { Objection, Plan, Step } from '../../plan/types.ts';
import type { Entry, Item, Page, Section, ReportOptions } from '../page.ts';
import { diagnosticEntry } from './diagnostics.ts';
import { driftEntries } from './drift.ts';
import { BLOCK_NAMES, type StepGroup, groupEntry, groupSteps, isForemost, isBlocked, RISK, riskOf } from './steps.ts';
import { planSummary } from './verdict.ts';
import { addressRank, located, noteSections, ranked, subjectOf, UNWANTED, withPlace } from './words.ts';

/** With more statements than this, who is affected would bury what changes. */
const MOST_IMPACT_IN_VIEW = 5;

export function planPage(plan: Plan, options: ReportOptions): Page {
  const rankOf = addressRank(plan.environments);
  const riskiestFirst = (steps: readonly Step[]): StepGroup[] =>
    ranked(groupSteps(steps), (group) => [Number(!isForemost(group)), riskOf(group), rankOf(group.address)]);
  const own = riskiestFirst(plan.steps.filter((step) => !step.earlier));
  const earlier = riskiestFirst(plan.steps.filter((step) => step.earlier));
  const atRisk = (...risks: number[]): StepGroup[] => own.filter((group) => risks.includes(riskOf(group)));
  const entries = (groups: readonly StepGroup[]): Entry[] => groups.map((group) => groupEntry(group, options));
  const objections = (level: Objection['level'], causes: Objection['by'][] = ['test', 'policy']): Entry[] =>
    objectionEntries({ ...plan, objections: plan.objections.filter(({ by }) => causes.includes(by)) }, level, options);
  // What concerns no resource tells how the plan was made, and is much the same on every pull request.
  const smallPrint = plan.notes.filter(({ level, address }) => level === 'info' && address === undefined);

  const sections: Section[] = [
    { title: say`Blocked`, tone: 'bad', weight: 'vital', entries: entries(atRisk(RISK.blocked)) },
    { title: say`Incomplete reverts`, tone: 'bad', weight: 'vital', entries: objections('error', ['revert']) },
    { title: say`Failed tests and policies`, tone: 'bad', weight: 'vital', entries: objections('error') },
    { title: say`Risky`, tone: 'warning', weight: 'vital', entries: entries(atRisk(RISK.removal, RISK.danger)) },
    ...environmentSections(atRisk(RISK.ordinary), plan, options),
    impactSection(plan),
    { title: say`Test and policy warnings`, tone: 'warning', weight: 'normal', entries: objections('warning') },
    withdrawalSection(plan),
    {
      title: say`Earlier changes that are blocked or risky`,
      tone: 'warning',
      weight: 'vital',
      entries: entries(earlier.filter((group) => riskOf(group) !== RISK.ordinary)),
    },
    {
      title: say`Earlier changes, still to be applied`,
      weight: 'normal',
      entries: entries(earlier.filter((group) => riskOf(group) === RISK.ordinary)),
    },
    {
      title: say`Drift kept: changed outside the files, and left as it is`,
      weight: 'normal',
      entries: driftEntries(plan.drift, plan.environments),
    },
    ...noteSections(
      plan.notes.filter((note) => !smallPrint.includes(note)),
      plan.diagnostics.map((diagnostic) => diagnosticEntry(diagnostic, options)),
    ),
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

function environmentSections(groups: readonly StepGroup[], { steps }: Plan, options: ReportOptions): Section[] {
  const created = new Set(steps.filter(({ action }) => action === 'create').map(({ address }) => address));
  const titled = groups.map((group) => {
    const { kind, environment } = parseAddress(group.address);
    const wide = kindNamed(kind).home === 'account' ? say`In the account` : say`In every environment`;
    const resource = resourceOf(group.address);
    // Its creation is reported in another section, which may come later.
    const isNew = environment !== undefined && created.has(resource);
    const entry = groupEntry(group, options, say`${plain(isNew ? 'new ' : '')}${subjectOf(resource)}`);
    return { title: environment === undefined ? wide : say`In ${environment}`, entry };
  });
  return [...groupBy(titled, ({ title }) => title.text).values()].map((alike) => ({
    title: alike[0].title,
    weight: 'normal',
    entries: alike.map(({ entry }) => entry),
  }));
}

/** An objection that blocks a step is reported there, and not again here. */
function objectionEntries({ objections, steps }: Plan, wanted: Objection['level'], options: ReportOptions): Entry[] {
  const reported = new Set(
    steps.flatMap(({ address, blocks }) => blocks.map(({ reason }) => `${resourceOf(address)}/${reason.text}`)),
  );
  const isReported = ({ resources, message }: Objection): boolean =>
    resources.some((address) => reported.has(`${resourceOf(address)}/${message.text}`));
  return objections
    .filter((objection) => objection.level === wanted && !isReported(objection))
    .map(({ by, level, resources, message, place }) => {
      const finding = withPlace(say`${plain(BLOCK_NAMES[by])}: ${message}`, place, options);
      return {
        subject: resources.length > 0 ? listed(resources.map(subjectOf)) : say`The plan`,
        items: [{ ...finding, role: level === 'error' ? 'problem' : 'warning' }],
      };
    });
}

function impactSection({ impact, environments, steps }: Plan): Section {
  const blocked = new Set(steps.filter(isBlocked).map(({ address }) => address));
  const free = new Set(steps.filter((step) => !isBlocked(step)).map(({ address }) => address));
  const rankOf = addressRank(environments);
  const ordered = ranked(impact, ({ address }) => [rankOf(address)]);
  const entries = ordered.map(({ address, lines, warnings, reaches }): Entry => {
    const reached = unique(reaches.map(({ to }) => resourceOf(to))).map(subjectOf);
    const items: Item[] = [
      ...warnings.map((warning): Item => ({ ...warning, role: 'warning' })),
      ...lines.map((line) => located(line, address)),
      ...(reached.length > 0 ? [say`reaches ${listed(reached, 20)}`] : []),
    ];
    const condition = plain(blocked.has(address) && !free.has(address) ? ', once it is unblocked' : '');
    return { subject: say`${subjectOf(address)}${condition}`, items };
  });
  const statements = entries.flatMap(({ items }) => items);
  return {
    title: say`Who is affected`,
    weight: 'normal',
    entries: entries.filter(({ items }) => items.length > 0),
    folded: statements.length > MOST_IMPACT_IN_VIEW && !statements.some(({ role }) => role === 'warning'),
    graph: ordered.flatMap(({ reaches }) => reaches),
  };
}

function withdrawalSection({ withdrawals }: Plan): Section {
  const entries = withdrawals.map(({ address, id, link }) => ({
    subject: subjectOf(address),
    items: [{ ...plain(UNWANTED), approval: { id, link } }],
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
