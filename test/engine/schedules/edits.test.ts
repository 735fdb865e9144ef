// What becomes of a launch when something else is edited before its day.
import { expect, test } from 'vitest';
import { pull, set } from '../../../src/index.ts';
import { planMarkdown, planText } from '../../../src/report/index.ts';
import { planOf } from '../../plan/states.ts';
import { countryRule, files, flag, segment } from '../../support/documents.ts';
import { reasons } from '../laws/timeline.ts';
import { createLaunch, share } from './support.ts';

const nordics = (serve, countries = ['SE']) => countryRule(countries, serve, { description: 'Nordics' });
const forSegment = (key) => ({ when: [{ segment: key }], serve: true });

test('a pull request fails if it takes away what a milestone needs, and says where', async () => {
  const config = { policies: [{ require: ['removeBy'] }] };
  const { project, launch, merge, commit } = await createLaunch('launchdarkly', { config });
  const withSegment = (key, rest: object = { removeBy: '2999-01-01' }) =>
    launch([{ hour: 1, rules: [forSegment(key)] }], {}, rest);
  await merge({ ...withSegment('beta'), ...files(segment('beta')) });

  project.write(withSegment('nope'));
  const plan = await project.plan({ since: 'HEAD' });
  const line =
    project
      .read('flags/f.yaml')
      .split('\n')
      .findIndex((each) => each.includes(' at: ')) + 1;
  for (const page of [planText(plan), planMarkdown(plan)]) {
    expect(page).toMatch(/flag.{1,3}f\b.*production.*At .* names segment .?nope.?, which does not exist/s);
    expect(page).toContain(`flags/f.yaml:${line}`);
  }

  project.write(withSegment('beta', {}));
  expect((await project.plan({ since: 'HEAD' })).objections).toMatchObject([{ by: 'policy', level: 'error' }]);

  commit({ ...withSegment('beta'), 'segments/beta.yaml': null });
  const refusal = [expect.stringMatching(/^refused: It is still used by flag\/f\/production \(the milestone of /)];
  expect(reasons(await project.plan({ since: 'HEAD^', allow: ['delete'] }))).toEqual(refusal);
  const { result, writes } = await project.during(() => project.apply({ allow: ['delete'] }));
  expect([reasons(result.plan), writes]).toEqual([refusal, []]);
});

test("pull follows a rule's new name, which restarts nothing, and a folded milestone stays held", async () => {
  const { project, launch, merge, commit, applyAt, reach } = await createLaunch('launchdarkly');
  await merge(launch([{ hour: 1, rule: 'Nordics', serve: true }], { enabled: true, rules: [nordics(false)] }));
  const patch = [{ op: 'replace', path: '/environments/production/rules/0/description', value: 'North' }];
  await project.ui('PATCH', '/flags/demo/f', patch, 'ui-bo');
  const { notes } = await pull(project.options);
  expect(notes.map(({ message }) => message.text)).toEqual([expect.stringContaining('is now called "North"')]);
  commit({});
  expect(reasons((await applyAt(1)).plan)).toEqual([expect.stringMatching(/^conflict: Its schedule is stopped/)]);

  await set({ dir: project.dir, flag: 'f', environment: 'production', enabled: false });
  commit({});
  const folded = /was folded into the file's values before it fired/;
  expect([reasons((await applyAt(26)).plan), await reach()]).toEqual([
    [expect.stringMatching(folded), expect.stringMatching(folded)],
    0,
  ]);
});

test("the plan of a template's edit names the users that override it", async () => {
  const { project, commit } = await createLaunch('launchdarkly');
  const [half, all] = [
    { at: '2998-01-01', fallthrough: share(50) },
    { at: '2999-01-01', fallthrough: true },
  ];
  const template = (body) => ({ kind: 'Template', key: 't', body: { fallthrough: share(10), ...body } });
  const users = { copy: { schedule: [all] }, on: { enabled: true }, other: { fallthrough: false }, plain: {} };
  const flags = Object.entries(users).map(([key, overrides]) => flag(key, { use: 't', ...overrides }));
  commit(files(template({ schedule: [half, all] }), ...flags));
  project.write(files(template({ schedule: [half], enabled: false })));
  const { notes } = await project.plan({ since: 'HEAD' });
  expect(
    notes.flatMap(({ address, message }) => (/overrides/.test(message.text) ? `${address} ${message.text}` : [])),
  ).toEqual([
    expect.stringMatching(/^flag\/copy\/production It overrides schedule, .* the template "t"/),
    expect.stringMatching(/^flag\/on\/production It overrides enabled, /),
  ]);
});

const GERMANY = countryRule(['DE'], false, { description: 'Block DE' });
const LISTS = { rules: [nordics(true)], targets: [{ serve: true, keys: ['ana'] }] };
const ONE_RULE = { rule: 'Nordics', serve: true };

test.each([
  [
    'a new rule and target',
    LISTS,
    { rules: [GERMANY, nordics(false)], targets: [{ serve: false, keys: ['bo'] }] },
    LISTS,
    ['rules', 'targets'],
  ],
  [
    'a jump in mid-ramp',
    { fallthrough: share(25) },
    { fallthrough: true },
    { fallthrough: share(25) },
    ['fallthrough'],
  ],
  [
    'a rule that the milestone gets too',
    LISTS,
    { rules: [GERMANY, nordics(false)] },
    { ...LISTS, rules: [GERMANY, nordics(true)] },
    [],
  ],
  ['a condition that the milestone leaves alone', ONE_RULE, { rules: [nordics(false, ['SE', 'NO'])] }, ONE_RULE, []],
  ['an early turn-off', { enabled: false }, { enabled: false }, { enabled: false }, []],
])('a plan warns of the edits that a milestone will undo: %s', async (_, milestone, edit, editedMilestone, fields) => {
  const version = (values, scheduled) =>
    flag('f', {
      ...{ enabled: true, rules: [nordics(false)], fallthrough: share(10), ...values },
      schedule: [{ at: '2027-03-01', ...scheduled }],
    });
  const { notes } = await planOf({ base: version({}, milestone), commits: [{ to: version(edit, editedMilestone) }] });
  expect(notes.map(({ message }) => message.text).sort()).toEqual(
    fields.map((field) => expect.stringContaining(`The edit to ${field} lasts only until the milestone of 2027-03-01`)),
  );
});
