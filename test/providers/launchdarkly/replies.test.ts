// Replies that the spec leaves open or leaves out. Where the sandbox cannot give one, a proxy rewrites its reply.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { importResources, pull } from '../../../src/index.ts';
import { blocks, createProject, sentences, statuses } from '../../support/project.ts';
import { checkout, production, rule } from './project.ts';

const IN_PRODUCTION = { config: { environments: ['production'] } };
const unchanged: (json: string, path: string) => string = (json) => json;

/** Returns the options that send flagplan through a proxy, and the bodies that flagplan has written. */
async function through(project, { reply = unchanged, request = unchanged }) {
  const written: string[] = [];
  const server = createServer(async (incoming, outgoing) => {
    const { method, url, headers } = incoming;
    const body = await text(incoming);
    if (body) written.push(body);
    const forwarded = ['authorization', 'content-type', 'ld-api-version'].flatMap((name) =>
      headers[name] ? [[name, headers[name]]] : [],
    );
    const answer = await fetch(project.sandbox.url + url, {
      method,
      headers: forwarded as any,
      body: body ? request(body, url) : undefined,
    });
    const json = await answer.text();
    outgoing.writeHead(answer.status, { 'content-type': 'application/json' }).end(json && reply(json, url));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return { options: { ...project.options, baseUrl: `http://127.0.0.1:${(server.address() as any).port}` }, written };
}

const editing = (path: RegExp, edit: (body: any) => void) => (json: string, url: string) => {
  if (!path.test(url)) return json;
  const body = JSON.parse(json);
  edit(body);
  return JSON.stringify(body);
};
const seeded = (production, more = {}) => ({
  ...IN_PRODUCTION,
  seed: { flags: [{ key: 'checkout', environments: { production }, ...more }] },
});

describe.each([
  ['progressiveRolloutConfig', 'progressive-rollout'],
  ['guardedRolloutConfig', 'guarded-rollout'],
])('%s', (name, runner) => {
  const stages = { [name]: { controlVariation: 1, endVariation: 0 } };

  test.each([{}, { variation: 1 }])("beside %j is the vendor's rule", async (serve) => {
    const project = await createProject(IN_PRODUCTION);
    await project.merge(checkout({ enabled: true, rules: [rule('NO')], fallthrough: false }));
    await project.ui('PATCH', '/flags/demo/checkout', [
      { op: 'replace', path: '/environments/production/fallthrough', value: { ...serve, ...stages } },
      { op: 'add', path: `/environments/production/rules/0/${name}`, value: stages[name] },
    ]);
    await project.expectInSync();
    await project.merge(checkout({ enabled: false, rules: [rule('NO'), rule('SE')], fallthrough: false }));

    for (const edit of [{ fallthrough: true }, { rules: [rule('SE')] }]) {
      project.commit(checkout({ enabled: false, rules: [rule('NO'), rule('SE')], fallthrough: false, ...edit }));
      const { steps } = await project.plan();
      expect(steps[0].blocks).toMatchObject([{ by: 'refused', reason: { text: expect.stringContaining(runner) } }]);
    }
    expect(await production(project)).toMatchObject({ fallthrough: stages, rules: [stages, {}] });
  });
});

describe('a prerequisite on a flag that does not exist', () => {
  async function imported() {
    const project = await createProject(seeded({}));
    const missing = {
      op: 'add',
      path: '/environments/production/prerequisites/0',
      value: { key: 'parent', variation: 1 },
    };
    await project.ui('PATCH', '/flags/demo/checkout', [missing]);
    await importResources(project.options);
    await project.merge();
    return project;
  }

  test('is no drift once the flag is created in the UI', async () => {
    const project = await imported();
    await project.ui('POST', '/flags/demo', { key: 'parent', name: 'Parent' });
    await project.expectInSync();
    await project.expectInSync({ only: ['flag/checkout'] });
    await importResources(project.options);
    await project.merge();
    await project.expectInSync();

    const variationId = (await project.flag('parent')).variations[0]._id;
    await project.editFlag('checkout', 'production', [{ kind: 'updatePrerequisite', key: 'parent', variationId }]);
    expect(sentences((await project.plan()).drift)).toHaveLength(1);
  });

  test('is no drift, and no write, once a file creates the flag', async () => {
    const project = await imported();
    const parent = { kind: 'Flag', key: 'parent', variations: [{ value: 'a' }, { value: 'b' }] };
    expect(statuses(await project.merge({ 'parent.yaml': parent }))).toEqual(['flag/parent: applied']);
    await project.expectInSync();
  });
});

describe('a 64-bit number', () => {
  const DIGITS = '1234567890123456789';
  // The sandbox holds the nearest number, and the proxy shows the digits.
  const NEAREST = Number(DIGITS);
  const reply = (json: string) => json.replaceAll(String(NEAREST), DIGITS);
  const ids = (...values) => ({ clauses: [{ attribute: 'id', op: 'in', values, contextKind: 'user' }], variation: 0 });
  const reasons = ({ skipped }) => skipped.map(({ address, reason }) => `${address}: ${reason.text}`);

  test('in a clause is not imported or pulled, and the rest is', async () => {
    const project = await createProject(seeded({ on: true, rules: [ids(NEAREST, 5)] }));
    const { options } = await through(project, { reply });
    const told = [expect.stringMatching(new RegExp(`^flag/checkout/production: .*${DIGITS}`))];
    expect(reasons(await importResources(options))).toEqual(told);
    expect(project.read('flags/checkout.yaml')).toContain('enabled: true');
    expect(project.read('flags/checkout.yaml')).not.toContain('rules');

    project.write({ 'flags/checkout.yaml': null, ...checkout({ enabled: false, rules: [] }) });
    expect(reasons(await pull({ ...options, theirs: true }))).toEqual(told);
    expect(project.read('checkout.yaml')).toMatch(/enabled: true\s+rules: \[\]/);
  });

  test("in a variation's value keeps the flag from being imported", async () => {
    const project = await createProject(seeded({}, { variations: [{ value: { id: NEAREST } }, { value: {} }] }));
    const result = await importResources((await through(project, { reply })).options);
    expect([result.imported, reasons(result)]).toEqual([[], [expect.stringContaining(DIGITS)]]);
  });

  test('that a file holds rounded is written back with every digit', async () => {
    const project = await createProject(seeded({ rules: [ids(NEAREST, 5)] }));
    const { options, written } = await through(project, { reply });
    const file = (other) => ({
      'checkout.yaml': `kind: Flag\nkey: checkout\nenvironments:\n  production:\n    rules:\n      - { when: [{ attribute: id, in: [${NEAREST.toExponential()}, ${other}] }], serve: true }\n`,
    });
    await project.merge(file(5), options);
    await project.merge(file(6), options);
    expect(written).toEqual([expect.stringContaining(`[${DIGITS},6]`)]);

    const twins = await through(project, {
      reply: (json) => json.replace(String(NEAREST), `${DIGITS},1234567890123456790`),
    });
    project.commit(file(7));
    expect(blocks(await project.plan(twins.options))).toContain('flag/checkout/production: refused');
  });
});

describe('an audit entry', () => {
  test.each([
    [
      {
        titleVerb: 'updated the flag',
        description: '* Turned the flag on\n* Changed the default variation from ~~`on`~~ to `off`\n',
      },
      'turned the flag on; changed the default variation from on to off',
      true,
    ],
    [
      { titleVerb: 'changed the name of', description: '- Changed the name from ~~Old~~ to *New*' },
      'changed the name from Old to New',
      false,
    ],
    [{ titleVerb: '', description: '* Turned the flag off\n' }, 'turned the flag off', true],
  ])('%j is told by its description, whatever its actions', async (words, summary, toggled) => {
    const project = await createProject(IN_PRODUCTION);
    await project.merge(checkout({ enabled: false }));
    await project.editFlag('checkout', 'production', [{ kind: 'turnFlagOn' }]);
    const accesses = [{ action: 'copyFlagConfigTo', resource: 'proj/demo:env/production:flag/checkout' }];
    const reply = editing(/auditlog\?/, ({ items }) => Object.assign(items[0], words, { accesses }));
    const { drift } = await project.drift((await through(project, { reply })).options);
    expect(drift[0].history[0]).toMatchObject({ summary, toggled });
  });

  test.each(['updateScheduledChanges', 'copyFlagConfigTo', 'applyApprovalRequest'])(
    'with the action %s contests a change, if its detail shows an edit of that field',
    async (action) => {
      const project = await createProject(IN_PRODUCTION);
      await project.merge(checkout({ enabled: false }));
      project.commit(checkout({ enabled: true }));
      for (const kind of ['turnFlagOn', 'turnFlagOff']) await project.editFlag('checkout', 'production', [{ kind }]);
      const { options } = await through(project, { reply: (json) => json.replaceAll('"updateOn"', `"${action}"`) });
      expect(blocks(await project.plan(options))).toEqual(['flag/checkout/production: conflict']);
    },
  );

  test('for the whole flag contests nothing in an environment, even if it raises the version there', async () => {
    const project = await createProject({ ...IN_PRODUCTION, flagEditsRaiseEnvironments: true });
    await project.merge(checkout({ enabled: false }));
    project.commit({ 'checkout.yaml': { ...checkout({ enabled: true })['checkout.yaml'], description: 'New' } });
    const { version } = await production(project);
    await project.editFlag('checkout', undefined, [{ kind: 'addTags', values: ['web'] }]);
    expect((await production(project)).version).toBe(version + 1);
    await project.merge();
    expect((await production(project)).on).toBe(true);
  });
});

test.each([
  [
    'no rules and no targets',
    (segment) =>
      void (segment.rules =
        segment.included =
        segment.excluded =
        segment.includedContexts =
        segment.excludedContexts =
          undefined),
  ],
  ['only some of the targets', (segment) => void segment.included.pop()],
])('a list of segments with %s is no drift', async (_, cut) => {
  const project = await createProject(IN_PRODUCTION);
  const production = { included: [{ keys: ['ana', 'bo'] }], rules: [{ when: [{ attribute: 'plan', in: ['pro'] }] }] };
  await project.merge({ 'beta.yaml': { kind: 'Segment', key: 'beta', environments: { production } } });
  const reply = editing(/segments\/demo\/production\?/, ({ items }) => items.forEach(cut));
  await project.expectInSync((await through(project, { reply })).options);
});

test('an ordinary flag with a purpose is managed like any other', async () => {
  const project = await createProject(seeded({ on: true }, { _purpose: 'release' }));
  await importResources(project.options);
  await project.merge();
  await project.merge({ 'flags/checkout.yaml': checkout({ enabled: false })['checkout.yaml'] });
  expect((await production(project)).on).toBe(false);
});

test('a new rule gets its description, even if addRule drops it', async () => {
  const project = await createProject(IN_PRODUCTION);
  await project.merge(checkout({ rules: [rule('SE')] }));
  const request = editing(/flags/, ({ instructions }) => {
    for (const each of instructions) if (each.kind === 'addRule') delete each.description;
  });
  const { options, written } = await through(project, { request });
  await project.merge(checkout({ rules: [rule('SE'), { ...rule('NO'), description: 'Norway' }] }), options);
  expect([written.length, (await production(project)).rules[1].description]).toEqual([2, 'Norway']);
});

test('an expiry that is stored without its milliseconds is in step', async () => {
  const project = await createProject(IN_PRODUCTION);
  const request = editing(/expiring-targets/, ({ instructions: [each] }) => (each.value -= each.value % 1000));
  const { options } = await through(project, { request });
  await project.merge(
    checkout({ targets: [{ serve: true, keys: ['ana'], until: '2099-01-01T00:00:00.250Z' }] }),
    options,
  );
  await project.expectInSync();
});

test('an account whose plan answers 400 for AI configs can still remove a segment', async () => {
  const project = await createProject(IN_PRODUCTION);
  await project.merge({ 'beta.yaml': { kind: 'Segment', key: 'beta', environments: { production: {} } } });
  const body = { message: 'Your plan does not include this feature' };
  project.sandbox.intercept(({ pathname }) =>
    pathname.includes('/ai-') ? { kind: 'error', status: 400, body } : undefined,
  );
  await project.merge({ 'beta.yaml': null }, { allow: ['delete'] });
  expect((await project.ui('GET', '/segments/demo/production')).items).toEqual([]);
});
