import { fixedField, unordered } from '../model/fields.ts';
import type { JsonObject } from '../model/json.ts';
import type { FieldSpec, Kind } from '../model/kind.ts';
import type { Resource } from '../model/resource.ts';

export type ModelConfigFields = {
  readonly name?: string;
  /** What the model's provider calls it. */
  readonly id?: string;
  readonly provider?: string;
  readonly icon?: string;
  readonly parameters?: JsonObject;
  readonly customParameters?: JsonObject;
  readonly tags?: readonly string[];
  readonly costPerInputToken?: number | null;
  readonly costPerOutputToken?: number | null;
  readonly costPerCachedInputToken?: number | null;
};

export type ModelConfig = Resource<ModelConfigFields>;

const tags: FieldSpec<readonly string[]> = { shape: 'value', fixed: true, normalise: unordered };

/** LaunchDarkly has no way to update one, so every field is fixed. */
export const modelConfigKind: Kind<ModelConfig> = {
  name: 'model-config',
  noun: 'model config',
  home: 'project',
  phase: 'prepare',
  referrers: ['ai-config'],
  fields: {
    name: fixedField,
    id: fixedField,
    provider: fixedField,
    icon: fixedField,
    parameters: fixedField,
    customParameters: { ...fixedField, label: 'custom parameters' },
    tags,
    costPerInputToken: { ...fixedField, label: 'cost per input token' },
    costPerOutputToken: { ...fixedField, label: 'cost per output token' },
    costPerCachedInputToken: { ...fixedField, label: 'cost per cached input token' },
  },
  environmentFields: {},
};
