// Whole reviews, from real plans against the sandbox. `npm run pictures` shows the expected files as GitHub would.
import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { applyMarkdown, driftMarkdown, driftText, planMarkdown, planText } from '../../src/report/index.ts';
import { files, flag, TURN_OFF } from '../support/documents.ts';
import { createProject } from '../support/project.ts';
import { uiOf } from '../support/teamwork.ts';

const AS_IN_THE_ACTION = { labels: true };
const TERMINAL = { colour: false, width: 110 };

async function expectReview(name, output) {
  const timeless = output
    .replace(/\n<details><summary>Exact requests[^]*?\n<\/details>\n/, '')
    .replace(/\d{4}-\d\d-\d\d \d\d:\d\d UTC/g, '2027-01-15 09:30 UTC');
  await expect(timeless).toMatchFileSnapshot(`expected/reviews/${name}.snap`);
}

async function projectWith(documents, options = {}) {
  const project = await createProject(options);
  await project.merge(documents);
  return project;
}

function pullRequest(project, documents) {
  project.commit(documents);
  return project.plan({ since: 'HEAD~', withEarlier: true });
}

const on = (fallthrough, more = {}) => ({ enabled: true, fallthrough, ...more });
const share = (percent) => ({ rollout: { true: percent, false: 100 - percent } });
const checkout = (percent) =>
  flag(
    'checkout',
    on('control', {
      offVariation: 'control',
      targets: [{ serve: 'treatment', keys: ['ana', 'bo'] }],
      rules: [
        {
          description: 'Nordic rollout',
          when: [{ attribute: 'country', in: ['NO', 'SE', 'DK'] }],
          serve: { rollout: { treatment: percent, control: 100 - percent } },
        },
      ],
    }),
    {
      tags: ['checkout'],
      variations: [
        { name: 'control', value: 'classic' },
        { name: 'treatment', value: 'one-page' },
      ],
    },
  );

test('one ramp', async () => {
  const project = await projectWith(files(checkout(12.5)));
  await expectReview('one-ramp.md', planMarkdown(await pullRequest(project, files(checkout(25))), AS_IN_THE_ACTION));
});

test.each(['launchdarkly', 'growthbook'])('six flags with a conflict and a removal, at %s', async (provider) => {
  const project = await projectWith(
    files(
      checkout(12.5),
      flag('live-chat', on(true)),
      flag('new-search', on(share(10))),
      flag('old-search', on(false)),
      flag('dark-mode', { enabled: false, fallthrough: share(5) }),
    ),
    { provider },
  );
  if (provider === 'launchdarkly') {
    const variationId = (await project.flag('new-search')).variations[1]._id;
    const instructions = [{ kind: 'updateFallthroughVariationOrRollout', variationId }];
    await project.editFlag('new-search', 'production', instructions, 'INC-7: search is timing out');
  } else await uiOf(project).setDefault('new-search', false);
  const plan = await pullRequest(project, {
    ...files(
      checkout(50),
      flag('live-chat', on(true, { enabled: false })),
      flag('new-search', on(share(50))),
      flag('dark-mode', on(share(5))),
      flag('gift-cards', { enabled: false, fallthrough: true }, { tags: ['checkout'] }),
    ),
    'flags/old-search.yaml': null,
  });
  await expectReview(`six-flags-${provider}.md`, planMarkdown(plan, AS_IN_THE_ACTION));
  if (provider !== 'launchdarkly') return;
  await expectReview('six-flags.txt', planText(plan, TERMINAL));
  await expectReview('apply.md', applyMarkdown(await project.apply(), AS_IN_THE_ACTION));
});

