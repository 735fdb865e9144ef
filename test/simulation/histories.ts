// Generates histories. Actions drawn one by one would rarely meet, so a history is a few episodes of ordinary teamwork
// on one or two units, which overlap, lose some of their actions and gain stray ones.
import fc from 'fast-check';
import type { Action, Edit, History } from './actions.ts';
import { withLayouts } from './layouts.ts';
import { ENVIRONMENTS, FLAGS, fieldOf, MEMBERS, type Part, parsePart, partsAt, type Provider } from './project.ts';
import { ROLE, segmentUnit, TAGS, unitOf, valuesOf } from './project.ts';
import { MERGE_METHODS } from './team/branches.ts';

export function historyOf(provider: Provider, seed: number): History {
  const random = fc.sample(fc.gen(), { seed, numRuns: 1, unbiased: true })[0];
  const below = (count: number) => random(() => fc.noBias(fc.nat(count - 1)));
  const pick = <T>(choices: readonly T[]): T => choices[below(choices.length)];
  const chance = (percent: number) => below(100) < percent;
  const draw = { below, pick, chance };

  const anyUnit = () => `flag/${pick([...FLAGS, 'checkout'])}/${pick([...ENVIRONMENTS, 'production'])}`;
  const [approvals, shallow, focus] = [chance(30), chance(20), anyUnit()];
  const actions: Action[] = [];
  for (let count = 2 + below(2); count > 0; count--) {
    const steps = stepsIn(provider, chance(75) ? focus : anyUnit(), `pr${count}`, approvals, draw);
    const episode = pick(Object.values(EPISODES))(steps)
      .flat(2)
      .filter(() => !chance(5));
    const strays = Array.from({ length: below(3) }, () => steps.stray());
    for (const stray of strays) episode.splice(below(episode.length + 1), 0, stray);
    // An episode starts at the end of those before it, or while they are still going on.
    let at = chance(50) ? actions.length : below(actions.length + 1);
    for (const action of episode) {
      at = Math.min(at + (chance(25) ? 1 : 0), actions.length);
      actions.splice(at++, 0, action);
    }
  }
  return withLayouts({ provider, approvals, shallow, actions, settleFor: pick(['files', 'live'] as const) }, draw);
}

/** The steps that episodes are made of, for one unit and one pull request. */
function stepsIn(provider: Provider, unit: string, on: string, approvals: boolean, { below, pick, chance }) {
  const { resource, environment } = parsePart(`${unit} enabled`);
  const inUnit = partsAt(provider).filter((part) => unitOf(part) === unit);
  const member = () => `${segmentUnit(environment)} member:${pick(MEMBERS)}`;
  const tag = () => `${resource} tag:${pick(TAGS)}`;
  const rule = () => pick(inUnit.filter((part) => fieldOf(part) === 'rule'));
  const scalar = () => `${unit} ${pick(['enabled', 'fallthrough', 'fallthrough'])}`;
  const role = provider === 'launchdarkly' ? () => ROLE : member;
  const anyPart = (): Part =>
    pick([scalar, scalar, scalar, scalar, rule, rule, rule, () => pick(inUnit), member, tag, role])();
  const edit = (part: Part | Edit): Edit =>
    typeof part === 'string' ? { part, to: pick(valuesOf(part)) ?? null } : part;

  const commit = (...parts): Action => ({
    do: 'commit',
    on,
    edits: parts.map(edit),
    ...(chance(5) && { clockAhead: true }),
  });
  const merge = (name = on): Action => ({ do: 'merge', on: name, method: pick(MERGE_METHODS) });
  const ui = (part): Action => ({ do: 'ui', ...edit(part) });
  const review = (): Action => ({ do: 'review', applies: chance(60) });
  const killed = (): Action => ({ do: 'killed-apply', nth: 1 + below(2), lands: chance(60) });
  const apply = (): Action[] => [
    chance(10) ? killed() : { do: 'apply' },
    ...(approvals && chance(70) ? [review()] : []),
  ];
  const settle = (): Action => (chance(50) ? { do: 'apply', lift: unit } : { do: 'accept', unit });
  const stray = (): Action =>
    pick([
      () => ui(anyPart()),
      () => ui(anyPart()),
      () => ui({ part: `${unit} enabled`, to: false }),
      () => commit(anyPart()),
      () => pick([{ do: 'apply' }, { do: 'lose-ledger' }, { do: 'drift' }, merge('drift'), settle(), killed()]),
    ])();
  return {
    ...{ provider, unit, resource, on, part: anyPart(), pick, chance },
    ...{ anyPart, member, tag, rule, scalar, commit, merge, ui, apply, killed, settle, stray },
    ship: (...parts) => [commit(...parts), merge(), ...apply()],
    revert: (): Action[] => [{ do: 'revert', on, nth: chance(80) ? 1 : 2 }, merge()],
    undo: (part): Action => ({ do: 'ui-undo', part }),
  };
}

