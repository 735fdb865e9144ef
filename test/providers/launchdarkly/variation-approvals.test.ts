import { describe, expect, test } from 'vitest';
import { blocks, createProject, statuses } from '../../support/project.ts';

const limit = (pro, more = {}, spare = 1) => ({
  'limit.yaml': {
    ...{ kind: 'Flag', key: 'limit', ...more },
    variations: [
      { name: 'free', value: 10 },
      { name: 'pro', value: pro },
      { name: 'spare', value: spare },
      { name: 'off', value: 0 },
    ],
    environments: { staging: { fallthrough: 'spare' }, production: { fallthrough: 'pro' } },
  },
});
const helper = (instructions, spare = 'Unused', more = {}) => ({
  'helper.yaml': {
    ...{ kind: 'AIConfig', key: 'helper', mode: 'agent' },
    variations: [
      { key: 'main', instructions, ...more },
      { key: 'spare', instructions: spare },
    ],
    environments: { production: { fallthrough: 'main' } },
  },
});

/** Applies the files, and only then makes production ask for approval. The token may bypass it. */
async function gated(files, options = {}, settings: object = { required: true }) {
  const project = await createProject(options);
  project.token = 'bypass';
  await project.merge(files);
  const gate = (path) =>
    Object.entries(settings).map(([name, value]) => ({ op: 'add', path: `${path}/${name}`, value }));
  const patch = [...gate('/approvalSettings'), ...gate('/resourceApprovalSettings/aiconfig')];
  await project.ui('PATCH', '/projects/demo/environments/production', patch);
  const requests = async (): Promise<any[]> =>
    (await project.ui('GET', '/approval-requests')).items.filter(({ status }) => status !== 'completed');
  const asReviewer = async (action, body) => {
    for (const { _id } of await requests())
      await project.ui('POST', `/approval-requests/${_id}/${action}`, body, 'ui-bo');
  };
  return {
    project,
    requests,
    approve: () => asReviewer('reviews', { kind: 'approve' }),
    applyInUi: () => asReviewer('apply', {}),
    standing: async () => (await project.plan()).steps.flatMap(({ approval }) => approval?.status ?? []),
    async ask(next) {
      project.commit(next);
      return statuses(await project.apply());
    },
  };
}

const valueOfPro = async (project) => (await project.flag('limit')).variations[1].value;
const promptOfMain = async (project) =>
  (await project.ui('GET', '/projects/demo/ai-configs/helper/targeting')).variations[1].value.instructions;

describe.each([
  { address: 'flag/limit', files: limit, served: valueOfPro, values: [100, 500, 900] },
  { address: 'ai-config/helper', files: helper, served: promptOfMain, values: ['Be brief', 'Be kind', 'Be bold'] },
])('a variation of $address that a gated environment serves', ({ address, files, served, values }: any) => {
  const [old, next, other] = values;
  const PENDING = [`${address}: pending-approval`];

  test('is changed by a request, although the token may bypass it', async () => {
    const { project, requests, approve, standing } = await gated(files(old));
    project.commit(files(next));
    expect(await standing()).toEqual(['required']);
    expect(statuses(await project.apply())).toEqual(PENDING);
    expect(await standing()).toEqual(['pending']);
    expect((await project.during(() => project.apply())).writes).toEqual([]);
    expect(await requests()).toMatchObject([{ resourceId: expect.stringContaining('env/production') }]);
    expect(await served(project)).toBe(old);

    await approve();
    await project.merge();
    expect(await served(project)).toBe(next);
    await project.expectInSync();
  });

  test('has its request replaced by a later merge, and withdrawn by a revert', async () => {
    const { project, requests, ask } = await gated(files(old));
    await ask(files(next));
    expect(await ask(files(other))).toEqual(PENDING);
    expect((await requests()).map(({ instructions: [each] }) => each.value ?? each.instructions)).toEqual([other]);
    expect(await ask(files(old))).toEqual([]);
    expect([await requests(), await served(project)]).toEqual([[], old]);
  });

  test.each([old, other])('is asked for again as %s after a reviewer has applied the request', async (wanted) => {
    const { project, approve, applyInUi, ask } = await gated(files(old));
    await ask(files(next));
    project.commit(files(wanted));
    await approve();
    await applyInUi();
    expect(statuses(await project.apply())).toEqual(PENDING);
    await approve();
    await project.merge();
    expect(await served(project)).toBe(wanted);
  });

  test('is written directly with `bypass`, and requested if the token turns out to lack the right', async () => {
    const { project, ask } = await gated(files(old), { config: { approvals: { bypass: true } } });
    await project.merge(files(next));
    project.token = 'pipeline-token';
    expect(await ask(files(other))).toEqual(PENDING);
    expect(await served(project)).toBe(next);
  });
});

test('a variation that no gated environment serves is written directly, and so is a new name', async () => {
  const { project } = await gated({ ...limit(100), ...helper('Be brief') });
  project.token = 'pipeline-token';
  await project.merge({ ...limit(100, {}, 2), ...helper('Be brief', 'Still unused', { name: 'Main' }) });
  await project.expectInSync();
});

