import type { Vendor } from '../provider.ts';
import { unsentFields } from './capabilities.ts';
import { check } from './check.ts';
import { templateIn } from './constants.ts';
import { SUPPORTED } from './kinds/index.ts';

const KINDS = SUPPORTED.map(({ kind }) => kind.name);

export const growthBook: Vendor = {
  name: 'growthbook',
  title: 'GrowthBook',
  tokenVariable: 'GROWTHBOOK_API_KEY',
  defaultOrigin: 'https://api.growthbook.io',
  kinds: KINDS,
  fileOnly: Object.fromEntries(KINDS.map((kind) => [kind, unsentFields(kind)])),
  cannotCreate: Object.fromEntries(
    SUPPORTED.flatMap(({ kind, cannotCreate }) => (cannotCreate ? [[kind.name, cannotCreate]] : [])),
  ),
  freedByArchiving: ['flag', 'fact-table'],
  writesWholeResources: true,
  check,
  fillsIn: (value) => templateIn(value) !== undefined,
  connect: async (connection) => (await import('./provider.ts')).connect(connection),
  loadSdk: async () => (await import('./sdk.ts')).sdk,
};
