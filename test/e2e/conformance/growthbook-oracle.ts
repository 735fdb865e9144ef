// What GrowthBook serves, judged by its SDK on the sandbox's raw JSON, beside what the documents say in plain terms.
import { GrowthBookClient } from '@growthbook/growthbook';
import { expect } from 'vitest';
import { ENVIRONMENTS } from './states.ts';

const CONTEXTS = ['ana', 'bo', '007', 'someone'].flatMap((id) =>
  ['NO', 'SE', 'US'].flatMap((country) =>
    [
      { email: `${id}@a.example`, age: 20, seats: 1 },
      { email: `${id}@b.example`, age: 70, seats: 4 },
      { email: `${id}@c.example`, age: 10, seats: 3 },
    ].map((rest) => ({ id, country, ...rest })),
  ),
);

/** The values that the documents allow for a context: one, or those of a rollout. Null when the flag is off. */
function allowed(documents, key, environment, context) {
  const named = (wanted) => documents.find((each) => each.key === wanted);
  const lists = (entries) => entries.some(({ keys }) => keys.includes(context.id));
  const holds = ({ segment, attribute, negate = false, ...test }) => {
    const value = context[attribute];
    const passes = segment
      ? isIn(named(segment).environments[environment])
      : (test.in?.includes(value) ?? test.endsWith?.some((end) => value.endsWith(end)) ?? value > test.greaterThan[0]);
    return passes !== negate;
  };
  const isIn = ({ included, excluded, rules }) =>
    lists(included) || (!lists(excluded) && rules.some(({ when }) => when.every(holds)));

  const { variations, environments } = named(key);
  const { enabled, prerequisites, targets, rules, fallthrough } = environments[environment];
  if (!enabled) return [null];
  const serve =
    (targets.find((target) => lists([target])) ?? rules.find(({ when }) => when.every(holds)))?.serve ?? fallthrough;
  const values = (serve.rollout ? Object.keys(serve.rollout) : [serve]).map(
    (name) => variations.find((each) => each.name === name).value,
  );
  const parent = prerequisites.length > 0 ? allowed(documents, prerequisites[0].flag, environment, context) : [true];
  return [...(parent.includes(true) ? values : []), ...(parent.some((value) => value !== true) ? [null] : [])];
}

export async function expectGrowthBookToHold(project, documents) {
  const { features } = await project.ui('GET', '/v2/features?limit=100');
  const { savedGroups: groups } = await project.ui('GET', '/v1/saved-groups?limit=100');
  const savedGroups = Object.fromEntries(
    groups.filter(({ type }) => type === 'list').map(({ id, values }) => [id, values]),
  );
  const flags = documents.filter(({ kind }) => kind === 'Flag');
  const metadata = (key, { description, tags }) => [key, description, [...tags].sort()];
  expect(features.map((each) => metadata(each.id, each)).sort()).toEqual(
    flags.map((each) => metadata(each.key, each)).sort(),
  );

  for (const environment of ENVIRONMENTS) {
    const definitions = features.flatMap(({ id, environments }) => {
      const { definition } = environments[environment];
      return definition ? [[id, JSON.parse(definition)]] : [];
    });
    const client = new GrowthBookClient().initSync({
      payload: { features: Object.fromEntries(definitions), savedGroups },
    });
    for (const { key } of flags) {
      for (const attributes of CONTEXTS) {
        const { value } = client.evalFeature(key, { attributes });
        expect(
          allowed(documents, key, environment, attributes),
          `${key}/${environment} for ${JSON.stringify(attributes)}`,
        ).toContainEqual(value);
      }
    }
  }
}
