import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { importResources, pull } from '../../../src/index.ts';
import { blocks, createProject, sentences, statuses } from '../../support/project.ts';
import { dieAtWrite } from './project.ts';

const views = ['web', 'mobile', 'ops'];
const flag = (fields = {}) => ({ 'chat.yaml': { kind: 'Flag', key: 'chat', ...fields } });
const segment = (fields = {}) => ({ 'staff.yaml': { kind: 'Segment', key: 'staff', ...fields } });
const refusals = ({ steps }) =>
  steps.flatMap(({ blocks }) => blocks.filter(({ by }) => by === 'refused').map(({ reason }) => reason.text));
const aboutViews = ({ path }) => /\/view/.test(path);

async function beta(project, method, path, body?) {
  const headers = { authorization: 'ui', 'ld-api-version': 'beta', 'content-type': 'application/json' };
  const url = `${project.sandbox.url}/api/v2/projects/demo/views/${path}`;
  return (await fetch(url, { method, headers, body: JSON.stringify(body) })).json();
}

/** Every link that the sandbox holds, as "view: flag" or "view: environment/segment". */
async function links(project) {
  const lists = views.flatMap((view) =>
    ['flags', 'segments'].map(async (type) =>
      (await beta(project, 'GET', `${view}/linked/${type}?limit=100`)).items.map(
        ({ environmentKey, resourceKey }) => `${view}: ${environmentKey ? `${environmentKey}/` : ''}${resourceKey}`,
      ),
    ),
  );
  return (await Promise.all(lists)).flat().sort();
}

function requireViews(project, kind) {
  const path = `/requireViewAssociationForNew${kind}`;
  return project.ui('PATCH', '/projects/demo', [{ op: 'replace', path, value: true }]);
}

describe('in a project that requires views', () => {
  test('a plan refuses a new flag or segment that names none, and one that names a view is created', async () => {
    const project = await createProject({ seed: { views, flags: [{ key: 'old' }] } });
    await requireViews(project, 'Flags');
    const old = { 'old.yaml': { kind: 'Flag', key: 'old' } };
    project.commit({ ...old, ...flag(), ...segment({ environments: { production: {} } }) });
    expect(refusals(await project.plan())).toEqual([
      'Project demo requires every new flag to be in a view. Add a line such as views: [web] to the file.',
    ]);
    await requireViews(project, 'Segments');
    expect(blocks(await project.plan())).toEqual(['segment/staff/production: refused', 'flag/chat: refused']);

    const environments = { staging: { views: ['ops'] }, production: { included: [{ keys: ['ana'] }] } };
    await project.merge({
      ...flag({ views: ['web', 'mobile'], environments: { production: { enabled: true } } }),
      ...segment({ views: ['web'], environments }),
    });
    expect(await links(project)).toEqual(['mobile: chat', 'ops: staging/staff', 'web: chat', 'web: production/staff']);
    await project.expectInSync();
  });

  test('views that the UI owns are still used at creation', async () => {
    const project = await createProject({ seed: { views } });
    await requireViews(project, 'Flags');
    await project.merge(flag({ views: ['web'], ignore: ['views'] }));
    expect(await links(project)).toEqual(['web: chat']);
    await beta(project, 'POST', 'ops/link/flags', { keys: ['chat'] });
    await project.expectInSync();
  });
});

test('an edit changes only the links that it names, and those from the UI are drift that can be pulled', async () => {
  const project = await createProject({ seed: { views } });
  await project.merge({ ...flag({ views: ['web'] }), ...segment({ views: ['web'] }) });
  await beta(project, 'POST', 'ops/link/flags', { keys: ['chat'] });
  const { writes } = await project.during(() =>
    project.merge({
      ...flag({ views: ['mobile'] }),
      ...segment({ views: ['web'], environments: { staging: { views: [] }, production: {} } }),
    }),
  );
  expect(writes.map(({ method, path }) => `${method} ${path.split('/views/')[1]}`)).toEqual([
    'DELETE web/link/segments',
    'POST mobile/link/flags',
    'DELETE web/link/flags',
  ]);
  expect(await links(project)).toEqual(['mobile: chat', 'ops: chat', 'web: production/staff']);
  expect(sentences((await project.drift()).drift)).toEqual(['flag/chat: views: ops added']);
  await pull(project.options);
  expect(parse(project.read('chat.yaml')).views).toEqual(['mobile', 'ops']);
});

test('a file that starts to name views keeps those that are live, and a revert takes its own away', async () => {
  const project = await createProject({ seed: { views, flags: [{ key: 'chat', viewKeys: ['ops'] }] } });
  await project.merge(flag());
  await project.merge(flag({ views: ['web'] }));
  expect(await links(project)).toEqual(['ops: chat', 'web: chat']);
  project.git('revert', '--no-edit', 'HEAD');
  await project.apply();
  expect(await links(project)).toEqual(['ops: chat']);
});

test('import writes the views, and a plan of many flags reads them view by view', async () => {
  const flags = Array.from({ length: 30 }, (_, index) => ({ key: `flag-${index}`, viewKeys: ['web', 'mobile'] }));
  const segments = { staging: [{ key: 'staff' }], production: [{ key: 'staff', viewKeys: ['ops'] }] };
  const project = await createProject({ seed: { views, flags: [...flags, { key: 'plain' }], segments } });
  const { imported } = await importResources(project.options);
  const documentOf = (address) => parse(project.read(imported.find((each) => each.address === address).file));
  expect(documentOf('flag/flag-0').views).toEqual(['mobile', 'web']);
  expect(documentOf('flag/plain')).not.toHaveProperty('views');
  expect(documentOf('segment/staff').environments).toEqual({ staging: {}, production: { views: ['ops'] } });
  const { requests } = await project.during(() => project.expectInSync());
  // The list of views, the flags of each, and the views of the one segment.
  expect(requests.filter(aboutViews)).toHaveLength(1 + views.length + 1);
});

