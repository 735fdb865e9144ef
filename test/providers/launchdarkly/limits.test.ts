import { expect, test } from 'vitest';
import { createProject, statuses } from '../../support/project.ts';
import { DAY, rule } from './project.ts';

const flag = (key, more = {}, production?) => ({
  kind: 'Flag',
  key,
  ...more,
  ...(production && { environments: { production } }),
});
const segment = (key, production, more = {}) => ({ kind: 'Segment', key, ...more, environments: { production } });
const aiConfig = (key, more = {}, variation = {}) => ({
  kind: 'AIConfig',
  key,
  variations: [{ key: 'v', ...variation }],
  ...more,
});
const matching = (clause) => ({ rules: [{ when: [{ attribute: 'plan', ...clause }], serve: true }] });
const keys = (count) => Array.from({ length: count }, (_, index) => `k${index}`);
const properties = (names) => ({
  customProperties: Object.fromEntries(names.map((name) => [name, { name, values: ['a'] }])),
});
const LONG = 'k'.repeat(257);
const IN_PRODUCTION = { config: { environments: ['production'] } };

const reasonsFor = ({ steps }, key) =>
  steps
    .filter(({ address }) => address.split('/')[1] === key)
    .flatMap(({ blocks }) => blocks.map(({ reason }) => reason.text));

test('what LaunchDarkly would refuse is refused by the plan, and nothing of it is written', async () => {
  const seed = { flags: [{ key: 'Taken' }] };
  const project = await createProject({ ...IN_PRODUCTION, seed });
  await project.ui('POST', '/projects/demo/ai-configs', { key: 'helper', name: 'Helper' });
  await project.merge({
    'all.yaml': [
      flag('named', { name: 'A' }),
      flag('full', properties(keys(64))),
      flag('old', { archived: true }),
      aiConfig('judged'),
      aiConfig('varied'),
    ],
  });
  const cases: [any, RegExp][] = [
    [flag(LONG), /257 characters/],
    [aiConfig('varied', { variations: [{ key: 'v' }, { key: LONG }] }), /257 characters/],
    [aiConfig('tagged', { tags: ['a b'] }), /tag "a b"/],
    [{ kind: 'AITool', key: 'tool', schema: {}, tags: ['a b'] }, /tag "a b"/],
    [{ kind: 'ModelConfig', key: 'model', id: 'x', tags: ['a b'] }, /the tag/],
    [flag('named', { name: '' }), /no empty name/],
    [segment('nameless', {}, { name: '' }), /no empty name/],
    [flag('nothing', { variations: [{ value: null }, { value: 1 }] }), /no null/],
    [flag('six', { migration: { stages: 6 } }), /needs a contextKind/],
    [flag('two', { migration: { stages: 2, contextKind: 'user' } }), /no other migration/],
    [flag('full', properties(['more'])), /over 64 custom properties/],
    [flag('old', { archived: true, description: 'New' }), /It is archived/],
    [flag('taken'), /only in case from that of flag Taken/],
    [flag('helper'), /such as an AI config/],
    [aiConfig('judged', {}, { judges: [{ key: 'helper', samplingRate: 1 }] }), /helper is not a judge/],
    [segment('crowd', { included: [{ keys: keys(15_001) }] }), /15,001 keys/],
    [segment('values', { rules: [{ when: [{ attribute: 'plan', in: keys(50_001) }] }] }), /50,001 rule values/],
    [segment('rules', { rules: Array(5001).fill({ when: [] }) }), /5,001 rules/],
    [segment('blank', { included: [{ keys: [''] }] }), /empty key/],
    [flag('unnamed', {}, matching({ attribute: '', in: [1] })), /empty attribute/],
    [flag('nested', {}, matching({ in: [{ tier: 1 }] })), /only with texts, numbers and booleans/],
  ];
  project.commit({ 'all.yaml': cases.map(([document]) => document) });
  const { plan, outcomes } = await project.apply();
  for (const [{ key }, reason] of cases) expect(reasonsFor(plan, key).join(), key).toMatch(reason);
  expect(outcomes.filter(({ status }) => status === 'failed')).toEqual([]);
  // A creation that is blocked along with its targeting gives the cause, and does not wait for itself.
  expect(reasonsFor(plan, 'crowd')).toEqual(Array(2).fill(expect.stringContaining('15,001 keys')));
});

test('an account without teams is told so by the plan, and a feature that only a write finds is named', async () => {
  const project = await createProject({ ...IN_PRODUCTION, enterprise: false });
  project.commit({
    'all.yaml': [flag('kept', { maintainer: { team: 'web' } }), segment('big', {}, { unbounded: true })],
  });
  const { plan, outcomes } = await project.apply();
  expect(reasonsFor(plan, 'kept')).toEqual([expect.stringContaining('has no team web')]);
  expect(outcomes.find(({ status }) => status === 'failed').detail.text).toMatch(
    /^This LaunchDarkly account's plan does not allow/,
  );
});

test.each([
  ['scheduled-changes', { executionDate: Date.now() + DAY }, /a schedule/],
  ['approval-requests', { description: 'Mine' }, /the approval request/],
])('a write that would break one of the pending %s is refused by the plan', async (route, body, named) => {
  const project = await createProject(IN_PRODUCTION);
  const withRules = (...countries) => ({ 'f.yaml': flag('f', {}, { rules: countries.map(rule) }) });
  await project.merge(withRules('NO', 'SE'));
  const ruleId = (await project.flag('f')).environments.production.rules[0]._id;
  const instructions = [{ kind: 'updateRuleDescription', ruleId, description: 'Norway' }];
  await project.ui('POST', `/projects/demo/flags/f/environments/production/${route}`, { ...body, instructions });
  await project.merge(withRules('NO'));

  for (const files of [withRules(), { 'f.yaml': null }]) {
    project.commit(files);
    expect(reasonsFor(await project.plan(), 'f')).toEqual([expect.stringMatching(named)]);
  }
});

test("flagplan's own request is withdrawn before the removal that would break it", async () => {
  const project = await createProject({ ...IN_PRODUCTION, approvals: ['production'] });
  project.commit({ 'f.yaml': flag('f', {}, { enabled: true }) });
  expect(statuses(await project.apply())).toContain('flag/f/production: pending-approval');
  await project.merge({ 'f.yaml': null });
  expect((await project.flag('f')).archived).toBe(true);
});
