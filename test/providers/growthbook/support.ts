import { GrowthBookClient } from '@growthbook/growthbook';
import { createProject } from '../../support/project.ts';

export function growthBookProject(options: any = {}) {
  return createProject({ provider: 'growthbook', ...options });
}

/** The file of the flag `checkout`. */
export function flag(environments, fields: any = {}) {
  return { [`flags/${fields.key ?? 'checkout'}.yaml`]: { kind: 'Flag', key: 'checkout', ...fields, environments } };
}

/** The file of the segment `beta`. */
export function segment(fields) {
  return { [`segments/${fields.key ?? 'beta'}.yaml`]: { kind: 'Segment', key: 'beta', ...fields } };
}

export function both(environment) {
  return { staging: environment, production: environment };
}

export const inCountry = (country, serve: any = true) => ({ when: [{ attribute: 'country', in: [country] }], serve });
export const inSegment = (key = 'beta') => ({
  enabled: true,
  fallthrough: false,
  rules: [{ when: [{ segment: key }], serve: true }],
});
export const including = (...keys) => ({ included: [{ keys }] });

/** A boolean feature for a seed, on in both environments. */
export function seeded(rules, others = {}) {
  return {
    id: 'checkout',
    valueType: 'boolean',
    defaultValue: 'false',
    environments: both({ enabled: true }),
    rules,
    ...others,
  };
}

/** A seeded rule that reads as `inCountry`. */
export function forced(id, country, others = {}) {
  return { id, type: 'force', value: 'true', condition: JSON.stringify({ country: { $in: [country] } }), ...others };
}

export async function feature(project, key = 'checkout') {
  return (await project.ui('GET', `/v2/features/${key}`)).feature;
}

export async function groups(project) {
  return (await project.ui('GET', '/v1/saved-groups?limit=100')).savedGroups;
}

export async function openDrafts(project) {
  return (await project.ui('GET', '/v2/feature-revisions?status=all-drafts&limit=100')).revisions;
}

export function evaluator(payload) {
  const client = new GrowthBookClient().initSync({ payload });
  return (attributes, key = 'checkout') => client.evalFeature(key, { attributes }).value;
}

/** Asks GrowthBook's SDK, with what the server would send it for an environment. */
export async function served(project, environment) {
  const { features } = await project.ui('GET', '/v2/features?limit=100');
  const definitions = features.map(({ id, environments }) => [id, environments[environment].definition]);
  return evaluator({
    features: Object.fromEntries(definitions.filter(([, text]) => text).map(([id, text]) => [id, JSON.parse(text)])),
    savedGroups: Object.fromEntries((await groups(project)).map(({ id, values }) => [id, values])),
  });
}

/** Asks GrowthBook's SDK, with the payload of a new SDK connection. There a list has the type of its attribute. */
export async function sentTo(project, environment) {
  const connection = { name: 'Test', language: 'nodejs', environment };
  const { key } = (await project.ui('POST', '/v1/sdk-connections', connection)).sdkConnection;
  return evaluator(await project.ui('GET', `/v1/sdk-payload/${key}`));
}

/** Why each blocked step is blocked. */
export function reasons({ steps }) {
  return steps.flatMap(({ blocks }) => blocks.map(({ reason }) => reason.text)).join('\n');
}

export function routes(requests) {
  return requests.map(({ method, path }) => `${method} ${path.replace('/api', '')}`);
}

/** For a first apply of files that differ from what is seeded. */
export const TAKE_OVER = { allow: ['takeover'] };

export const USERS = Array.from({ length: 2000 }, (_, index) => ({ id: `user-${index}`, country: 'SE' }));
