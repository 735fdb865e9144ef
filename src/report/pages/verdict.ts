import { parseAddress, resourceOf } from '../../model/address.ts';
import { groupBy, unique } from '../../model/json.ts';
import { counted, joined, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import type { Plan, Step } from '../../plan/types.ts';
import type { Page } from '../page.ts';
import { BLOCK_NAMES, isBlocked, isRisky } from './steps.ts';
import { scheduleChanges } from './timeline.ts';
import { resourceCount, resourceCounts, switchCounts, tally } from './words.ts';

/** The parts of a plan's page that are shown however little room there is. */
export function planSummary(plan: Plan): Omit<Page, 'sections'> {
  const { create, update, remove, blocked, drift, unchanged } = plan.totals;
  const actions = tally({ 'to create': create, 'to update': update, 'to remove': remove }) || 'nothing to write';
  // The verdict counts only what is new, so the two would seem to disagree.
  const earlier = resourceCount(plan.steps) - resourceCount(plan.steps.filter((step) => !step.earlier));
  const others = tally({ 'from earlier changes': earlier, blocked, 'with drift': drift, unchanged });
  const totals = plain(`Plan: ${actions}${others && `; ${others}`}.`);
  return { ...verdictOf(plan), caveats: caveatsOf(plan), totals };
}

function errorNoun(errors: Plan['objections']): string {
  if (errors.some(({ by }) => by === 'schedule')) return 'error';
  const reverts = errors.filter(({ by }) => by === 'revert').length;
  return reverts === 0 ? 'test or policy error' : reverts === errors.length ? 'incomplete revert' : 'error';
}

function verdictOf(plan: Plan): Pick<Page, 'tone' | 'verdict'> {
  const own = plan.steps.filter((step) => !step.earlier);
  const blocked = own.filter(isBlocked);
  const declined = own.filter((step) => !isBlocked(step) && step.approval?.status === 'declined');
  const free = own.filter((step) => !isBlocked(step) && step.approval?.status !== 'declined');
  const errors = plan.objections.filter(({ level }) => level === 'error');

  if (blocked.length > 0 || errors.length > 0) {
    const cause =
      blocked.length > 0
        ? say`${resourceCounts(blocked)} (${causesOf(blocked)})`
        : plain(counted(errors.length, errorNoun(errors)));
    const others = tally({ ...eventCounts(free), created: 0 });
    const rest = plain(free.length > 0 ? `. The rest can go ahead${others && ` (${others})`}` : '');
    return { tone: 'bad', verdict: say`Blocked: ${cause}${rest}` };
  }
  const scheduled = scheduleChanges(plan);
  const refusal = declined.length > 0 ? say`approval was declined for ${resourceCounts(declined)}` : undefined;
  if (free.length === 0 && refusal) return { tone: 'warning', verdict: say`Nothing will change: ${refusal}` };
  if (free.length === 0)
    return scheduled
      ? { tone: scheduled.isRisky ? 'warning' : 'neutral', verdict: scheduled.text }
      : emptyVerdict(plan);

  const count = (holds: (step: Step) => boolean): number => resourceCount(free.filter(holds));
  const events = eventCounts(free);
  // If all of the resources have the same thing happen to them, the verb says so.
  const [common] = Object.entries(events).find(([, each]) => each === resourceCount(free)) ?? [];
  const highlights = tally({
    ...events,
    ...(common && { [common]: 0 }),
    risky: count((step) => isRisky(step) && step.action !== 'remove'),
    'needing approval': count(({ approval }) => ['required', 'pending', 'outdated'].includes(approval?.status ?? '')),
  });
  const changes = plan.live
    ? say`${resourceCounts(free)} will ${plain(common ? `be ${common}` : 'change')}`
    : say`The files change ${resourceCounts(free)}`;
  const where = common === 'created' ? creationText(free, plan) : whereText(free, plan);
  const rest = plan.live || !common ? highlights : [common, highlights].filter(Boolean).join(', ');
  return {
    tone: free.some(isRisky) || scheduled?.isRisky ? 'warning' : 'neutral',
    verdict: joined(
      [
        say`${changes}${where}${plain(rest && ` (${rest})`)}`,
        ...[refusal, scheduled?.text].flatMap((each) => each ?? []),
      ],
      '; ',
    ),
  };
}

function eventCounts(steps: readonly Step[]): Record<string, number> {
  const count = (action: Step['action']): number => resourceCount(steps.filter((step) => step.action === action));
  return { ...switchCounts(steps), removed: count('remove'), created: count('create') };
}

/** ", off everywhere", or ", 2 of them on in production". */
function creationText(steps: readonly Step[], plan: Plan): Sentence {
  if (steps.some(({ address }) => parseAddress(address).kind !== 'flag')) return whereText(steps, plan);
  const on = steps.flatMap(({ address, served = [] }) =>
    served.filter(({ isOff }) => !isOff).map(({ environment }) => ({ address, environment })),
  );
  const [first] = on;
  if (!first) return plain(steps.some(({ served }) => served) ? ', off everywhere' : '');
  const isOn = (key: string | undefined): boolean => on.some(({ environment }) => environment === key);
  const gravest = plan.environments.find(({ key, critical }) => critical && isOn(key))?.key ?? first.environment;
  const there = resourceCount(on.filter(({ environment }) => environment === gravest));
  return say`, ${plain(there === resourceCount(steps) ? '' : tally({ 'of them ': there }))}on in ${gravest ?? ''}`;
}

/** A step that is only held up by another says nothing of why. */
function causesOf(blocked: readonly Step[]): Sentence {
  const causes = unique(blocked.flatMap(({ blocks }) => blocks.map(({ by }) => by)));
  const rootCauses = causes.length > 1 ? causes.filter((by) => by !== 'dependency') : causes;
  return plain(rootCauses.map((by) => BLOCK_NAMES[by].toLowerCase()).join(', '));
}

function emptyVerdict({ steps, withdrawals, live }: Plan): Pick<Page, 'tone' | 'verdict'> {
  const stuck = steps.filter(isBlocked);
  if (stuck.length > 0) {
    return { tone: 'warning', verdict: say`No new changes, but earlier ones to ${resourceCounts(stuck)} are blocked` };
  }
  if (steps.length > 0) {
    return {
      tone: 'neutral',
      verdict: say`No new changes, but earlier ones to ${resourceCounts(steps)} are still to be applied`,
    };
  }
  if (withdrawals.length > 0) {
    return { tone: 'neutral', verdict: plain(`${counted(withdrawals.length, 'approval request')} will be withdrawn`) };
  }
  return { tone: 'good', verdict: live ? say`No changes: there is nothing to apply` : say`No changes in the files` };
}

/** " in staging" if all of the changes are there, and otherwise ", 2 in production" for a critical environment. */
function whereText(steps: readonly Step[], { environments, impact }: Plan): Sentence {
  const affected = groupBy(impact, ({ address }) => resourceOf(address));
  // A change that belongs to no environment, such as an edited value, counts wherever somebody is affected.
  const placesOf = ({ address, lines }: Step): (string | undefined)[] =>
    lines.flatMap(({ environment = parseAddress(address).environment }) => {
      if (environment !== undefined) return environment;
      return affected.get(address)?.map((each) => parseAddress(each.address).environment) ?? [undefined];
    });
  const places = unique(steps.flatMap(placesOf));
  if (places.length === 1 && places[0] !== undefined) return say` in ${places[0]}`;
  const gravest = environments.find(({ key, critical }) => critical && places.includes(key))?.key;
  if (gravest === undefined) return say``;
  const there = resourceCount(steps.filter((step) => placesOf(step).includes(gravest)));
  if (there === resourceCount(steps)) return say`, including in ${gravest}`;
  return say`, ${plain(tally({ in: there }))} ${gravest}`;
}

function caveatsOf({ live, scope }: Plan): Sentence[] {
  const caveats: Sentence[] = [];
  if (!live)
    caveats.push(say`No live plan was made. This is what the files change; conflicts and drift were not checked.`);
  if (scope.revertDrift) caveats.push(say`This plan reverts drift: it overwrites what was changed outside the files.`);
  if (scope.only.length > 0) caveats.push(say`Limited to ${listed(scope.only)}.`);
  return caveats;
}
