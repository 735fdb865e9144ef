import { mapValues, own } from '../../../model/json.ts';
import type { AiConfig, AiConfigFields } from '../../../kinds/ai-config/index.ts';
import type { AiVariation } from '../../../kinds/ai-config/variation.ts';
import type { Live, Revision } from '../../../model/resource.ts';
import { revision } from '../api.ts';
import { decodeTargeting } from '../targeting/decode.ts';
import { decodeMaintainer } from './maintainer.ts';
import { type AgentText, type NativeConfig, variationsOf, type WireConfig, type WireAiVariation } from './wire.ts';
import { withUnixLines } from '../../../model/text.ts';

export type LiveConfig = Live<AiConfig, NativeConfig>;

/** `assumed` gives, by a variation's key, what to believe of the texts that its reply leaves out. */
export function decodeConfig(
  native: NativeConfig,
  environments: readonly string[],
  assumed: (variation: string) => AgentText = () => ({}),
): LiveConfig {
  const { config, targeting } = native;
  const variations = variationsOf(targeting);
  const wires = Object.fromEntries(
    environments.flatMap((key) => {
      const wire = own(targeting.environments, key);
      return wire ? [[key, wire] as const] : [];
    }),
  );
  return {
    kind: 'ai-config',
    key: config.key,
    fields: {
      ...decodeSettings(config),
      variations: (config.variations ?? []).map((each) => decodeVariation(each, assumed(each.key))),
    },
    environments: mapValues(wires, (wire) => ({ enabled: wire.enabled ?? true, ...decodeTargeting(wire, variations) })),
    revision: revisionOf(config),
    environmentRevisions: mapValues(wires, ({ _version, lastModified }) => revision(_version, lastModified)),
    createdAt: config.createdAt,
    native,
  };
}

export function decodeSettings(config: WireConfig): AiConfigFields {
  return {
    name: config.name,
    description: config.description ?? '',
    mode: config.mode ?? 'completion',
    tags: config.tags ?? [],
    maintainer: decodeMaintainer(config._maintainer),
    evaluationMetricKey: config.evaluationMetricKey ?? '',
    isInverted: config.isInverted ?? false,
  };
}

/** A config's own version and time do not move with its variations. */
function revisionOf({ version = 1, updatedAt, variations = [] }: WireConfig): Revision {
  const versions = variations.map((each) => `${each.key}@${each.version}`).sort();
  const isUntouched = version === 1 && versions.length === 0;
  const times = [updatedAt, ...variations.map(({ createdAt }) => createdAt)].filter((time) => time !== undefined);
  return {
    version: isUntouched ? undefined : [version, ...versions].join(' '),
    modifiedAt: times.length > 0 ? Math.max(...times) : undefined,
  };
}

export function decodeVariation(wire: WireAiVariation, assumed: AgentText = {}): Required<AiVariation> {
  return {
    key: wire.key,
    name: wire.name || wire.key,
    description: withUnixLines(wire.description ?? assumed.description ?? ''),
    modelConfig: wire.modelConfigKey ?? '',
    model: wire.model?.modelName ?? '',
    parameters: wire.model?.parameters ?? {},
    customParameters: wire.model?.custom ?? {},
    messages: (wire.messages ?? []).map(({ role, content }) => ({ role, content: withUnixLines(content) })),
    instructions: withUnixLines(wire.instructions ?? assumed.instructions ?? ''),
    outputFormat: wire.outputFormat ?? {},
    tools: (wire.tools ?? []).map(({ key }) => key),
    judges: (wire.judgeConfiguration?.judges ?? []).map(({ judgeConfigKey, samplingRate }) => ({
      key: judgeConfigKey,
      samplingRate: asTyped(samplingRate),
    })),
    archived: wire.state === 'archived',
  };
}

/** A rate is stored in 32 bits, so 0.1 can come back as 0.10000000149. */
function asTyped(rate: number): number {
  const short = Number(rate.toPrecision(6));
  return Math.fround(short) === Math.fround(rate) ? short : rate;
}
