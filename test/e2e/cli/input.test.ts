import { expect, test } from 'vitest';
import { createProject } from '../../support/project.ts';

const withValue = (value) => `kind: Flag\nkey: f\nvariations:\n  - value: 0\n  - value: ${value}\n`;
const laughs = Array.from({ length: 30 }, (_, level) => `&a${level + 1} [*a${level}, *a${level}, *a${level}]`);

test.each([
  ['aliases that multiply', () => withValue(`[&a0 ha, ${laughs.join(', ')}]`), 'The aliases in this file stand for'],
  ['endless nesting', () => withValue('['.repeat(1_000_000)), 'nested more than 100 levels'],
  ['a huge document', () => withValue(`[${'1, '.repeat(5_000_000)}]`), 'more than 1,000,000 words'],
  ['a huge file', () => '#'.repeat(33 * 1024 * 1024), 'larger than 32 MiB'],
])('%s are refused within a heap of 256 MB', async (_, text, message) => {
  const project = await createProject();
  project.write({ 'runaway.yaml': text() });
  const { code, stdout, stderr } = await project.cli(['validate'], { NODE_OPTIONS: '--max-old-space-size=256' });
  expect([code, stdout + stderr]).toEqual([1, expect.stringMatching(`runaway.yaml[^]*${message}`)]);
});

test('templates that multiply a list or a text are refused within a heap of 64 MB', async () => {
  const chain = (name, tenfold) => [
    { kind: 'Flag', key: name, use: `${name}-0`, with: { a: 'ha' } },
    ...Array.from({ length: 16 }, (_, level) => ({
      ...{ kind: 'Template', key: `${name}-${level}`, parameters: { a: null } },
      body: level < 15 ? { use: `${name}-${level + 1}`, with: { a: tenfold } } : { variations: [{ value: '${a}' }] },
    })),
  ];
  const project = await createProject();
  project.write({ 'list.yaml': chain('list', Array(10).fill('${a}')), 'text.yaml': chain('text', '${a}'.repeat(10)) });
  const { code, stdout, stderr } = await project.cli(['validate'], { NODE_OPTIONS: '--max-old-space-size=64' });
  expect([code, (stdout + stderr).match(/would add more than 250,000 values/g)?.length]).toEqual([1, 2]);
});

test.each([
  ['launchdarkly', 'constructor'],
  ['growthbook', '__proto__'],
])('at %s, __proto__ and its like are only keys', async (provider, key) => {
  const project = await createProject({ provider });
  const flag = (percent) => `kind: Flag
key: ${key}
variations:
  - { name: __proto__, value: { __proto__: { polluted: true } } }
  - { name: toString, value: {} }
environments:
  production:
    enabled: true
    targets: [{ serve: toString, keys: [__proto__] }]
    fallthrough: { rollout: { __proto__: ${percent}, toString: ${100 - percent} } }
`;
  await project.merge({ 'odd.yaml': flag(10) });
  const { plan } = await project.merge({ 'odd.yaml': flag(20) });
  expect(plan.impact[0].lines[0].text).toMatch(/^10% of all users move from \w+ to \w+/);
  await project.expectInSync();
  const stored = await project.ui('GET', provider === 'growthbook' ? `/v2/features/${key}` : `/flags/demo/${key}`);
  expect(JSON.stringify(stored)).toMatch(/__proto__\\?":\{\\?"polluted/);
  expect({}).not.toHaveProperty('polluted');
});
