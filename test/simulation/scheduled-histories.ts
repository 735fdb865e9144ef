// Generates histories in which one flag has schedules. Time passes between the actions, and sometimes a day or more.
import fc from 'fast-check';
import type { Action, Edit, History } from './actions.ts';
import { type Provider, valuesOf } from './project.ts';
import { SCHEDULED } from './schedule.ts';
import { MERGE_METHODS } from './team/branches.ts';

export function scheduledHistoryOf(provider: Provider, seed: number): History {
  const random = fc.sample(fc.gen(), { seed, numRuns: 1, unbiased: true })[0];
  const below = (count: number) => random(() => fc.noBias(fc.nat(count - 1)));
  const pick = <T>(choices: readonly T[]): T => choices[below(choices.length)];
  const chance = (percent: number) => below(100) < percent;
  const [approvals, shallow] = [chance(25), chance(20)];

  const actions: Action[] = [];
  const slots: string[] = [];
  /** Roughly the hour that the history has come to. */
  const hour = () => Math.ceil(actions.reduce((sum, each) => sum + (each.do === 'wait' ? each.hours : 0.3), 0.5));
  const unit = () => `flag/checkout/${chance(88) ? 'production' : 'staging'}`;
  const edit = (): Edit => {
    const part = `${unit()} ${pick(SCHEDULED)}`;
    return { part, to: pick(valuesOf(part).filter((value) => value !== undefined)) };
  };
  const milestone = (): Edit => {
    const [{ part, to }, ahead] = [edit(), chance(10) ? -below(3) : 2 + below(7)];
    const [address, field] = part.split(' ');
    slots.push(`${address} at:${hour() + ahead}`);
    return { part: slots.at(-1), to: `${field}=${to}` };
  };
  const merge = (on): Action => ({ do: 'merge', on, method: pick(MERGE_METHODS) });
  const ship = (...edits: Edit[]): Action[] => [{ do: 'commit', on: 'pr', edits }, merge('pr')];
  const apply = (): Action[] => [
    chance(10) ? { do: 'killed-apply', nth: 1, lands: chance(60) } : { do: 'apply' },
    ...(approvals && chance(60) ? [{ do: 'review', applies: chance(60) } as const] : []),
  ];
  const wait = (): Action => ({ do: 'wait', hours: chance(7) ? 27 : 1 + below(3) });
  const incident = (): Action[] => {
    const { part, to } = edit();
    return [{ do: 'ui', part, to }, ...(chance(40) ? [{ do: 'ui-undo', part } as const] : [])];
  };

  const tick = () => [wait(), ...apply()];
  const episodes: (() => Action[])[] = [
    ...[tick, tick, tick, () => [wait()], incident, () => [...incident(), ...tick()]],
    () => ship(milestone()),
    () => ship({ part: pick(slots), to: null }),
    () => [...ship(edit()), ...apply()],
    () => [{ do: 'commit', on: 'stale', edits: [milestone()] }, ...incident(), merge('stale'), ...tick()],
    () => [...incident(), { do: 'drift' }, ...(chance(50) ? tick() : []), merge('drift'), ...tick()],
    () => [{ do: 'pull', on: 'pr' }, merge('pr'), ...tick()],
    () => [{ do: 'revert', on: 'pr', nth: 1 }, merge('pr'), ...apply()],
    () => [{ do: 'apply', lift: unit() }],
    () => [pick([{ do: 'lose-ledger' }, { do: 'force-push' }] as const), ...apply()],
  ];
  actions.push(...ship(...Array.from({ length: 3 + below(2) }, milestone)), ...(chance(80) ? apply() : []));
  for (let count = 4 + below(3); count > 0; count--) actions.push(...pick(episodes)());
  // Nothing may come due while people settle what is left.
  actions.push(...tick(), { do: 'wait', hours: 10 });
  return { provider, approvals, shallow, schedules: true, actions, settleFor: pick(['files', 'live'] as const) };
}