test('200 flags with two outliers, which are evaluated although they come last', async () => {
  const keys = Array.from({ length: 200 }, (_, index) => `feature-${String(index + 1).padStart(3, '0')}`);
  const all = (targeting) => ({ 'flags/all.yaml': keys.map((key) => flag(key, targeting(key))) });
  const project = await projectWith(all(() => on(share(10))));
  const outliers = { 'feature-173': on(share(10), { enabled: false }), 'feature-188': on(true) };
  const plan = await pullRequest(
    project,
    all((key) => outliers[key] ?? on(share(25))),
  );
  await expectReview('200-flags.md', planMarkdown(plan, AS_IN_THE_ACTION));
  await expectReview('200-flags.txt', planText(plan, TERMINAL));
});

test('2,000 new flags', async () => {
  const off = { enabled: false, fallthrough: true };
  const documents = Array.from({ length: 2000 }, (_, index) =>
    flag(`feature-${index + 1}`, index === 1700 ? on(true) : off, { name: `Feature ${index + 1}` }),
  );
  const plan = await pullRequest(await createProject(), { 'flags/all.yaml': documents });
  await expectReview('2000-new-flags.md', planMarkdown(plan, AS_IN_THE_ACTION));
});

test('an edit to a prompt', async () => {
  const project = await createProject();
  cpSync('examples/ai', project.dir, { recursive: true });
  await project.merge();
  const file = 'ai-configs/prompts/support.md';
  const plan = await pullRequest(project, {
    [file]: project
      .read(file)
      .replace('Never promise a refund. Offer to pass the request on.', 'Refund orders under 20 EUR.'),
  });
  await expectReview('prompt.md', planMarkdown(plan, AS_IN_THE_ACTION));
});

test('drift', async () => {
  const project = await projectWith(
    files(flag('live-chat', on(true)), flag('new-search', on(share(10))), checkout(25)),
  );
  const variationId = (await project.flag('new-search')).variations[0]._id;
  await project.editFlag('live-chat', 'production', TURN_OFF, 'INC-7: the chat provider is down');
  await project.editFlag('new-search', 'production', [{ kind: 'updateFallthroughVariationOrRollout', variationId }]);
  await project.editFlag('checkout', undefined, [{ kind: 'addTags', values: ['q1'] }]);
  const report = await project.drift();
  await expectReview('drift.md', driftMarkdown(report, AS_IN_THE_ACTION));
  await expectReview('drift.txt', driftText(report, TERMINAL));
});

test('a pull request that changes only upcoming milestones', async () => {
  const ramp = [
    { at: '2999-03-01T09:00:00+01:00', enabled: true },
    { at: '2999-03-03', fallthrough: share(50) },
  ];
  const launch = (key, schedule) =>
    flag(key, { enabled: false, fallthrough: share(10), offVariation: false, schedule });
  const crowd = (schedule) => ['a', 'b', 'c'].map((key) => launch(key, schedule));
  const project = await projectWith(files(launch('search', ramp), launch('untouched', ramp), ...crowd([])));
  const moved = [ramp[0], { at: '2999-03-08', fallthrough: true }];
  const plan = await pullRequest(project, files(launch('search', moved), ...crowd(ramp)));
  await expect(planMarkdown(plan, AS_IN_THE_ACTION)).toMatchFileSnapshot('expected/reviews/schedule.md.snap');
  await expect(planText(plan, TERMINAL)).toMatchFileSnapshot('expected/reviews/schedule.txt.snap');
});

test('at GrowthBook, two variations that swap values move nobody, also in a plan without the vendor', async () => {
  const version = (a, b) =>
    files(
      flag('f', on('a'), {
        variations: [
          { name: 'a', value: a },
          { name: 'b', value: b },
        ],
      }),
    );
  const project = await projectWith(version('A', 'B'), { provider: 'growthbook' });
  const text = planText(await pullRequest(project, version('B', 'A')));
  expect(text).toMatch(
    /variation a goes from A to B[^]*Everyone gets the new value of a, B[^]*will change in production/,
  );
  const offline = planText(await project.plan({ since: 'HEAD~', offline: true }));
  expect(text + offline).not.toMatch(/default rule goes|no longer managed/);
});
