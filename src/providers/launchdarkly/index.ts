import type { Vendor } from '../provider.ts';
import { aiTraits } from './ai/traits.ts';
import { checkDeclared } from './check.ts';
import { dialect } from './dialect.ts';
import { peopleTraits } from './people/traits.ts';

export const launchDarkly: Vendor = {
  name: 'launchdarkly',
  title: dialect.title,
  tokenVariable: dialect.tokenVariable,
  defaultOrigin: 'https://app.launchdarkly.com',
  kinds: ['flag', 'segment', ...aiTraits.kinds, ...peopleTraits.kinds],
  fileOnly: { ...aiTraits.fileOnly, ...peopleTraits.fileOnly },
  writesWholeResources: false,
  check: (declared, config) => [
    ...checkDeclared(declared),
    ...[aiTraits, peopleTraits].flatMap((traits) => traits.check?.(declared, config) ?? []),
  ],
  async connect(connection) {
    const { connect } = await import('./provider.ts');
    return connect(connection);
  },
  loadSdk: async () => (await import('./sdk.ts')).sdk,
};
