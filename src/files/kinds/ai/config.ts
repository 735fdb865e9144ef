import { mapValues, own, unique } from '../../../model/json.ts';
import { type AiConfig, type AiConfigFields, aiConfigKind, DISABLED } from '../../../kinds/ai-config/index.ts';
import type { Targeting } from '../../../kinds/targeting/types.ts';
import { type Codec, type DecodeContext, type EncodeContext, type Lookup, present, unusual } from '../../codec.ts';
import { type Cursor, quoted } from '../../problem.ts';
import { decodeMaintainer, encodeMaintainer, type WrittenMaintainer } from '../maintainer.ts';
import { decodeTargeting, encodeTargeting, USUAL_TARGETING, type WrittenTargeting } from '../targeting/index.ts';
import type { Naming } from '../targeting/naming.ts';
import { promptWriter } from './prompts.ts';
import { aiNaming, decodeVariations, encodeVariation, type WrittenVariation } from './variations.ts';

type WrittenConfig = Omit<AiConfigFields, 'maintainer' | 'variations'> & {
  readonly key: string;
  readonly maintainer?: WrittenMaintainer;
  readonly variations?: readonly WrittenVariation[];
  readonly environments?: Readonly<Record<string, WrittenTargeting>>;
};

async function decode(written: WrittenConfig, context: DecodeContext): Promise<AiConfig> {
  const { name, description, mode, tags, evaluationMetricKey, isInverted } = written;
  const variations = written.variations && (await decodeVariations(written.variations, mode ?? 'completion', context));
  const fields = present({
    ...{ name, description, mode, evaluationMetricKey, isInverted, variations },
    tags: tags && unique(tags),
    maintainer: decodeMaintainer(written.maintainer),
  });
  const naming = aiNaming(context.ignores('variations') ? undefined : variations);
  const environments = mapValues(written.environments ?? {}, (block, environment) =>
    decodeEnvironment(block, environment, naming, context),
  );
  return { kind: aiConfigKind.name, key: written.key, fields, environments };
}

function decodeEnvironment(
  block: WrittenTargeting,
  environment: string,
  naming: Naming,
  context: DecodeContext,
): Targeting {
  const at = context.at.at('environments', environment);
  if (block.enabled !== undefined) {
    const hint = `Remove this line. To switch it off, serve ${DISABLED}.`;
    at.at('enabled').keyError("LaunchDarkly's API cannot turn an AI config on or off.", hint);
  }
  for (const [index, { until }] of (block.targets ?? []).entries()) {
    if (until !== undefined)
      at.at('targets', index, 'until').keyError("An AI config's targets cannot expire.", 'Remove this line.');
  }
  const { enabled, prerequisites, ...targeting } = decodeTargeting(block, environment, naming, context);
  return targeting;
}

function checkJudges(config: AiConfig, lookup: Lookup, at: Cursor): AiConfig {
  for (const [index, { judges = [] }] of (config.fields.variations ?? []).entries()) {
    for (const [position, { key }] of judges.entries()) {
      const judge: AiConfig | undefined = lookup({ kind: aiConfigKind.name, key });
      const place = at.at('variations', index, 'judges', position, 'key');
      if (key === config.key) place.error('An AI config cannot judge itself.', 'Name another one.');
      else if ((judge?.fields.mode ?? 'judge') !== 'judge')
        place.error(`The AI config ${quoted(key)} is not a judge.`, 'Name one that has "mode: judge".');
    }
  }
  return config;
}

function encode({ key, fields, environments }: AiConfig, context: EncodeContext<WrittenConfig>): WrittenConfig {
  const { name, description, mode, tags, evaluationMetricKey, isInverted, variations } = fields;
  const { lookup, previous } = context;
  const writePrompt = promptWriter(context);
  const blocks = mapValues(environments, ({ enabled, ...targeting }, environment) =>
    encodeTargeting(targeting, aiNaming(variations), lookup, own(previous?.environments, environment)),
  );
  return present({
    ...{ key, name, description, mode, tags },
    maintainer: encodeMaintainer(fields.maintainer),
    ...{ evaluationMetricKey, isInverted },
    variations: variations?.map((variation) => {
      const earlier = previous?.variations?.find((each) => each.key === variation.key);
      return encodeVariation(key, variation, earlier, writePrompt);
    }),
    environments: Object.keys(blocks).length > 0 ? blocks : undefined,
  });
}

function omitDefaults(config: AiConfig): AiConfig {
  const usual = {
    name: config.key,
    description: '',
    tags: [],
    maintainer: null,
    evaluationMetricKey: '',
    isInverted: false,
  };
  return {
    ...config,
    fields: unusual(config.fields, usual),
    environments: mapValues(config.environments, ({ enabled, ...targeting }) =>
      unusual(targeting, { ...USUAL_TARGETING, offVariation: DISABLED }),
    ),
  };
}

export const aiConfigCodec: Codec<AiConfig, WrittenConfig> = {
  name: 'AIConfig',
  kind: aiConfigKind,
  schema: 'ai-config.schema.json',
  folder: 'ai-configs',
  decode,
  link: checkJudges,
  encode,
  omitDefaults,
};
