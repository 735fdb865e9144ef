import type { Vendor } from '../provider.ts';
import { checkDeclared } from './check.ts';
import { dialect } from './dialect.ts';
import { SUPPORTED } from './kinds/index.ts';

export const launchDarkly: Vendor = {
  name: 'launchdarkly',
  title: dialect.title,
  tokenVariable: dialect.tokenVariable,
  defaultOrigin: 'https://app.launchdarkly.com',
  kinds: SUPPORTED.map(({ kind }) => kind.name),
  fileOnly: {},
  writesWholeResources: false,
  check: checkDeclared,
  connect: async (connection) => (await import('./provider.ts')).connect(connection),
  loadSdk: async () => (await import('./sdk.ts')).sdk,
};
