// Gathers all that a plan says of each resource that it changes, so that a reader finds it in one place.
import { type Address, parseAddress, resourceOf } from '../../model/address.ts';
import { groupBy, unique } from '../../model/json.ts';
import { listed, plain, say } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import { type Drift, type Impact, NO_EFFECT_YET, type Objection, type Plan, type Step } from '../../plan/types.ts';
import type { ReportOptions } from '../page.ts';
import type { ResourceReport, Statement } from './crowds.ts';
import {
  actionOf,
  BLOCK_NAMES,
  blockItems,
  distinct,
  isBlocked,
  isRisky,
  stepRemarks,
  stepStatements,
} from './steps.ts';
import { subjectOf, withPlace } from './words.ts';

export interface ChangedResource extends ResourceReport {
  readonly isBlocked: boolean;
  /** True if all of its steps were waiting to be applied already. */
  readonly isEarlier: boolean;
}

/** What a plan says beside its steps. */
export type Findings = Pick<Plan, 'objections' | 'drift' | 'notes'>;

/** Returns the changed resources, and the findings that are about none of them. */
export function changedResources(plan: Plan, options: ReportOptions): { changed: ChangedResource[]; rest: Findings } {
  const stepsOf = groupBy(plan.steps, ({ address }) => resourceOf(address));
  const byChanged = <T>(things: readonly T[], about: (thing: T) => readonly Address[]): Map<Address | undefined, T[]> =>
    groupBy(things, (thing) => {
      const [only, ...others] = unique(about(thing).map(resourceOf));
      return only !== undefined && others.length === 0 && stepsOf.has(only) ? only : undefined;
    });
  const impact = byChanged(plan.impact, ({ address }) => [address]);
  const drift = byChanged(plan.drift, ({ address }) => [address]);
  const notes = byChanged(plan.notes, ({ address }) => (address === undefined ? [] : [address]));
  const objections = byChanged(withoutBlocking(plan), ({ resources }) => resources);
  const findingsOf = (address: Address | undefined): Findings => ({
    objections: objections.get(address) ?? [],
    drift: drift.get(address) ?? [],
    notes: notes.get(address) ?? [],
  });
  const changed = [...stepsOf].map(([address, steps]) =>
    changedResource(address, steps, impact.get(address) ?? [], findingsOf(address), options),
  );
  return { changed, rest: findingsOf(undefined) };
}

function changedResource(
  address: Address,
  steps: readonly Step[],
  impact: readonly Impact[],
  { objections, drift, notes }: Findings,
  options: ReportOptions,
): ChangedResource {
  const isEarlier = steps.every(({ earlier }) => earlier);
  const hasError = objections.some(({ level }) => level === 'error');
  const isHeldUp = hasError || steps.some(isBlocked);
  const isOwnBlock = hasError || steps.some((step) => isBlocked(step) && (isEarlier || !step.earlier));
  const served = steps.flatMap(({ served = [], earlier }) =>
    earlier && !isEarlier ? served.map((row) => ({ ...row, detail: plain(EARLIER) })) : served,
  );
  const changes = steps.flatMap((step) =>
    stepStatements(step).map((statement) => {
      const remark =
        step.earlier && !isEarlier
          ? ` (${EARLIER})`
          : isHeldUp && !isBlocked(step)
            ? ' (not blocked: this goes ahead)'
            : '';
      const rollout = isBlocked(step) ? undefined : statement.rollout;
      return {
        ...statement,
        rollout,
        ...say`${plain(isBlocked(step) ? 'planned: ' : '')}${statement}${plain(remark)}`,
      };
    }),
  );
  const blocks = blockItems(steps, options);
  const statements = [
    ...blocks.filter(({ role }) => role !== 'remedy'),
    ...objections.map((objection) => objectionStatement(objection, options)),
    ...changes,
    ...steps.flatMap(stepRemarks),
    ...impact.flatMap((each) => impactStatements(each, steps)),
    ...drift.flatMap(driftStatements),
    ...notes.map(noteStatement),
    ...blocks.filter(({ role }) => role === 'remedy'),
  ];
  return {
    address,
    action: actionOf(steps),
    served,
    statements: distinct(statements),
    templates: unique(steps.flatMap(({ templates = [] }) => templates)),
    isRisky: isHeldUp || steps.some(isRisky),
    isBlocked: isOwnBlock,
    isEarlier,
  };
}

const EARLIER = 'merged earlier, and still to be applied';

/** An objection that blocks a step is reported as that step's block, and not again. */
function withoutBlocking({ objections, steps }: Plan): Objection[] {
  const reported = new Set(
    steps.flatMap(({ address, blocks }) => blocks.map(({ reason }) => `${resourceOf(address)}/${reason.text}`)),
  );
  return objections.filter(
    ({ resources, message }) => !resources.some((address) => reported.has(`${resourceOf(address)}/${message.text}`)),
  );
}

export function objectionStatement(
  { by, level, resources, message, place }: Objection,
  options: ReportOptions,
): Statement {
  const finding = say`${plain(BLOCK_NAMES[by])}: ${message}`;
  const [only, ...others] = resources;
  return {
    ...withPlace(finding, place, options),
    environment: only !== undefined && others.length === 0 ? parseAddress(only).environment : undefined,
    role: level === 'error' ? 'problem' : 'warning',
    forCrowd: finding,
  };
}

function impactStatements({ address, lines, warnings, reaches }: Impact, steps: readonly Step[]): Statement[] {
  const { environment } = parseAddress(address);
  const here = steps.filter((step) => [undefined, environment].includes(parseAddress(step.address).environment));
  const lead = plain(here.length > 0 && here.every(isBlocked) ? 'once it is unblocked: ' : '');
  const saysOff = here.some(({ served = [] }) => served.some((row) => row.isOff && row.environment === environment));
  const reached = unique(reaches.map(({ to }) => resourceOf(to))).map(subjectOf);
  const effects = [
    ...lines.map((line) => say`${lead}${line}`),
    ...(reached.length > 0 ? [say`reaches ${listed(reached, 20)}`] : []),
  ];
  return [
    ...warnings
      .filter(({ text }) => !(saysOff && text === NO_EFFECT_YET))
      .map((warning): Statement => ({ ...warning, environment, role: 'warning' })),
    ...effects.map((effect): Statement => ({ ...effect, environment, incidental: true })),
  ];
}

function driftStatements({ lines }: Drift): Statement[] {
  return lines.map(({ environment, ...line }) => ({
    ...say`Drift, which stays: ${line}`,
    environment,
    role: 'warning',
  }));
}

function noteStatement({ address = '', level, message }: Note): Statement {
  return { ...message, environment: parseAddress(address).environment, role: level === 'info' ? 'aside' : 'warning' };
}
