import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import {
  both,
  flag,
  forced,
  growthBookProject,
  inCountry,
  including,
  inSegment,
  openDrafts,
  seeded,
  segment,
} from '../providers/growthbook/support.ts';

const spec = parse(readFileSync(join(process.env.FLAGPLAN_REFERENCE_DIR!, 'api/growthbook-openapi.yaml'), 'utf8'), {
  maxAliasCount: -1,
});
const ajv = new Ajv({ strict: false, validateFormats: false, validateSchema: false });

/** Follows references, and forbids undeclared fields, which the server would drop from a rule in silence. */
function strict(node) {
  if (Array.isArray(node)) return node.map(strict);
  if (typeof node !== 'object' || node === null) return node;
  if (node.$ref)
    return strict(
      node.$ref
        .split('/')
        .slice(1)
        .reduce((at, step) => at[decodeURIComponent(step)], spec),
    );
  const copy = Object.fromEntries(Object.entries(node).map(([name, value]) => [name, strict(value)]));
  return node.type === 'object' && node.properties ? { additionalProperties: false, ...copy } : copy;
}

// Paths with fewer parameters come first, so that `reorder` is not taken for a rule's id.
const PATHS = Object.keys(spec.paths).sort((a, b) => a.split('{').length - b.split('{').length);

function inspect({ method, path, body }) {
  const { pathname, searchParams } = new URL(path, 'http://sandbox');
  const verb = method.toLowerCase();
  const route = PATHS.find(
    (each) => spec.paths[each][verb] && new RegExp(`^/api${each.replace(/\{\w+\}/g, '[^/]+')}$`).test(pathname),
  );
  if (!route) return { name: `${method} ${pathname}`, problems: ['no such route'] };
  const { parameters = [], requestBody } = spec.paths[route][verb];
  const declared = strict(parameters).map(({ name }) => name);
  const schema = requestBody?.content['application/json'].schema;
  const problems = [
    ...[...searchParams.keys()]
      .filter((name) => !declared.includes(name))
      .map((name) => `undeclared parameter ${name}`),
    ...(ajv.validate(schema ? strict(schema) : { type: 'object', maxProperties: 0 }, body ?? {})
      ? []
      : [ajv.errorsText()]),
  ];
  return { name: `${method} ${route}`, problems };
}

const rules = (...list) => both({ enabled: true, rules: list, fallthrough: false });
const split = inCountry('FI', { rollout: { true: 10, false: 90 } });
const team = (fields) => ({ 'team.yaml': { kind: 'Team', key: 'payments', ...fields } });

async function everydayRequests() {
  const features = [
    seeded([forced('a', 'DK', { scheduleType: 'schedule' }), forced('b', 'SE'), forced('c', 'NO')], {
      id: 'scheduled',
    }),
  ];
  const project = await growthBookProject({ seed: { features } });
  const scheduled = (environments, fields = {}) => flag(environments, { key: 'scheduled', ...fields });
  const commits = [
    {
      ...segment({ ...including('ana'), description: 'Testers' }),
      ...flag(rules(split, ...inSegment().rules)),
      ...scheduled(rules(inCountry('SE'), inCountry('NO'))),
      ...team({ members: ['ana@example.com'] }),
      'bo.yaml': { kind: 'Member', email: 'bo@example.com', role: 'analyst' },
    },
    {
      ...segment({
        environments: { staging: { rules: [{ when: inCountry('SE').when }] }, production: including('ana', 'bo') },
      }),
      ...scheduled(
        both({
          enabled: true,
          rules: [{ ...split, description: 'New' }, inCountry('SE', false)],
          fallthrough: true,
          prerequisites: [{ flag: 'checkout', serves: true }],
        }),
        { tags: ['a'] },
      ),
      ...team({ description: 'Money', members: ['bo@example.com'] }),
    },
    {
      ...flag(both({ enabled: false })),
      'flags/scheduled.yaml': null,
      'segments/beta.yaml': null,
      'team.yaml': null,
      'bo.yaml': null,
    },
  ];
  for (const files of commits) await project.merge(files, { allow: ['delete', 'takeover'] });
  await project.ui('POST', '/v2/features/checkout/toggle', { environments: { staging: true } });
  await project.drift();
  return project.sandbox.requests;
}

async function reviewedRequests() {
  const project = await growthBookProject({ approvals: ['production'] });
  await project.merge({ ...flag(both({ enabled: false })), ...segment(including('ana')) });
  for (const key of ['bo', 'cy']) {
    project.commit({ ...flag(rules(inCountry(key))), ...segment(including(key)) });
    await project.apply();
  }
  await project.ui('POST', `/v2/features/checkout/revisions/${(await openDrafts(project))[0].version}/submit-review`, {
    action: 'approve',
  });
  await project.apply();
  project.commit({ 'flags/checkout.yaml': null, 'segments/beta.yaml': null });
  await project.apply({ allow: ['delete'] });
  return project.sandbox.requests;
}

test("every request that flagplan sends is one that GrowthBook's spec describes", async () => {
  const requests = [...(await everydayRequests()), ...(await reviewedRequests())].filter(
    ({ headers }) => !headers['x-test-ui'],
  );
  const inspected = requests.map(inspect);
  expect(inspected.filter(({ problems }) => problems.length > 0)).toEqual([]);
  expect(new Set(inspected.map(({ name }) => name)).size).toBeGreaterThanOrEqual(45);
});

test('a request that strays from the spec is noticed', () => {
  const stray = {
    method: 'POST',
    path: '/api/v2/features/x?force=1',
    body: { rules: [{ type: 'force', value: 'true', conditon: '{}' }] },
  };
  expect(inspect(stray).problems).toHaveLength(2);
});
