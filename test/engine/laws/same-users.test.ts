// Law 5 for rollouts: a revert brings a value back to the same users.
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { importResources } from '../../../src/index.ts';
import { createProject } from '../../support/project.ts';
import { CROWD, servedTo } from '../../support/served.ts';

const FILE = 'flags/checkout.yaml';

/** Imports the flag, merges an edit of its production block, and reverts that. Returns what the crowd got each time. */
async function editAndRevert(options, edit) {
  const project = await createProject({ config: { environments: ['production'] }, ...options });
  await importResources(project.options);
  await project.merge();
  const before = await servedTo(project, 'checkout', CROWD);
  const document = parse(project.read(FILE));
  const production = document.environments.production;
  await project.merge({
    [FILE]: { ...document, environments: { production: { ...production, ...edit(production) } } },
  });
  const meanwhile = await servedTo(project, 'checkout', CROWD);
  project.git('revert', '--no-edit', 'HEAD');
  await project.merge();
  await project.expectInSync();
  expect(new Set(before).size).toBeGreaterThan(1);
  return { before, meanwhile, after: await servedTo(project, 'checkout', CROWD) };
}

const toAll = () => ({ fallthrough: true });
const withoutFirstRule = ({ rules }) => ({ rules: rules.slice(1) });

describe('at GrowthBook', () => {
  const rollout = (id, coverage, rest = {}) => ({
    id,
    type: 'rollout',
    value: 'true',
    coverage,
    hashAttribute: 'id',
    seed: 'made-in-the-ui',
    ...rest,
  });
  const inSweden = { description: 'Sweden', condition: '{"country":"SE"}' };
  const experiment = {
    id: 'x',
    type: 'experiment-ref',
    experimentId: 'exp_1',
    condition: '{"country":"NO"}',
    variations: [],
  };
  const seeded = (rules, rest = {}) => ({
    provider: 'growthbook',
    seed: {
      features: [
        {
          id: 'checkout',
          valueType: 'boolean',
          defaultValue: 'false',
          environments: { production: { enabled: true } },
          rules,
          ...rest,
        },
      ],
    },
  });
  const threeWays = seeded([rollout('a', 0.2, { value: 'b' }), rollout('b', 0.5, { value: 'a' })], {
    valueType: 'string',
    defaultValue: 'c',
  });

  test.each([
    ['30% goes to everyone', seeded([rollout('a', 0.3)]), toAll],
    ['50% goes to everyone beside an experiment', seeded([experiment, rollout('a', 0.5)]), toAll],
    [
      '50% becomes a rollout of 100% beside an experiment',
      seeded([experiment, rollout('a', 0.5)]),
      () => ({ fallthrough: { rollout: { true: 100 } } }),
    ],
    ['a rollout rule is removed', seeded([rollout('a', 0.3, { ...inSweden, hashVersion: 2 })]), withoutFirstRule],
    [
      'a rule is renamed and goes to everyone',
      seeded([rollout('a', 0.3, inSweden)]),
      ({ rules }) => ({ rules: [{ ...rules[0], description: 'Launched', serve: true }] }),
    ],
    [
      'a partial rollout is removed',
      seeded([rollout('a', 0.3, inSweden), { id: 'b', type: 'force', value: 'true', condition: '{"country":"NO"}' }]),
      withoutFirstRule,
    ],
    ['a split loses its first value', threeWays, () => ({ fallthrough: { rollout: { a: 50, c: 50 } } })],
  ])('after %s', async (_, options, edit) => {
    const { before, meanwhile, after } = await editAndRevert(options, edit);
    expect(meanwhile).not.toEqual(before);
    expect(after).toEqual(before);
  });
});

describe('at LaunchDarkly', () => {
  const shares = [
    { variation: 0, weight: 30_000 },
    { variation: 1, weight: 70_000 },
  ];
  const clauses = [{ attribute: 'country', op: 'in', values: ['SE'], contextKind: 'user' }];
  const seeded = (production) => ({
    seed: {
      flags: [
        { key: 'checkout', environments: { production: { on: true, fallthrough: { variation: 1 }, ...production } } },
      ],
    },
  });

  test.each([
    [
      'a rollout with a seed goes to everyone',
      seeded({ fallthrough: { rollout: { variations: shares, seed: 61 } } }),
      toAll,
    ],
    [
      'a rule with buckets in an order of its own is removed',
      seeded({ rules: [{ clauses, rollout: { variations: shares.toReversed() } }] }),
      withoutFirstRule,
    ],
  ])('after %s', async (_, options, edit) => {
    const { before, meanwhile, after } = await editAndRevert(options, edit);
    expect(meanwhile).not.toEqual(before);
    expect(after).toEqual(before);
  });
});
