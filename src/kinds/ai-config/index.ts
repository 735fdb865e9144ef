import { addressOf } from '../../model/address.ts';
import { fixedField, setField, valueField } from '../../model/fields.ts';
import type { AlignContext, Fault, FieldSpec, Reference, Sides } from '../../model/kind.ts';
import { say } from '../../model/sentence.ts';
import type { KindDefinition } from '../codec.ts';
import { referencesIn } from '../define.ts';
import { maintainer } from '../maintainer.ts';
import { targetingFields } from '../targeting/fields.ts';
import { newBrokenClauses } from '../targeting/broken-clauses.ts';
import { compareTargeting } from '../targeting/comparisons.ts';
import { targetingReferences } from '../targeting/refs.ts';
import { summariseTargeting } from '../targeting/sentences.ts';
import { SUBJECT_KINDS } from '../targeting/subjects.ts';
import { aiConfigCodec } from './codec.ts';
import { SNIPPET, snippetReferences } from './snippets.ts';
import { type AiConfig, builtInVariations, DISABLED } from './types.ts';
import { alignVariations, keepDriftedParts } from './variation-merge.ts';
import { describeVariation } from './variation-sentences.ts';
import { type AiVariation, changedParts, normaliseVariation, PARTS } from './variation.ts';

export * from './types.ts';

const variations: FieldSpec<AiVariation> = {
  shape: 'set',
  identify: ({ key }) => key,
  settings: PARTS,
  normalise: normaliseVariation,
  writtenByItem: true,
  vendorOwned: keepDriftedParts,
  loses: ({ before }) => before !== undefined,
  reachesEverywhere: ({ before, after }) =>
    before !== undefined &&
    (!after || changedParts(before, after).some((part) => part !== 'name' && part !== 'description')),
  // Added before anything serves them, and removed once nothing does.
  phase: ({ after }) => (after ? 'prepare' : 'clean-up'),
  describe: (changes, wording) => changes.flatMap((change) => describeVariation(change, wording)),
};

function align({ base, desired, live }: Sides<AiConfig>, { revertDrift }: AlignContext): Sides<AiConfig> {
  const aligned = alignVariations(
    { base: base?.fields.variations, desired: desired?.fields.variations, live: live?.fields.variations },
    revertDrift,
  );
  return {
    base: base && { ...base, fields: { ...base.fields, variations: aligned.base } },
    desired: desired && { ...desired, fields: { ...desired.fields, variations: aligned.desired } },
    live,
  };
}

function references(config: AiConfig): Reference[] {
  const builtIn = builtInVariations(config.fields.variations);
  const attached = (config.fields.variations ?? []).flatMap(({ modelConfig, tools = [], judges = [] }) => [
    ...(modelConfig ? [{ kind: 'model-config', key: modelConfig }] : []),
    ...tools.map((key) => ({ kind: 'ai-tool', key })),
    ...judges.map(({ key }) => ({ kind: 'ai-config', key })),
  ]);
  return [
    ...referencesIn({ maintainer }, config.fields),
    ...[...new Set(attached.map((each) => addressOf(each)))].map((to) => ({ from: { field: 'variations' }, to })),
    ...snippetReferences(config.fields.variations),
    ...Object.entries(config.environments)
      .flatMap(([key, targeting]) => targetingReferences(addressOf(config), key, targeting))
      .filter(({ item }) => !item || !builtIn.includes(item.id)),
  ];
}

function variationFaults(target: AiConfig, live: AiConfig | undefined): Fault[] {
  if (!live?.fields.variations?.length || target.fields.variations?.length) return [];
  const message = say`An AI config keeps its last variation. Add another one first, or remove the whole config.`;
  return [{ field: 'variations', message }];
}

const { enabled, prerequisites, ...environmentFields } = targetingFields;

export const aiConfigKind: KindDefinition<AiConfig> = {
  name: 'ai-config',
  noun: 'AI config',
  home: 'project',
  phase: 'update',
  refersTo: [
    ...maintainer.refersTo,
    ...SUBJECT_KINDS,
    SNIPPET,
    ...['segment', 'model-config', 'ai-tool', 'ai-config'].map((kind) => ({ kind })),
  ],
  codec: aiConfigCodec,
  fields: {
    name: valueField,
    description: valueField,
    mode: fixedField,
    tags: setField,
    maintainer,
    evaluationMetricKey: { label: 'the evaluation metric', shape: 'value' },
    isInverted: { label: 'lower scores are better', shape: 'value' },
    variations,
  } satisfies Record<keyof AiConfig['fields'], FieldSpec>,
  environmentFields,
  blankEnvironment: { targets: [], rules: [] },
  align,
  references,
  check: (target, live) => [...variationFaults(target, live), ...newBrokenClauses(target, live)],
  compare: compareTargeting,
  summarise: summariseTargeting,
  variationLabel: ({ fields }, ref) =>
    ref === DISABLED || fields.variations?.some(({ key }) => key === ref) ? ref : undefined,
};