type Steps = ReturnType<typeof stepsIn>;

const EPISODES: Record<string, (steps: Steps) => any[]> = {
  'a change beside a UI edit': ({ ui, ship, anyPart }) => [ui(anyPart()), ship(anyPart(), anyPart())],
  'rules from both sides': ({ ui, ship, rule }) => [ui(rule()), ship(rule())],
  'a pull request goes stale': ({ part, commit, ui, undo, merge, apply }) => [
    commit(part),
    ui(part),
    undo(part),
    merge(),
    apply(),
  ],
  'a conflict outlives its cause': ({ part, ui, ship, undo, apply, settle }) => [
    ui(part),
    ship(part),
    undo(part),
    apply(),
    settle(),
  ],
  'one environment is in conflict': ({ resource, ui, ship, pick }) => [
    ui(`${resource}/${pick(ENVIRONMENTS)} fallthrough`),
    ship(...ENVIRONMENTS.map((each) => `${resource}/${each} fallthrough`)),
  ],
  'a drift pull request': ({ part, ui, undo, anyPart, commit, merge, apply, pick, chance }) => [
    [ui(part), { do: 'drift' }, pick([undo, undo, ui])(part)],
    chance(25) ? [{ ...commit(anyPart()), on: 'drift' }] : [],
    [merge('drift'), apply()],
  ],
  'a pull and an edit': ({ part, rule, on, ui, commit, ship, chance }) => [
    chance(50) ? [commit(rule())] : [],
    ui(part),
    { do: 'pull', on },
    ship(part),
  ],
  'a second change follows the first': ({ part, ship, commit, merge, apply, chance }) => [
    chance(50) ? ship(part) : [commit(part), merge()],
    [commit(part), merge(), apply()],
  ],
  'a revert': ({ part, anyPart, ship, revert, apply }) => [ship(part, anyPart()), revert(), apply()],
  'a revert is reverted': ({ resource, part, ship, revert, apply, pick }) => [
    [ship(pick([part, part, `${resource} folder`])), revert(), apply()],
    [revert(), apply()],
  ],
  'a revert of a new line': ({ scalar, tag, ship, revert, apply, chance, rule }) => {
    const part = chance(75) ? scalar() : tag();
    return [ship({ part, to: null }), ship(part, rule()), revert(), apply()];
  },
  'a force-push': ({ part, ship, apply }) => [ship(part), { do: 'force-push' }, apply()],
  'ownership comes and goes': ({ unit, scalar, rule, ui, ship, pick }) => {
    const part = pick([scalar, scalar, rule])();
    const owner = pick([`${unit} unmanaged`, `${unit} ignore:${fieldOf(part) === 'rule' ? 'rules' : fieldOf(part)}`]);
    return [ship({ part: owner, to: true }), ui(part), ship({ part: owner, to: null })];
  },
  'tags from both sides': ({ ui, ship, tag }) => [ui(tag()), ship(tag())],
  'a file moves': ({ resource, part, ui, ship }) => [
    ship(`${resource} folder`),
    ui(part),
    ship({ part: `${resource} folder`, to: 'web/flags' }),
  ],
  'a flag is archived in the UI': ({ resource, part, ui, undo, commit, merge, apply, chance }) => [
    [commit(part), ui({ part: `${resource} archived`, to: true }), merge(), apply()],
    chance(70) ? [undo(`${resource} archived`), apply()] : [],
  ],
  'a lost ledger': ({ part, ui, undo, commit, merge, apply, chance }) => [
    [commit(part), ui(part), chance(50) ? [undo(part)] : []],
    [{ do: 'lose-ledger' }, merge(), apply()],
  ],
  'a killed run': ({ part, anyPart, commit, merge, killed, ui, apply }) => [
    commit(part, anyPart()),
    merge(),
    killed(),
    ui(part),
    apply(),
  ],
  'values are edited': ({ provider, ui, ship, pick }) => [
    ui(`flag/limit/${pick(ENVIRONMENTS)} target:bo`),
    ship(provider === 'launchdarkly' ? 'flag/limit values' : 'flag/limit/production fallthrough'),
  ],
  'a segment and its rule change together': ({ unit, member, ship }) => [ship(member(), member(), `${unit} rule:beta`)],
};
