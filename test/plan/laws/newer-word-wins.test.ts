import { describe, expect, test } from 'vitest';
import { kindNamed } from '../../../src/kinds/index.ts';
import { disputesOf } from '../../../src/plan/checks/disputes.ts';
import { diff } from '../../../src/plan/diff/index.ts';
import { accountsFor, hasMoved } from '../../../src/plan/laws/live-has-moved.ts';
import { carriesOutCommits } from '../../../src/plan/laws/own-writes.ts';
import { countryRule, flag } from '../../support/documents.ts';
import { blocks } from '../../support/project.ts';
import { HOUR_MS, inputOf, NOW, planOf } from '../states.ts';

const UNIT = 'flag/f/production';
const COMMITTED = NOW - HOUR_MS;
const [EARLIER, LATER] = [COMMITTED - 60_000, COMMITTED + 60_000];

const rules = (se, no = true) => ({ rules: [countryRule(['SE'], se), countryRule(['NO'], no)] });
const targets = (...keys) => ({ targets: keys.length > 0 ? [{ serve: true, keys }] : [] });
const [OFF, ON] = [{ enabled: false }, { enabled: true }];

async function resourceOf(production) {
  return (await inputOf({ desired: flag('f', production) })).desired.declared.get('flag/f') as any;
}

/** An edit by Bo. `from` and `to` are production's fields, as a file has them. */
async function editOf({ from, to, at = LATER, ...rest }: any) {
  const [before, after] = await Promise.all(
    [from, to].map(async (each) => each && (await resourceOf(each)).environments.production),
  );
  return { at, actor: 'bo@example.com', comment: 'Incident 7', values: from && { before, after }, ...rest };
}

async function evidenceOf(edits, unit = UNIT) {
  return { liveEdits: new Map([[unit, edits && (await Promise.all(edits.map(editOf)))]]) };
}

describe('a change from one value to another, with these edits at the vendor', () => {
  test.each<any>([
    ['a later turn-off', OFF, ON, [{ from: ON, to: OFF }], true],
    ['an earlier turn-off', OFF, ON, [{ from: ON, to: OFF, at: EARLIER }], false],
    ['a later edit to another field', OFF, ON, [{ from: rules(true), to: rules(false) }], false],
    ['a later edit to the same rule', rules(false), rules(true), [{ from: rules(true), to: rules(false) }], true],
    [
      'a later edit to another rule',
      rules(false),
      rules(true),
      [{ from: rules(false, false), to: rules(false) }],
      false,
    ],
    ['a later edit to the same target', targets(), targets('ana'), [{ from: targets('ana'), to: targets() }], true],
    ['a later edit to another target', targets(), targets('ana'), [{ from: targets('bo'), to: targets() }], false],
    ['an edit that names only the field', rules(false), rules(true), [{ fields: ['rules'] }], true],
    ['an edit that names only another field', rules(false), rules(true), [{ fields: ['enabled'] }], false],
    ['an edit that shows nothing', rules(false), rules(true), [{}], true],
    ['a history that cannot be read', rules(false), rules(true), undefined, true],
    ['a deletion, after which it was made again', OFF, ON, [{ deleted: true }], true],
    ['an edit in its own second, which it repeats', OFF, ON, [{ from: OFF, to: ON, at: COMMITTED + 500 }], false],
    ['a turn-off in its own second', OFF, ON, [{ from: ON, to: OFF, at: COMMITTED + 500 }], true],
    ['a later turn-on, against a turn-off', ON, OFF, [{ from: OFF, to: ON }], false],
    ['a history that cannot be read, against a turn-off', ON, OFF, undefined, false],
  ])('%s', async (_, from, to, edits, isConflict) => {
    const plan = await planOf({
      base: flag('f', from),
      commits: [{ to: flag('f', to) }],
      evidence: await evidenceOf(edits),
    });
    expect([plan.steps.length, blocks(plan)]).toEqual([1, isConflict ? [`${UNIT}: conflict`] : []]);
  });
});

describe('a change is dated by', () => {
  const [early, late] = [COMMITTED, LATER + 60_000];
  const on = flag('f', { ...ON, ...rules(false) });
  test.each<any>([
    ['the commit in its pull request, not the merge', [{ to: on, at: late, branch: [{ to: on, at: early }] }], true],
    [
      'its own commit, not a later one to another field',
      [
        { to: on, at: early },
        { to: flag('f', { ...ON, ...rules(true) }), at: late },
      ],
      true,
    ],
    [
      'the last commit that asks for it',
      [{ to: on }, { to: flag('f', { ...OFF, ...rules(false) }) }, { to: on, at: late }],
      false,
    ],
  ])('%s', async (_, commits, isConflict) => {
    const evidence = await evidenceOf([{ from: ON, to: OFF }]);
    const plan = await planOf({ base: flag('f', { ...OFF, ...rules(false) }), commits, evidence });
    expect(blocks(plan)).toEqual(isConflict ? [`${UNIT}: conflict`] : []);
  });
});

