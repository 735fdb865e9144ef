// Law 5 for the kinds whose vendor does not say when a resource was created.
import { expect, test } from 'vitest';
import { importResources } from '../../../src/index.ts';
import { files } from '../../support/documents.ts';
import { blocks, createProject, statuses } from '../../support/project.ts';

const ALL = { allow: ['delete', 'in-use', 'mass-removal', 'sensitive'] };
const DOCUMENTS = {
  launchdarkly: [
    { kind: 'ContextKind', key: 'shop' },
    { kind: 'Environment', key: 'qa' },
    { kind: 'Webhook', key: 'log', url: 'https://example.com/log' },
    { kind: 'Role', key: 'release', policy: [] },
  ],
  growthbook: [
    { kind: 'Attribute', key: 'plan', type: 'string' },
    { kind: 'SdkConnection', key: 'web', language: 'go', environment: 'staging' },
  ],
};

test.each(Object.entries(DOCUMENTS))(
  '%s: a revert removes what its commit created, and not what it imported',
  async (provider, documents) => {
    const creator = await createProject({ provider });
    const { outcomes } = await creator.merge(files(...documents), ALL);

    const importer = await createProject({ provider });
    Object.assign(importer, { sandbox: creator.sandbox });
    const { imported } = await importResources({ ...importer.options, only: outcomes.map(({ address }) => address) });
    expect(imported).toHaveLength(documents.length);
    await importer.merge();
    await importer.merge();
    importer.git('revert', '--no-edit', 'HEAD~1');
    const { writes, result } = await importer.during(() => importer.apply(ALL));
    expect([writes, statuses(result)]).toEqual([[], []]);

    creator.git('revert', '--no-edit', 'HEAD');
    expect(statuses(await creator.merge({}, ALL))).toHaveLength(documents.length);
  },
);

test('an attribute that a file opens to every project is not left to the one that the UI added', async () => {
  const project = await createProject({ provider: 'growthbook' });
  const attribute = { kind: 'Attribute', key: 'plan', type: 'string', projects: ['demo'] };
  await project.merge(files(attribute));
  const [{ id: ours }] = (await project.ui('GET', '/v1/projects')).projects;
  const { project: other } = await project.ui('POST', '/v1/projects', { name: 'Other' });
  await project.ui('PUT', '/v1/attributes/plan', { projects: [ours, other.id] });

  project.commit(files({ ...attribute, projects: [] }));
  expect(blocks(await project.plan())).toEqual(['attribute/plan: conflict']);
  await project.merge({}, { allow: ['conflict'] });
  expect(
    (await project.ui('GET', '/v1/attributes')).attributes.find(({ property }) => property === 'plan').projects,
  ).toEqual([]);
});
