import { addressOf } from '../../model/address.ts';
import { fixedField, setField, unordered, valueField } from '../../model/fields.ts';
import { isObject, own, unique } from '../../model/json.ts';
import type { Fault, FieldSpec, FieldTransition, Reference } from '../../model/kind.ts';
import { listed, plain, say } from '../../model/sentence.ts';
import type { KindDefinition } from '../codec.ts';
import { referencesIn } from '../define.ts';
import { maintainer } from '../maintainer.ts';
import { targetingFields } from '../targeting/fields.ts';
import { newBrokenClauses } from '../targeting/broken-clauses.ts';
import { compareTargeting } from '../targeting/comparisons.ts';
import { prerequisiteReferences, targetingReferences } from '../targeting/refs.ts';
import { summariseTargeting } from '../targeting/sentences.ts';
import { SUBJECT_KINDS } from '../targeting/subjects.ts';
import type { VariationRef } from '../targeting/types.ts';
import { views } from '../views.ts';
import { alignFlag, followValueEdits } from './align.ts';
import { flagCodec } from './codec.ts';
import { creationWarnings, defaultOffVariation, describeCreation, withCreationDefaults } from './creation.ts';
import { type CustomProperty, type Flag, impliedVariations, valueType } from './types.ts';
import { variationsField } from './variations-field.ts';
import { labelOf, refOf } from './variations.ts';

export * from './types.ts';

const defaults: FieldSpec<VariationRef> = {
  shape: 'entries',
  describe: (changes, { is, variation }) =>
    changes.map(({ item, after = '' }) => {
      const role = plain(item === 'onVariation' ? 'on' : 'off');
      return say`the ${role} variation of future environments ${is} set to ${variation(after)}`;
    }),
};

const customProperties: FieldSpec<CustomProperty> = {
  label: 'custom property',
  shape: 'entries',
  normalise: ({ name, values }) => [name, unordered(values)],
  describe: (changes, { label, is, goes }) =>
    changes.map(({ item = '', before, after }) => {
      if (!isObject(after)) return say`${label} ${item} ${is} removed`;
      if (!isObject(before)) return say`${label} ${item} ${is} set to ${listed(after.values)}`;
      const renamed = before.name === after.name ? plain('') : say`, and ${is} renamed to ${after.name}`;
      return say`${label} ${item} ${goes} from ${listed(before.values)} to ${listed(after.values)}${renamed}`;
    }),
};

const archived: FieldSpec<boolean> = {
  shape: 'value',
  phase: ({ after }) => (after ? 'clean-up' : 'prepare'),
  reachesEverywhere: ({ before }) => before !== undefined,
  describe: (changes, { is }) =>
    changes.flatMap(({ before, after }) => {
      if (after) return { ...say`${is} archived: SDKs serve the fallback in code`, danger: true };
      return before ? { ...say`${is} restored from the archive`, danger: true } : [];
    }),
};

function references(flag: Flag): Reference[] {
  const address = addressOf(flag);
  return referencesIn({ maintainer, views }, flag.fields).concat(
    Object.values(flag.fields.defaults ?? {}).map((id) => ({
      from: { field: 'defaults' },
      to: address,
      item: { field: 'variations', id },
    })),
    ...Object.entries(flag.environments).map(([key, targeting]) => targetingReferences(address, key, targeting)),
  );
}

function variationFaults(target: Flag, live: Flag | undefined, changes: readonly FieldTransition[]): Fault[] {
  const types = (flag: Flag): string[] => unique(impliedVariations(flag.fields).map(({ value }) => valueType(value)));
  const fault = (message: Fault['message']): Fault[] => [{ field: 'variations', message }];
  if (!live) return [];
  const [type, ...mixed] = types(live);
  // A JSON flag may hold values of any type.
  if (type !== 'json' && mixed.length === 0 && types(target).some((other) => other !== type)) {
    return fault(say`The flag holds ${plain(type ?? '')} values, and a flag's type never changes. Use a new key.`);
  }
  const count = (flag: Flag): number => impliedVariations(flag.fields).length;
  const growth = changes
    .filter(({ field }) => field === 'variations')
    .reduce((sum, { before, after }) => sum + Number(after !== undefined) - Number(before !== undefined), 0);
  if (count(target) < count(live) + growth) {
    return fault(say`With a value that was edited at the vendor, two variations would be the same. Run flagplan pull.`);
  }
  if (count(target) >= Math.min(2, count(live))) return [];
  return fault(say`With what was removed at the vendor, fewer than two variations would be left. Run flagplan pull.`);
}

export const flagKind: KindDefinition<Flag> = {
  name: 'flag',
  noun: 'flag',
  home: 'project',
  phase: 'update',
  archives: true,
  refersTo: [...maintainer.refersTo, ...views.refersTo, ...SUBJECT_KINDS, { kind: 'segment' }, { kind: 'flag' }],
  codec: flagCodec,
  fields: {
    archived,
    name: valueField,
    description: valueField,
    variations: variationsField,
    tags: setField,
    views,
    temporary: valueField,
    maintainer,
    defaults,
    clientSideAvailability: { label: 'client-side availability', shape: 'entries' },
    customProperties,
    migration: fixedField,
    deprecated: valueField,
  } satisfies Record<keyof Flag['fields'], FieldSpec>,
  environmentFields: { ...targetingFields, checkRatio: { label: 'the consistency check ratio', shape: 'value' } },
  blankEnvironment: { enabled: false, prerequisites: [], targets: [], rules: [] },
  align: alignFlag,
  followValueEdits,
  references,
  links: (flag) => Object.entries(flag.environments).flatMap(([key, each]) => prerequisiteReferences(key, each)),
  check: (target, live, changes) => [...variationFaults(target, live, changes), ...newBrokenClauses(target, live)],
  describeLifecycle: (event, flag, wording) => (event === 'create' ? describeCreation(flag, wording) : undefined),
  withCreationDefaults,
  creationWarnings,
  baselineVariation: ({ fields, environments }, environment = '') =>
    own(environments, environment)?.offVariation ?? defaultOffVariation(fields),
  compare: compareTargeting,
  summarise: summariseTargeting,
  variationLabel(flag, ref) {
    const variation = impliedVariations(flag.fields).find((each) => refOf(each) === ref);
    return variation && labelOf(variation);
  },
};
