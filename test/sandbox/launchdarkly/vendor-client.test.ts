import { Configuration, FeatureFlagsApi, SegmentsApi } from 'launchdarkly-api-typescript';
import { expect, test } from 'vitest';
import { keysOf, open } from './support.ts';

const SEMANTIC = { headers: { 'Content-Type': 'application/json; domain-model=launchdarkly.semanticpatch' } };

async function configuration() {
  const { sandbox } = await open();
  return new Configuration({ apiKey: 'api-key', basePath: sandbox.url, baseOptions: { proxy: false } });
}

test("LaunchDarkly's own client creates, patches, lists and deletes a flag", async () => {
  const flags = new FeatureFlagsApi(await configuration());
  expect((await flags.postFeatureFlag('demo', { key: 'sale', name: 'Sale' })).status).toBe(201);
  await flags.patchFeatureFlag('demo', 'sale', { patch: [{ op: 'replace', path: '/description', value: 'Winter' }] });
  const turnOn: any = { environmentKey: 'staging', instructions: [{ kind: 'turnFlagOn' }] };
  await flags.patchFeatureFlag('demo', 'sale', turnOn, undefined, SEMANTIC);
  expect((await flags.getFeatureFlags('demo', 'staging')).data.items).toMatchObject([
    { description: 'Winter', environments: { staging: { on: true } } },
  ]);
  await flags.deleteFeatureFlag('demo', 'sale');
  await expect(flags.getFeatureFlag('demo', 'sale')).rejects.toMatchObject({ response: { status: 404 } });
});

test("LaunchDarkly's own client creates, patches, lists and deletes a segment", async () => {
  const segments = new SegmentsApi(await configuration());
  expect((await segments.postSegment('demo', 'staging', { key: 'beta', name: 'Beta' })).status).toBe(201);
  await segments.patchSegment('demo', 'staging', 'beta', { patch: [{ op: 'add', path: '/included/0', value: 'ana' }] });
  const addBo: any = { instructions: [{ kind: 'addIncludedUsers', values: ['bo'] }] };
  await segments.patchSegment('demo', 'staging', 'beta', addBo, SEMANTIC);
  expect((await segments.getSegments('demo', 'staging')).data.items).toMatchObject([
    { key: 'beta', included: ['ana', 'bo'] },
  ]);
  await segments.deleteSegment('demo', 'staging', 'beta');
  expect(keysOf((await segments.getSegments('demo', 'staging')).data)).toEqual([]);
});
