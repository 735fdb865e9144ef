import { modelConfigKind } from '../../../kinds/model-config.ts';
import { say } from '../../../model/sentence.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { api, unexpectedReply } from '../api.ts';
import { writable } from '../collection.ts';
import { needingEnterprise } from '../enterprise.ts';
import type { KindSupport } from './support.ts';

/** One that is `global` is built in: files can refer to it, but it is not the project's. */
type WireModel = { readonly key: string; readonly global?: boolean };

export const modelConfig: KindSupport = {
  kind: modelConfigKind,
  resourceType: 'ai-model-config',
  adapter(session) {
    const path = api`/projects/${session.project}/ai-configs/model-configs`;
    const adapter = restAdapter(modelConfigKind, {
      ...writable<WireModel>(session, path),
      async list() {
        const models = await session.http.get<WireModel[]>(path);
        if (!Array.isArray(models)) throw unexpectedReply(path);
        return models;
      },
      renamed: { parameters: 'params', customParameters: 'customParams' },
      metadata: ({ global }) => ({ builtIn: global }),
      create: ({ key }, given) => ({ key, name: key, ...given }),
      refusal: ({ live, target }) =>
        live?.builtIn && !target
          ? say`It is built into LaunchDarkly, and cannot be deleted. List it under unmanaged in flagplan.yaml.`
          : undefined,
    });
    return needingEnterprise('model configs', adapter);
  },
};
