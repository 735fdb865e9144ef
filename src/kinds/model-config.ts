import { unordered } from '../model/fields.ts';
import * as s from '../model/schema.ts';
import * as common from './common-schemas.ts';
import { defineKind, type ResourceOf } from './define.ts';
import { type Field, field, json, name, text } from './fields.ts';

/** LaunchDarkly has no way to update a model config, so every field is fixed. */
const fixed = true;

function costPer(token: string): Field<number | null, number | null> {
  const schema = s.either([s.number(), s.nothing()], `The price of one ${token}, in US dollars.`, { minimum: 0 });
  return field(schema, null, { fixed, label: `cost per ${token}` });
}

const fields = {
  name: { ...name, fixed },
  id: field(s.nonEmptyText("What the model's provider calls it."), '', { fixed, required: true }),
  provider: text('Who serves the model, such as OpenAI.', { fixed }),
  icon: text("The icon in LaunchDarkly's UI.", { fixed }),
  parameters: json('Its default parameters, such as temperature.', { fixed }),
  customParameters: json('Parameters of your own.', { fixed, label: 'custom parameters' }),
  tags: field(common.tags, [], { fixed, normalise: unordered }),
  costPerInputToken: costPer('input token'),
  costPerOutputToken: costPer('output token'),
  costPerCachedInputToken: costPer('cached input token'),
};

export type ModelConfig = ResourceOf<typeof fields>;
export type ModelConfigFields = ModelConfig['fields'];

export const modelConfigKind = defineKind({
  name: 'model-config',
  title: 'ModelConfig',
  noun: 'model config',
  description: 'A model that AI variations can use. It cannot be changed once it exists.',
  home: 'project',
  hasBuiltIns: true,
  fields,
});
