import { expect, test } from 'vitest';
import { evaluate } from '../../../src/index.ts';
import { createProject } from '../../support/project.ts';

const STAGES = { contextKind: 'user', steps: [], controlVariation: 1, endVariation: 0 };
const allocated = (type, weights) => ({
  rollout: {
    variations: weights.map((weight, variation) => ({ variation, weight })),
    experimentAllocation: { type, defaultVariation: 1, canReshuffle: false },
  },
});
const NORWAY = [{ attribute: 'country', op: 'in', values: ['NO'] }];

test.each([
  ['a progressive rollout', { progressiveRolloutConfig: STAGES }, undefined],
  ['a progressive rollout beside a variation', { progressiveRolloutConfig: STAGES, variation: 1 }, undefined],
  ['a guarded rollout', { guardedRolloutConfig: STAGES }, undefined],
  ['a measured rollout with weights', allocated('measuredRollout', [0, 100_000]), false],
])('what %s serves is known only from its weights', async (_, serve, value) => {
  const flag = (key, production) => ({ key, environments: { production: { on: true, ...production } } });
  const flags = [
    flag('by-default', { fallthrough: serve }),
    flag('by-rule', { rules: [{ clauses: NORWAY, ...serve }], fallthrough: { variation: 0 } }),
    flag('child', {
      prerequisites: [{ key: 'by-default', variation: 0 }],
      fallthrough: { variation: 0 },
      offVariation: 1,
    }),
  ];
  const project = await createProject({ seed: { flags } });
  const served = async (subject, country) => {
    const context = { key: 'ana', country };
    const answer = await evaluate({ ...project.options, subject, environment: 'production', context, live: true });
    return answer.decided ? answer.served[0].value : undefined;
  };
  for (const { key } of flags) expect([key, await served(key, 'NO')]).toEqual([key, value]);
  expect(await served('by-rule', 'SE')).toBe(true);
});
