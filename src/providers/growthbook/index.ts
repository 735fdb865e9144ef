import type { Vendor } from '../provider.ts';
import { CANNOT_CREATE, CAPABILITIES } from './capabilities.ts';
import { check } from './check.ts';

const KINDS = ['flag', 'segment', 'member', 'team'];

function unsentFields(kind: string): string[] {
  return CAPABILITIES.flatMap(({ kinds, unsent = [] }) => (kinds.includes(kind) ? unsent : []));
}

export const growthBook: Vendor = {
  name: 'growthbook',
  title: 'GrowthBook',
  tokenVariable: 'GROWTHBOOK_API_KEY',
  defaultOrigin: 'https://api.growthbook.io',
  kinds: KINDS,
  fileOnly: Object.fromEntries(KINDS.map((kind) => [kind, unsentFields(kind)])),
  cannotCreate: CANNOT_CREATE,
  writesWholeResources: true,
  check,
  connect: async (connection) => (await import('./provider.ts')).connect(connection),
  loadSdk: async () => (await import('./sdk.ts')).sdk,
};
