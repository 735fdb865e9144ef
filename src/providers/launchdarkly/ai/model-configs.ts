import type { JsonObject } from '../../../model/json.ts';
import type { ModelConfig, ModelConfigFields } from '../../../kinds/model-config.ts';
import type { Live } from '../../../model/resource.ts';
import { say } from '../../../model/sentence.ts';
import type { Request } from '../../http/index.ts';
import { shown } from '../../preview.ts';
import type { Adapter, Edit } from '../../provider.ts';
import { api, unexpectedReply } from '../api.ts';
import { unlessGone } from '../dialect.ts';
import type { Session } from '../session.ts';

type WireModel = Omit<ModelConfigFields, 'parameters' | 'customParameters'> & {
  readonly key: string;
  readonly params?: JsonObject;
  readonly customParams?: JsonObject;
  /** Built in. */
  readonly global?: boolean;
};

type LiveModel = Live<ModelConfig, WireModel>;

/** The built-in ones can be referred to, so `get` finds them. They are not the project's, so `list` leaves them out. */
export function modelConfigAdapter(session: Session): Adapter<ModelConfig, WireModel> {
  const { project, http } = session;
  const path = api`/projects/${project}/ai-configs/model-configs`;

  async function readAll(): Promise<LiveModel[]> {
    const models = await http.get<WireModel[]>(path);
    if (!Array.isArray(models)) throw unexpectedReply(path);
    return models.map(decode);
  }

  function requestFor({ live, target }: Edit<ModelConfig, WireModel>): Request | undefined {
    if (target) return live ? undefined : { method: 'POST', path, body: encode(target) };
    return live && { method: 'DELETE', path: api`/projects/${project}/ai-configs/model-configs/${live.key}` };
  }

  return {
    list: async () => (await readAll()).filter(({ native }) => !native.global),
    get: async (keys) => (await readAll()).filter(({ key }) => keys.includes(key)),
    preview(edit) {
      const request = requestFor(edit);
      const refusal = say`It is built into LaunchDarkly, and cannot be deleted. List it under unmanaged in flagplan.yaml.`;
      if (request && edit.live?.native.global) return Promise.resolve({ requests: [], refusal });
      return Promise.resolve({ requests: request ? [shown(request)] : [] });
    },
    async write(edit, context) {
      const request = requestFor(edit);
      if (!request) return { status: 'applied', live: edit.live };
      const writing = http.write<WireModel>(request, context);
      return { status: 'applied', live: edit.target ? decode(await writing) : await unlessGone(writing) };
    },
  };
}

function decode(wire: WireModel): LiveModel {
  const fields = {
    name: wire.name ?? '',
    id: wire.id ?? '',
    provider: wire.provider ?? '',
    icon: wire.icon ?? '',
    parameters: wire.params ?? {},
    customParameters: wire.customParams ?? {},
    tags: wire.tags ?? [],
    costPerInputToken: wire.costPerInputToken ?? null,
    costPerOutputToken: wire.costPerOutputToken ?? null,
    costPerCachedInputToken: wire.costPerCachedInputToken ?? null,
  };
  const { key } = wire;
  return {
    kind: 'model-config',
    key,
    fields,
    environments: {},
    revision: {},
    environmentRevisions: {},
    builtIn: wire.global,
    native: wire,
  };
}

function encode({ key, fields: { parameters, customParameters, ...alike } }: ModelConfig): JsonObject {
  const given = Object.entries(alike).filter(([, value]) => value !== null && value !== '');
  return { key, name: key, ...Object.fromEntries(given), params: parameters, customParams: customParameters };
}
