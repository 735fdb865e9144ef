import { describe, expect, test } from 'vitest';
import { importResources, init, list } from '../../../src/index.ts';
import { samplesOf, VENDORS } from '../../e2e/conformance/samples.ts';
import { git, temporaryFolder } from '../../support/git.ts';
import { blocks, createProject, Project, sentences, statuses } from '../../support/project.ts';
import { PROVIDERS } from '../../support/teamwork.ts';
import { ADMIN, environmentKeys, EVERYWHERE, searchIn } from './support.ts';

const WAREHOUSE = { name: 'Warehouse', identifierTypes: ['user_id'] };
const SHOP = { kind: 'Project', key: 'shop' };
const CONTAINERS = [SHOP, ...['staging', 'production'].map((key) => ({ kind: 'Environment', key }))];

const emptyAccount = (provider, options = {}) =>
  createProject({ provider, empty: true, config: { project: 'shop' }, ...options });

describe.each(PROVIDERS)('%s', (provider) => {
  test('init --create starts a folder that can be read at once, and whose first apply makes the project', async () => {
    const project = new Project({ ...(await emptyAccount(provider)), dir: temporaryFolder() });
    git(project.dir, 'init', '-q');
    const options = { ...project.options, provider, project: 'shop' } as any;
    await expect(init(options)).rejects.toThrow('flagplan init --create');
    await init({ ...options, create: true });
    project.commit(EVERYWHERE);

    expect((await importResources(project.options)).imported).toEqual([]);
    expect((await list({ ...project.options, live: true })).notes[0]).toMatchObject({ address: 'project/shop' });
    expect(blocks(await project.plan({ only: ['search'] }))).toContain('flag/search: refused');
    await project.merge();
    expect(await environmentKeys(project)).toEqual(['production', 'staging']);
    expect(await searchIn(project, 'staging')).toEqual([true, false]);
    await project.expectInSync();
  });

  test('a project that was deleted in the UI is one drift, and nothing is written', async () => {
    const project = await emptyAccount(provider);
    await project.merge({ 'project.yaml': CONTAINERS, ...EVERYWHERE });
    const { projects = [] } = provider === 'growthbook' ? await project.ui('GET', '/v1/projects') : {};
    const { id } = projects.find(({ publicId }) => publicId === 'shop') ?? {};
    await project.ui('DELETE', id ? `/v1/projects/${id}` : '/projects/shop', undefined, ADMIN);

    const { result, writes } = await project.during(() => project.merge());
    expect(sentences(result.plan.drift)).toEqual(['project/shop: was deleted with everything in it']);
    expect(writes).toEqual([]);
  });
});

test.for(VENDORS)(
  'every kind of $title that needs nothing else can be created along with its project',
  async (vendor) => {
    const others = samplesOf(vendor).filter(
      ({ name, sample }) => !sample.seed && !sample.prepare && !['project', 'member', 'ai-config'].includes(name),
    );
    const project = await createProject({ provider: vendor.name, empty: true, dataSources: [WAREHOUSE] });
    project.secrets = Object.assign({}, ...others.map(({ sample }) => sample.secrets));
    const documents = [{ ...SHOP, key: 'demo' }, ...CONTAINERS.slice(1), ...others.map(({ first }) => first)];
    const { plan } = await project.merge({ 'all.yaml': documents }, { allow: ['sensitive'] });
    expect(plan.notes.filter(({ message }) => /could not/.test(message.text))).toEqual([]);
    for (const { expectHeld } of others) await expectHeld(project, 0);
  },
);

test('a document for another project is an error', async () => {
  const project = await createProject();
  project.write({ 'project.yaml': SHOP });
  await expect(project.plan()).rejects.toMatchObject({
    diagnostics: [{ message: expect.stringContaining('names the project "demo"'), place: { line: 2 } }],
  });
});

test("a new project's AI config can name a built-in model, and no reply's SDK key goes anywhere", async () => {
  const project = await emptyAccount('launchdarkly');
  const variations = [{ key: 'plain', modelConfig: 'OpenAI.gpt-4o', messages: [] }];
  const bot = { kind: 'AIConfig', key: 'bot', variations, environments: { '*': { fallthrough: 'plain' } } };
  const result = await project.merge({ 'project.yaml': CONTAINERS, 'bot.yaml': bot });
  project.git('rm', '-q', 'project.yaml');
  const { imported } = await importResources({ ...project.options, only: ['project/*', 'environment/*'] });
  expect(imported).toHaveLength(3);

  const { items } = await project.ui('GET', '/projects/shop/environments');
  const shown = [result, await project.plan(), project.ledger(), imported.map(({ file }) => project.read(file))];
  for (const key of items.flatMap(({ apiKey, mobileKey }) => [apiKey, mobileKey])) {
    expect(JSON.stringify(shown)).not.toContain(key);
  }
});

test("GrowthBook's free plan allows no second project, and the message says what to do", async () => {
  const project = await emptyAccount('growthbook', { licence: 'free' });
  project.commit({ 'project.yaml': CONTAINERS });
  const result = await project.apply();
  expect(statuses(result)).toEqual(['project/shop: failed', 'environment/staging: skipped']);
  expect(result.outcomes[0].detail.text).toContain('allows no further project');
});

test('a GrowthBook project that flagplan.yaml finds by its name is not renamed', async () => {
  const key = 'My First Project';
  const config = { project: key, environments: ['production'], ledger: { name: 'first' } };
  const project = await emptyAccount('growthbook', { config });
  await project.merge({ 'project.yaml': { ...SHOP, key, name: key } });
  project.commit({ 'project.yaml': { ...SHOP, key, name: 'Shop' } });
  expect((await project.plan()).steps[0].blocks[0].reason.text).toContain('First put its id, prj_');
});