test.each<any>([
  ['after its commit', { deleted: true }, true],
  ['before its commit', { deleted: true, at: EARLIER }, false],
  ['by inference from a later apply', { deleted: true, isInferred: true }, true],
  ['by inference from an earlier apply', { deleted: true, isInferred: true, at: EARLIER }, false],
])('the creation of a resource that was deleted %s', async (_, edit, isConflict) => {
  const plan = await planOf({ commits: [{ to: flag('f') }], evidence: await evidenceOf([edit], 'flag/f') });
  expect(blocks(plan).includes('flag/f: conflict')).toBe(isConflict);
});

test('a conflict names whoever edited the rule in question, when and why', async () => {
  const edits = [
    { from: rules(true), to: rules(true, false), actor: 'cy@example.com' },
    { from: rules(false), to: rules(true) },
  ];
  const { liveEdits: conflictingEdits } = await evidenceOf(edits);
  const [base, desired, live] = [rules(false), rules({ rollout: { true: 5, false: 95 } }), rules(true, false)].map(
    (each) => flag('f', each),
  );
  const { steps } = await planOf({ base, desired, live, evidence: { conflictingEdits } });
  expect(steps[0].blocks[0].reason.text).toMatch(
    /^bo@example.com last edited rules at 2027-01-14 23:01 UTC \(Incident 7\)\. /,
  );
});

test.each<any>([
  ['the same commit', [{ to: flag('f', ON) }], 1],
  ['a new commit that asks for it again', [{ to: flag('f', ON) }, { to: flag('f', OFF) }, { to: flag('f', ON) }], 0],
])('a stored dispute, with no edit left in the history, under %s', async (_, commits, count) => {
  const disputesAfter = async (list, edits, stored) => {
    const input = await inputOf({ base: flag('f', OFF), commits: list });
    const base = { ...input.base, disputes: new Map([['flag/f', stored]]) };
    return disputesOf(diff({ ...input, base }).steps[0], base, (await evidenceOf(edits)) as any);
  };
  const stored = await disputesAfter(commits.slice(0, 1), [{ from: ON, to: OFF }], []);
  expect(await disputesAfter(commits, [], stored)).toHaveLength(count);
});

describe('whether someone else has written since the time 5000', () => {
  const [old, recent] = [1000, 9000];
  test.each<any>([
    ['an old revision', { version: '2', modifiedAt: old }, undefined, 'no'],
    ['a recent revision', { version: '2', modifiedAt: recent }, undefined, 'yes'],
    [
      'a recent revision of ours',
      { version: '2', modifiedAt: recent },
      { version: '2', at: recent, othersAt: old },
      'no',
    ],
    [
      'ours, over a recent one',
      { version: '3', modifiedAt: recent },
      { version: '3', at: recent, othersAt: 8000 },
      'yes',
    ],
    ['a revision after ours', { version: '3', modifiedAt: recent }, { version: '2', at: old, othersAt: 0 }, 'yes'],
    ['a recent creation', { modifiedAt: recent }, undefined, 'maybe'],
    ['a kind with no revisions', {}, undefined, 'no'],
    ['a revision with no time', { version: '2' }, undefined, 'maybe'],
    ['one that the ledger saw long ago', { version: '2' }, { version: '2', at: old }, 'no'],
    ['one that the ledger has not seen', { version: '3' }, { version: '2', at: old }, 'yes'],
  ])('%s', (_, live, recorded, movement) => {
    expect(hasMoved(5000, live, recorded)).toBe(movement);
  });
});

test.each<any>([
  [[], false],
  [[{ at: 9000, version: '2' }], false],
  [[{ at: 8990, version: '3' }], true],
  [[{ at: 8990 }], false],
  [[{ at: 9030 }], true],
])('the history %j accounts for version 3, made at 9000: %s', (log, expected) => {
  expect(accountsFor(log, { version: '3' }, 9000)).toBe(expected);
});

describe('after a commit that turns a flag off, the last of these edits carries it out', () => {
  test.each<any>([
    ['a turn-off', [[ON, OFF, LATER]], true],
    ['a turn-off from before the commit', [[ON, OFF, EARLIER]], false],
    [
      'a second turn-off',
      [
        [ON, OFF, LATER],
        [OFF, ON, LATER + 1],
        [ON, OFF, LATER + 2],
      ],
      false,
    ],
    ['a turn-off that also edits a rule', [[{ ...ON, ...rules(true) }, { ...OFF, ...rules(false) }, LATER]], false],
  ])('%s', async (_, edits, expected) => {
    const commits = [
      { to: flag('f', { ...ON, ...rules(true) }), at: 0 },
      { to: flag('f', { ...OFF, ...rules(true) }) },
    ];
    const history = (await inputOf({ commits })).history.get('flag/f');
    const log = await Promise.all<any>(
      edits.map(async ([from, to, at]) => ({
        at,
        sides: { before: await resourceOf(from), after: await resourceOf(to) },
      })),
    );
    expect(carriesOutCommits(log.at(-1), log, kindNamed('flag'), history)).toBe(expected);
  });
});
