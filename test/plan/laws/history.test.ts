// The laws that read the files' history, from documents and commits alone.
import { describe, expect, test } from 'vitest';
import { countryRule, flag, segment } from '../../support/documents.ts';
import { blocks } from '../../support/project.ts';
import { changeSetOf, planOf, verdicts } from '../states.ts';

const at = (percent, more = {}) =>
  flag('f', { fallthrough: { rollout: { true: percent, false: 100 - percent } }, ...more });
const [ON, OFF, SILENT] = [flag('f', { enabled: true }), flag('f', { enabled: false }), flag('f')];
const tagged = (...tags) => flag('f', {}, { tags });
const rule = (description, country) => countryRule([country], true, { description });
const withRules = (...rules) => flag('f', { rules });
const judged = async (states) => verdicts(await changeSetOf(states));

describe('law 1: only a diff writes', () => {
  const ignoring = (percent) => at(percent, { ignore: ['fallthrough'] });
  test.each([
    [
      'a commit adds the field',
      { base: SILENT, live: at(10), commits: [{ to: at(50) }] },
      ['change: production fallthrough'],
    ],
    [
      'ignore is lifted',
      { base: ignoring(50), live: at(10), commits: [{ to: at(50) }] },
      ['takeover: production fallthrough'],
    ],
    [
      'ignore is lifted with a new value',
      { base: ignoring(50), live: at(10), commits: [{ to: at(60) }] },
      ['change: production fallthrough'],
    ],
    [
      'the value was edited while ignored',
      { base: ignoring(50), live: at(10), commits: [{ to: ignoring(60) }, { to: at(60) }] },
      ['takeover: production fallthrough'],
    ],
    [
      'the value was edited while unmanaged',
      { base: SILENT, live: at(10), commits: [{ to: at(60), unmanaged: ['flag/f/production'] }] },
      ['takeover: production fallthrough'],
    ],
    [
      'a set is newly owned',
      { base: SILENT, live: tagged('ui'), commits: [{ to: tagged('file') }] },
      ['change: tags file', 'drift: tags ui'],
    ],
    ['a document leaves the repository', { base: ON, commits: [{ to: [] }] }, ['change: archived']],
    ['a document moves elsewhere', { base: ON, commits: [{ to: [] }], history: { movedTo: 'pay/f.yaml' } }, []],
    ['a segment is declared', { commits: [{ to: segment('s') }] }, ['change: production exists']],
    [
      'a segment was declared while unmanaged',
      { commits: [{ to: segment('s'), unmanaged: ['segment/*'] }] },
      ['takeover: production exists'],
    ],
  ])('%s', async (_, states, expected) => {
    expect((await judged(states)).filter((each) => !/ (included|excluded|rules)$/.test(each))).toEqual(expected);
  });
});

describe('law 3: a drift pull request is a record', () => {
  const recording = (to) => ({ to, records: to });
  test.each([
    ['live still holds it', { base: ON, live: OFF, commits: [recording(OFF)] }, []],
    ['live has gone back', { base: ON, commits: [recording(OFF)] }, ['drift: production enabled']],
    [
      'live has moved on',
      { base: at(10), live: at(30), commits: [recording(at(20))] },
      ['drift: production fallthrough'],
    ],
    ['it records a deletion that was undone', { base: ON, commits: [recording([])] }, []],
    [
      'a person edited the value on its branch',
      { base: at(10), commits: [{ to: at(25), records: at(20) }] },
      ['change: production fallthrough'],
    ],
    [
      'a person edited another field there',
      {
        base: at(10, { enabled: false }),
        commits: [{ to: at(20, { enabled: true }), records: at(20, { enabled: false }) }],
      },
      ['change: production enabled', 'drift: production fallthrough'],
    ],
    [
      'a later commit edits what it recorded',
      { base: at(10), live: at(20), commits: [recording(at(20)), { to: at(30) }] },
      ['change: production fallthrough'],
    ],
    [
      'it records a rule that is gone again',
      { base: withRules(rule('A', 'SE')), commits: [recording(withRules(rule('UI', 'DK'), rule('A', 'SE')))] },
      ['drift: production rules'],
    ],
  ])('%s', async (_, states, expected) => {
    expect((await judged(states)).sort()).toEqual(expected);
  });
});

describe('law 4: the base is the newest merged value that reached live', () => {
  test.each([
    ['an earlier merge reached live', at(50), [{ to: at(50) }, { to: at(0) }], 'change'],
    ['it is then reverted', at(50), [{ to: at(50) }, { to: at(10), isRevert: true }], 'change'],
    [
      'a commit of the pull request holds it',
      at(20),
      [{ to: at(30), branch: [{ to: at(20) }, { to: at(30) }] }],
      'change',
    ],
    ['no commit holds it', at(25), [{ to: at(20) }, { to: at(30) }], 'conflict'],
    ['the commits end where they began', at(25), [{ to: at(20) }, { to: at(10) }], 'drift'],
  ])('%s', async (_, live, commits, verdict) => {
    expect(await judged({ base: at(10), live, commits })).toEqual([`${verdict}: production fallthrough`]);
  });
});

describe('law 5: a revert restores', () => {
  const replaced = { replaced: [{ environment: 'production', field: 'enabled', value: false }] };
  const reverted = [{ to: SILENT, isRevert: true }];
  test.each([
    [
      'a revert puts back what the first write replaced',
      { record: replaced, commits: reverted },
      ['change: production enabled'],
    ],
    [
      'so does a merge of a revert',
      { record: replaced, commits: [{ to: SILENT, branch: reverted }] },
      ['change: production enabled'],
    ],
    ['a deleted line writes nothing', { record: replaced, commits: [{ to: SILENT }] }, []],
    ['nor does a revert that live has anticipated', { record: replaced, live: OFF, commits: reverted }, []],
  ])('%s', async (_, states, expected) => {
    expect(await judged({ base: ON, ...states })).toEqual(expected);
  });

  test('with no earlier value in the ledger, the unit is blocked and the message gives the line', async () => {
    const plan = await planOf({ base: at(50, { enabled: true }), commits: [{ to: at(100), isRevert: true }] });
    expect(blocks(plan)).toEqual(['flag/f/production: revert']);
    expect(plan.objections[0].message.text).toContain('under production, as in enabled: false');
  });
});
