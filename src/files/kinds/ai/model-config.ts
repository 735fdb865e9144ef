import { type ModelConfig, type ModelConfigFields, modelConfigKind } from '../../../kinds/model-config.ts';
import { type Codec, present, unusual } from '../../codec.ts';

type WrittenModelConfig = ModelConfigFields & { readonly key: string };

/** They are written as they are modelled. */
function fieldsIn(from: ModelConfigFields): ModelConfigFields {
  const names = Object.keys(modelConfigKind.fields) as (keyof ModelConfigFields)[];
  return present(Object.fromEntries(names.map((name) => [name, from[name]])));
}

const USUAL = {
  provider: '',
  icon: '',
  parameters: {},
  customParameters: {},
  tags: [],
  costPerInputToken: null,
  costPerOutputToken: null,
  costPerCachedInputToken: null,
};

export const modelConfigCodec: Codec<ModelConfig, WrittenModelConfig> = {
  name: 'ModelConfig',
  kind: modelConfigKind,
  schema: 'model-config.schema.json',
  folder: 'model-configs',
  decode: (written) => ({ kind: modelConfigKind.name, key: written.key, fields: fieldsIn(written), environments: {} }),
  encode: ({ key, fields }) => ({ key, ...fieldsIn(fields) }),
  omitDefaults: (model) => ({ ...model, fields: unusual(model.fields, { ...USUAL, name: model.key }) }),
};