test('an environment gates the variations that it serves, although flagplan does not manage it', async () => {
  const inStaging = (value) => ({
    'limit.yaml': {
      ...{ kind: 'Flag', key: 'limit' },
      variations: [
        { name: 'usual', value },
        { name: 'high', value: 9 },
      ],
    },
  });
  const { ask, requests } = await gated(inStaging(0), { config: { environments: ['staging'] } });
  expect(await ask(inStaging(-1))).toEqual(['flag/limit: pending-approval']);
  expect(await requests()).toMatchObject([{ resourceId: 'proj/demo:env/production:flag/limit' }]);
});

test('a gate on a tag covers the variations of the flags that have it', async () => {
  const { project, ask } = await gated(limit(100, { tags: [] }), {}, { requiredApprovalTags: ['billing'] });
  await project.merge(limit(200, { tags: ['billing'] }));
  expect(await ask(limit(300, { tags: ['billing'] }))).toEqual(['flag/limit: pending-approval']);
});

test('defaults are requested, while the description that was edited with them is written', async () => {
  const withDefault = (onVariation, description) => limit(100, { description, defaults: { onVariation } });
  const { project, requests, ask, standing } = await gated(withDefault('free', 'Old'), {
    approvalsCoverVariations: true,
  });
  project.token = 'pipeline-token';
  expect(await ask(withDefault('pro', 'New'))).toEqual(['flag/limit: pending-approval']);
  expect(await project.flag('limit')).toMatchObject({ description: 'New', defaults: { onVariation: 0 } });
  expect(await standing()).toEqual(['pending']);

  await project.merge(withDefault('free', 'Old'));
  expect([await requests(), (await project.flag('limit')).description]).toEqual([[], 'Old']);
});

test('each variation of an AI config has a request of its own', async () => {
  const { project, requests, approve, ask } = await gated(helper('Be brief'), { approvalsCoverVariations: true });
  project.token = 'pipeline-token';
  await ask(helper('Be kind', 'Be bold'));
  expect(await requests()).toHaveLength(2);
  await approve();
  await project.merge();
  await project.expectInSync();
});

test('a prompt stays as it is if LaunchDarkly does not take the request for it', async () => {
  const { project } = await gated(helper('Be brief'), { refuseAiVariationRequests: true });
  project.commit(helper('Be kind'));
  const [outcome] = (await project.apply()).outcomes;
  expect(outcome).toMatchObject({
    status: 'failed',
    detail: { text: expect.stringContaining('Request the change in') },
  });
  expect(await promptOfMain(project)).toBe('Be brief');
});

test('a tool reaches a gated variation only under a new key, by a request', async () => {
  const tool = (key, description) => ({
    [`${key}.yaml`]: { kind: 'AITool', key, description, schema: { type: 'object' } },
  });
  const holding = (key) => helper('Be brief', 'Unused', { tools: [key] });
  const { project, ask, approve, standing } = await gated({ ...tool('search', 'Old'), ...holding('search') });
  project.commit(tool('search', 'New'));
  const { result, writes } = await project.during(() => project.apply());
  expect([blocks(result.plan), writes]).toEqual([expect.arrayContaining(['ai-tool/search: refused']), []]);

  await ask({ ...tool('search', 'Old'), ...tool('search-2', 'New'), ...holding('search-2') });
  await approve();
  expect(await standing()).toEqual(['approved']);
  await project.merge();
  await project.expectInSync();
});

describe('an approved request to start serving an AI variation', () => {
  const search = (description) => ({
    'search.yaml': { kind: 'AITool', key: 'search', description, schema: { type: 'object' } },
  });
  const serving = (fallthrough, spare = {}) => ({
    'helper.yaml': {
      ...{ kind: 'AIConfig', key: 'helper', mode: 'agent' },
      variations: [
        { key: 'main', instructions: 'Be brief' },
        { key: 'spare', instructions: 'Reviewed', tools: ['search'], ...spare },
      ],
      environments: { production: { fallthrough } },
    },
  });
  const served = async (project) => {
    const { variations, environments } = await project.ui('GET', '/projects/demo/ai-configs/helper/targeting');
    return variations[environments.production.fallthrough.variation].value.instructions;
  };
  async function approved() {
    const started = await gated({ ...search('Old'), ...serving('main') });
    await started.ask(serving('spare'));
    await started.approve();
    return started;
  }

  test.each([
    ['prompt', serving('spare', { instructions: 'Unreviewed' }), 'Unreviewed'],
    ['tool', search('New'), 'Reviewed'],
  ])('needs a new review if its %s changes', async (_, files, prompt) => {
    const { project, ask, approve, standing } = await approved();
    expect(await ask(files)).toContain('ai-config/helper/production: pending-approval');
    expect([await served(project), await standing()]).toEqual(['Be brief', ['pending']]);
    await approve();
    await project.merge();
    expect(await served(project)).toBe(prompt);
  });

  test('is planned as outdated for a new prompt, and stands for a new name', async () => {
    const { project, standing } = await approved();
    project.commit(serving('spare', { instructions: 'Unreviewed' }));
    expect(await standing()).toEqual(['outdated']);
    project.commit(serving('spare', { name: 'Spare' }));
    expect(await standing()).toEqual(['approved']);
    await project.merge();
    expect(await served(project)).toBe('Reviewed');
  });
});
