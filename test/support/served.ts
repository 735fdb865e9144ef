// What a sandbox serves, from its raw replies and the vendor's SDK alone.
import { createHash } from 'node:crypto';
import { GrowthBookClient } from '@growthbook/growthbook';
import { LDClientImpl, reviveFullPayload } from '@launchdarkly/js-server-sdk-common';

const nothing = () => undefined;

async function launchDarkly(project, environment) {
  const { items } = await project.ui('GET', `/flags/${project.key}?summary=0&env=${environment}`);
  const flags = items.map(({ key, variations, environments }) => [
    key,
    { ...environments[environment], key, variations: variations.map(({ value }) => value) },
  ]);
  const { items: segments } = await project.ui('GET', `/segments/${project.key}/${environment}`);
  const data = reviveFullPayload({
    flags: Object.fromEntries(flags),
    segments: Object.fromEntries(segments.map((segment) => [segment.key, segment])),
  });
  const client = new LDClientImpl(
    'offline',
    { info: { platformData: () => ({}), sdkData: () => ({}) }, crypto: { createHash } },
    {
      sendEvents: false,
      updateProcessor: (_, store, ready) => ({
        start: () => store.init({ features: data.flags, segments: data.segments }, ready),
      }),
    },
    { onError: nothing, onFailed: nothing, onReady: nothing, onUpdate: nothing, hasEventListeners: () => false },
  );
  return (key, context) => client.variation(key, { kind: 'user', ...context }, null);
}

async function growthBook(project, environment) {
  const { features } = await project.ui('GET', '/v2/features?limit=100');
  const definitions = features.flatMap(({ id, environments }) =>
    environments[environment].definition ? [[id, JSON.parse(environments[environment].definition)]] : [],
  );
  const { savedGroups } = await project.ui('GET', '/v1/saved-groups?limit=100');
  const payload = {
    features: Object.fromEntries(definitions),
    savedGroups: Object.fromEntries(savedGroups.map(({ id, values = [] }) => [id, values])),
  };
  const client = new GrowthBookClient().initSync({ payload });
  return (key, { key: id, ...attributes }) => client.evalFeature(key, { attributes: { id, ...attributes } }).value;
}

/** A function from a flag's key and a context to its value as it is now, with null for the fallback in code. */
export function served(project, environment = 'production') {
  return (project.provider === 'launchdarkly' ? launchDarkly : growthBook)(project, environment);
}

/** One flag's value for each context. A text stands for a context with that key. */
export async function servedTo(project, key, contexts, environment = 'production') {
  const valueOf = await served(project, environment);
  return Promise.all(contexts.map((each) => valueOf(key, typeof each === 'string' ? { key: each } : each)));
}

export const CROWD = Array.from({ length: 300 }, (_, index) => ({ key: `user-${index}`, country: 'SE' }));
