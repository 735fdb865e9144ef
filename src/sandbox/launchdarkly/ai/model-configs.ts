import { bodyOf, NO_CONTENT, ok, projectOf, type Call, type Routes } from '../http/call.ts';
import { invalid, notFound } from '../http/errors.ts';
import { filledText, number, object, tags, text, type Fields } from '../http/input.ts';
import type { ModelConfig } from '../state/ai.ts';
import { latestVariations } from './configs.ts';

const BUILT_IN = [
  { provider: 'OpenAI', id: 'gpt-4o' },
  { provider: 'OpenAI', id: 'gpt-4o-mini' },
  { provider: 'Anthropic', id: 'claude-sonnet-4-5' },
];

export function builtInModelConfigs(): Map<string, ModelConfig> {
  const configs = BUILT_IN.map(({ provider, id }) => ({
    key: `${provider}.${id}`,
    name: id,
    id,
    provider,
    tags: [],
    global: true,
  }));
  return new Map(configs.map((config) => [config.key, config]));
}

export function readModelConfig(input: Fields): ModelConfig {
  return {
    key: input.get('key', filledText),
    name: input.get('name', filledText),
    id: input.get('id', filledText),
    provider: input.maybe('provider', text),
    icon: input.maybe('icon', text),
    params: input.maybe('params', object),
    customParams: input.maybe('customParams', object),
    tags: input.maybe('tags', tags) ?? [],
    costPerInputToken: input.maybe('costPerInputToken', number),
    costPerOutputToken: input.maybe('costPerOutputToken', number),
    costPerCachedInputToken: input.maybe('costPerCachedInputToken', number),
    global: false,
  };
}

function render(config: ModelConfig): object {
  return { ...config, version: 1, isRestricted: false };
}

function modelConfigOf(call: Call): ModelConfig {
  return projectOf(call).modelConfigs.get(call.param('key')) ?? notFound(`model config ${call.param('key')}`);
}

/** There is no route that updates one. */
export const modelConfigRoutes: Routes = {
  'GET /projects/:project/ai-configs/model-configs': (call) =>
    ok([...projectOf(call).modelConfigs.values()].map(render)),
  'POST /projects/:project/ai-configs/model-configs'(call) {
    const { modelConfigs } = projectOf(call);
    const config = readModelConfig(bodyOf(call));
    if (modelConfigs.has(config.key)) invalid(`A model config with the key ${config.key} already exists`);
    modelConfigs.set(config.key, config);
    return ok(render(config));
  },
  'GET /projects/:project/ai-configs/model-configs/:key': (call) => ok(render(modelConfigOf(call))),
  'DELETE /projects/:project/ai-configs/model-configs/:key'(call) {
    const [project, { key, global }] = [projectOf(call), modelConfigOf(call)];
    if (global) invalid('A built-in model config cannot be deleted');
    if (latestVariations(project).some(({ modelConfigKey }) => modelConfigKey === key))
      invalid(`Model config ${key} is still in use`);
    project.modelConfigs.delete(key);
    call.account.auditLog.record(call, {
      subject: { project: project.key, kind: 'ai-model-config', key },
      name: key,
      actions: [{ action: 'deleteAIModelConfig', verb: 'deleted' }],
    });
    return NO_CONTENT;
  },
};
