import { describe, expect, test } from 'vitest';
import type { Exchange } from '../../src/sandbox/index.ts';
import { finishedExchanges, open } from '../sandbox/launchdarkly/support.ts';
import { KNOWN_DIFFERENCES } from './support/launchdarkly-differences.ts';
import {
  documentedKinds,
  operationOf,
  replyProblems,
  requestProblems,
  specProblems,
  withoutKnownDifferences,
} from './support/launchdarkly-spec.ts';
import { readReferenceJson } from './support/reference-files.ts';

// The sandbox's own tests run again here, and supply the traffic that is then held against the spec.
await import('../sandbox/launchdarkly/flags.test.ts');
await import('../sandbox/launchdarkly/targeting.test.ts');
await import('../sandbox/launchdarkly/segments.test.ts');
await import('../sandbox/launchdarkly/account.test.ts');
await import('../sandbox/launchdarkly/people.test.ts');
await import('../sandbox/launchdarkly/pending.test.ts');
await import('../sandbox/launchdarkly/ai.test.ts');
await import('../sandbox/launchdarkly/views.test.ts');
await import('../sandbox/launchdarkly/terraform.test.ts');
await import('../sandbox/launchdarkly/platform.test.ts');
await import('../sandbox/launchdarkly/secrets.test.ts');

describe('published data as a seed', () => {
  test.each(['flagsmith', 'nodeutils'])('%s comes back with its salts, versions and targeting', async (name) => {
    const seed = readReferenceJson(`real/${name}.json`);
    const { api } = await open({ seed });
    for (const { key, variations, environments } of seed.flags) {
      const flag = await api.get(`/flags/${seed.project}/${key}`);
      expect(flag.variations).toMatchObject(variations);
      expect(Object.keys(flag.environments)).toEqual(seed.environments);
      for (const [
        environment,
        { _site, _summary, _environmentName, _access, targets, ...given },
      ] of Object.entries<any>(environments)) {
        expect(flag.environments[environment]).toMatchObject(given);
        expect(flag.environments[environment].targets).toMatchObject(
          targets?.filter(({ values }: any) => values.length > 0) ?? [],
        );
      }
    }
    for (const { _links, ...segment } of seed.segments?.test ?? []) {
      expect(await api.get(`/segments/${seed.project}/test/${segment.key}`)).toMatchObject(segment);
    }
    for (const { _id, email, role, customRoles, _pendingInvite } of seed.members ?? []) {
      expect(await api.get(`/members/${_id}`)).toMatchObject({ email, role, customRoles, _pendingInvite });
    }
  });

  test('an AI targeting reply comes back as it was published', async () => {
    const seed = readReferenceJson('real/instruqt-ai-targeting.json');
    const { api } = await open({ seed });
    const [targeting] = seed.aiConfigTargeting;
    expect(await api.get(`/projects/demo/ai-configs/${targeting.key}/targeting`)).toEqual(targeting);
    expect((await api.get(`/projects/demo/ai-configs/${targeting.key}`)).variations).toMatchObject([
      { key: 'otto-born', version: 4, messages: targeting.variations[1].value.messages },
      { key: 'otto-premium', version: 1, _id: targeting.variations[2]._id },
    ]);
  });
});

describe('the traffic of all these tests', () => {
  const accepted = () => finishedExchanges.filter(({ status }) => status < 300);
  const implemented = () => finishedExchanges.filter(({ status }) => status !== 501);
  const problems = () => [...accepted().flatMap(requestProblems), ...implemented().flatMap(replyProblems)];

  test('has only replies, and accepted requests, that the spec describes', () => {
    expect(accepted().length).toBeGreaterThan(300);
    expect(withoutKnownDifferences(problems())).toEqual([]);
  });

  test('meets every known difference', () => {
    const found = problems();
    expect(KNOWN_DIFFERENCES.filter(({ problem }) => !found.some((line) => problem.test(line)))).toEqual([]);
  });

  test.each([
    ['/flags/p/k', []],
    // It needs an upload, which the sandbox does not take.
    ['/segments/p/e/k', ['processBigSegmentImport']],
    ['/projects/p/ai-configs/k/targeting', []],
    ['/teams/k', []],
    // They change everyone but those whom their filters name, and the sandbox refuses them.
    ['/members', ['replaceAllMembersRoles', 'replaceAllMembersCustomRoles']],
    ['/flags/p/k/expiring-targets/e', []],
    ['/segments/p/k/expiring-targets/e', []],
    ['/projects/p/flags/k/environments/e/scheduled-changes/id', []],
    ['/approval-requests/id', []],
    ['/flags/p/k/triggers/e/id', []],
  ])('has every instruction kind of PATCH %s accepted', (path, leftOut) => {
    const operation = operationOf({ method: 'PATCH', path: `/api/v2${path}` })!;
    const sent = accepted()
      .filter((exchange) => operationOf(exchange)?.name === operation.name)
      .flatMap(({ body }: any) => body.instructions?.map(({ kind }: any) => kind) ?? []);
    expect(sent).not.toEqual([]);
    expect([...documentedKinds(operation).keys()].filter((kind) => !sent.includes(kind))).toEqual(leftOut);
  });
});

describe('the spec check', () => {
  const semantic = { 'content-type': 'application/json; domain-model=launchdarkly.semanticpatch' };
  const refused = { status: 404, reply: { code: 'not_found', message: 'Unknown' }, headers: {}, body: undefined };
  const patch = (instruction: object, headers: object = semantic) => ({
    method: 'PATCH',
    path: '/flags/p/k',
    headers,
    body: { instructions: [instruction] },
  });

  test.each<[string, any]>([
    ['no such route', { method: 'GET', path: '/flag/p' }],
    ['undeclared query parameter filterEnv', { method: 'GET', path: '/flags/p?filterEnv=a' }],
    ['limit must be integer', { method: 'GET', path: '/flags/p?limit=all' }],
    ['needs LD-API-Version: beta', { method: 'GET', path: '/flags/p/k/dependent-flags' }],
    ['undeclared field rules', { method: 'POST', path: '/segments/p/e', body: { key: 'k', name: 'n', rules: [] } }],
    ['undocumented instruction turnOn', patch({ kind: 'turnOn' })],
    ['addTags has the undocumented parameter tags', patch({ kind: 'addTags', tags: [] })],
    ['lacks the content type', patch({ kind: 'turnFlagOn' }, {})],
    ["required property '_links'", { method: 'GET', path: '/flags/p', status: 200, reply: { items: [] } }],
    ['reply 418 is not documented', { method: 'GET', path: '/flags/p', status: 418 }],
  ])('finds: %s', (problem, fault) => {
    const exchange: Exchange = { ...refused, ...fault, path: `/api/v2${fault.path}` };
    expect(specProblems([exchange])).toEqual([expect.stringContaining(problem)]);
  });
});
