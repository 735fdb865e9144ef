// Much that no file declares can have a flag as its prerequisite: rules, experiments and drafts.
import { expect, test } from 'vitest';
import { statuses } from '../../support/project.ts';
import { both, feature, flag, forced, growthBookProject, reasons, seeded } from './support.ts';

const prerequisites = [{ id: 'parent', condition: '{"value": true}' }];
const variations = ['v0', 'v1'].map((id) => ({ id, key: id, name: id }));
const experiment = (name, fields) => ({ trackingKey: name, name, variations, phases: [{ prerequisites }], ...fields });
const ON_FEATURE = { prerequisites: [{ id: 'parent' }] };
const DRAFT = '/v2/features/checkout/revisions/new';

/** A project in which the file of the flag `parent` has just been removed. */
async function removingParent({ features = [seeded([])], experiments = [] }: any = {}) {
  const project = await growthBookProject({
    seed: { features: [seeded([], { id: 'parent' }), ...features], experiments },
  });
  await project.merge(flag(both({ enabled: true }), { key: 'parent' }));
  project.commit({ 'flags/parent.yaml': null });
  return project;
}

test('the plan names the rules and the experiments that may be served, and no others', async () => {
  const project = await removingParent({
    features: [seeded([forced('a', 'SE', { prerequisites })])],
    experiments: [
      experiment('running', { status: 'running' }),
      experiment('released', { status: 'stopped', releasedVariationId: 'v1' }),
      experiment('over', { status: 'stopped' }),
      experiment('archived', { status: 'running', archived: true }),
      experiment('moved-on', { status: 'running', phases: [{ prerequisites }, {}] }),
    ],
  });
  const { result, writes } = await project.during(() => project.apply());
  expect(reasons(result.plan)).toMatch(/a rule of checkout, experiment running, experiment released\./);
  expect(writes).toEqual([]);
});

test.for([
  ['to the feature', 'PUT', 'prerequisites', ON_FEATURE],
  ['in a rule', 'POST', 'rules', { rule: { type: 'force', value: 'true', prerequisites } }],
] as const)("a colleague's draft that adds it %s keeps it from being archived", async ([, method, route, body]) => {
  const project = await removingParent();
  await project.ui(method, `${DRAFT}/${route}`, body);
  expect(reasons(await project.plan())).toContain('prerequisite of draft 2 of feature checkout (by ana@example.com)');
});

test('a draft that is opened during the apply keeps it too', async () => {
  const project = await removingParent();
  const confirm = () => project.ui('PUT', `${DRAFT}/prerequisites`, ON_FEATURE).then(() => []);
  expect(statuses(await project.apply({ confirm }))).toEqual(['flag/parent: failed']);
  expect((await feature(project, 'parent')).archived).toBe(false);
});

test('a draft that only carries a prerequisite which has since been removed holds nothing up', async () => {
  const project = await removingParent({ features: [seeded([], { prerequisites: ['parent'] })] });
  await project.ui('PUT', `${DRAFT}/metadata`, { description: 'Later' });
  await project.ui('POST', '/v2/features/checkout', { prerequisites: [] });
  await project.apply();
  expect((await feature(project, 'parent')).archived).toBe(true);
});