test('files that name no views cost no request about them, and an account without views can be imported', async () => {
  const project = await createProject({ enterprise: false, seed: { flags: [{ key: 'old' }] } });
  expect(await importResources(project.options)).toMatchObject({ imported: [{ address: 'flag/old' }] });
  const creating = await project.during(() => project.merge({ ...flag(), ...segment() }));
  expect(creating.requests.filter(aboutViews)).toEqual([]);
  expect(creating.requests.filter(({ path }) => path === '/api/v2/projects/demo')).toHaveLength(1);
  project.commit(flag({ tags: ['a'] }));
  const { requests } = await project.during(() => project.plan());
  expect(requests.filter((each) => aboutViews(each) || each.path === '/api/v2/projects/demo')).toEqual([]);

  project.commit(flag({ views: ['web'] }));
  expect(refusals(await project.plan())).toEqual([expect.stringContaining('They need an Enterprise plan')]);
});

test('a view that cannot exist is an error, and one that does not is refused at plan time', async () => {
  const project = await createProject({ seed: { views } });
  project.write({ ...flag({ views: ['Web'] }), ...segment({ views: ['Mobile apps'] }) });
  const { diagnostics } = await project.validate().catch((error) => error);
  expect(diagnostics.map(({ hint }) => hint)).toEqual([
    expect.stringContaining('Write "web"'),
    expect.stringContaining('key and not its name'),
  ]);
  project.commit({ ...flag({ views: ['mobil'] }), 'staff.yaml': null });
  expect(refusals(await project.plan())).toEqual([expect.stringContaining('no view mobil. The nearest is mobile.')]);
});

describe('when a request fails', () => {
  test('a turn-off goes ahead although views cannot be read, and the plan says that they were not', async () => {
    const project = await createProject({ seed: { views } });
    const chat = (enabled) => flag({ views: ['web'], environments: { production: { enabled } } });
    await project.merge(chat(true));
    project.sandbox.intercept((request) => (aboutViews(request) ? { kind: 'error', status: 400 } : undefined));
    project.commit(chat(false));
    const { notes, drift } = await project.plan();
    expect(notes.map(({ message }) => message.text)).toContainEqual(expect.stringContaining('Views could not be read'));
    expect(drift).toEqual([]);
    expect(statuses(await project.apply())).toEqual(['flag/chat/production: applied']);
    expect((await project.flag('chat')).environments.production.on).toBe(false);
  });

  test.each([
    ['failed', { kind: 'error', status: 200, body: { successCount: 0, failureCount: 1 } }],
    ['applied', { kind: 'lost-reply' }],
  ])('a step is %s after the fault %j, and the next apply leaves nothing undone', async (status, fault) => {
    const project = await createProject({ seed: { views } });
    await project.merge(flag({ views: ['web'], tags: [] }));
    const faults = [fault];
    project.sandbox.intercept(({ method }) => (method === 'POST' ? faults.pop() : undefined));
    project.commit(flag({ views: ['mobile'], tags: ['moved'] }));
    expect(statuses(await project.apply())).toEqual([`flag/chat: ${status}`]);
    await project.apply();
    expect([await links(project), (await project.flag('chat')).tags]).toEqual([['mobile: chat'], ['moved']]);
    await project.expectInSync();
  });

  test('a run that dies between the links of one step is finished by the next', async () => {
    const project = await createProject({ seed: { views } });
    await project.merge(flag({ views: ['web'], tags: [] }));
    project.commit(flag({ views: ['mobile'], tags: ['moved'] }));
    await dieAtWrite(project, 2);
    expect(await links(project)).toEqual(['mobile: chat', 'web: chat']);
    await project.apply();
    expect([await links(project), (await project.flag('chat')).tags]).toEqual([['mobile: chat'], ['moved']]);
  });
});

test('a link is written at once, while the targeting of the same merge waits for approval', async () => {
  const seed = { views, segments: { production: [{ key: 'staff' }] } };
  const project = await createProject({ seed, approvals: ['production'] });
  await project.merge(segment({ views: [], environments: { production: {} } }));
  project.commit(segment({ views: ['web'], environments: { production: { included: [{ keys: ['ana'] }] } } }));
  await project.apply();
  expect(await links(project)).toEqual(['web: production/staff']);
  const { result, writes } = await project.during(() => project.apply());
  expect([statuses(result), writes]).toEqual([['segment/staff/production: pending-approval'], []]);
});

test('GrowthBook keeps views in the file, with a warning', async () => {
  const project = await createProject({ provider: 'growthbook' });
  const { writes } = await project.during(() =>
    project.merge({ ...flag({ views: ['web'] }), ...segment({ views: ['web'], included: [{ keys: ['ana'] }] }) }),
  );
  expect(JSON.stringify(writes.map(({ body }) => body))).not.toContain('web');
  const { diagnostics } = await project.validate();
  expect(diagnostics).toContainEqual(
    expect.objectContaining({ severity: 'warning', message: expect.stringContaining('no views') }),
  );
  await project.expectInSync();
});
