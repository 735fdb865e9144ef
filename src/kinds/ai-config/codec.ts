import { type Cursor, quoted } from '../../model/cursor.ts';
import { mapValues, own, unique } from '../../model/json.ts';
import {
  type Codec,
  commonDefaults,
  type DecodeContext,
  type EncodeContext,
  type Lookup,
  present,
  withoutDefaults,
} from '../codec.ts';
import { maintainer } from '../maintainer.ts';
import { decodeTargeting, encodeTargeting, TARGETING_DEFAULTS } from '../targeting/codec/index.ts';
import type { Naming } from '../targeting/naming.ts';
import { encodeTargetingSchedule, withTargetingSchedule } from '../targeting/schedule/targeting.ts';
import type { WrittenTargeting } from '../targeting/schema.ts';
import type { Targeting } from '../targeting/types.ts';
import { promptWriter } from './prompts.ts';
import { aiConfigSchema, type WrittenAiConfig, type WrittenEnvironment } from './schema.ts';
import { type AiConfig, DISABLED } from './types.ts';
import { aiNaming, decodeVariations, encodeVariation } from './variation-codec.ts';

async function decode(written: WrittenAiConfig, context: DecodeContext): Promise<AiConfig> {
  const { name, description, mode, tags, evaluationMetricKey, isInverted } = written;
  const variations = written.variations && (await decodeVariations(written.variations, mode ?? 'completion', context));
  const fields = present({
    ...{ name, description, mode, evaluationMetricKey, isInverted, variations },
    tags: tags && unique(tags),
    maintainer: written.maintainer == null ? written.maintainer : maintainer.decode(written.maintainer),
  });
  const naming = aiNaming(context.ignores('variations') ? undefined : variations);
  const environments = mapValues(written.environments ?? {}, (block, environment) =>
    decodeEnvironment(block, environment, naming, context),
  );
  return { kind: 'ai-config', key: written.key, fields, environments };
}

function decodeEnvironment(
  block: WrittenEnvironment,
  environment: string,
  naming: Naming,
  context: DecodeContext,
): Targeting {
  const at = context.at.at('environments', environment);
  refuseWhatOnlyFlagsHave(block, at);
  for (const [index, milestone] of (block.schedule ?? []).entries())
    refuseWhatOnlyFlagsHave(milestone, at.at('schedule', index));
  const { enabled, prerequisites, ...targeting } = decodeTargeting(block, environment, naming, context);
  return withTargetingSchedule(targeting, block.schedule, environment, naming, context);
}

function refuseWhatOnlyFlagsHave(block: WrittenTargeting, at: Cursor): void {
  if (block.enabled !== undefined) {
    const hint = `Remove this line. To switch it off, serve ${DISABLED}.`;
    at.at('enabled').keyError("LaunchDarkly's API cannot turn an AI config on or off.", hint);
  }
  for (const [index, { until }] of (block.targets ?? []).entries()) {
    if (until !== undefined)
      at.at('targets', index, 'until').keyError("An AI config's targets cannot expire.", 'Remove this line.');
  }
}

function checkJudges(config: AiConfig, lookup: Lookup, at: Cursor): AiConfig {
  for (const [index, { judges = [] }] of (config.fields.variations ?? []).entries()) {
    for (const [position, { key }] of judges.entries()) {
      const judge: AiConfig | undefined = lookup({ kind: 'ai-config', key });
      const place = at.at('variations', index, 'judges', position, 'key');
      if (key === config.key) place.error('An AI config cannot judge itself.', 'Name another one.');
      else if ((judge?.fields.mode ?? 'judge') !== 'judge')
        place.error(`The AI config ${quoted(key)} is not a judge.`, 'Name one that has "mode: judge".');
    }
  }
  return config;
}

function encode({ key, fields, environments }: AiConfig, context: EncodeContext<WrittenAiConfig>): WrittenAiConfig {
  const { name, description, mode, tags, evaluationMetricKey, isInverted, variations } = fields;
  const { lookup, previous } = context;
  const writePrompt = promptWriter(context);
  const blocks = mapValues(environments, ({ enabled, ...targeting }, environment) => {
    const [naming, earlier] = [aiNaming(variations), own(previous?.environments, environment)];
    const schedule = encodeTargetingSchedule(targeting, naming, earlier?.schedule);
    return present({ ...encodeTargeting(targeting, naming, lookup, earlier), schedule });
  });
  return present({
    ...{ key, name, description, mode, tags },
    maintainer: fields.maintainer && maintainer.encode(fields.maintainer),
    ...{ evaluationMetricKey, isInverted },
    variations: variations?.map((variation) => {
      const earlier = previous?.variations?.find((each) => each.key === variation.key);
      return encodeVariation(key, variation, earlier, writePrompt);
    }),
    environments: Object.keys(blocks).length > 0 ? blocks : undefined,
  });
}

function omitDefaults(config: AiConfig): AiConfig {
  const empty = { ...commonDefaults(config.key), evaluationMetricKey: '', isInverted: false };
  return {
    ...config,
    fields: withoutDefaults(config.fields, empty),
    environments: mapValues(config.environments, ({ enabled, ...targeting }) =>
      withoutDefaults(targeting, { ...TARGETING_DEFAULTS, offVariation: DISABLED }),
    ),
  };
}

export const aiConfigCodec: Codec<AiConfig, WrittenAiConfig> = {
  schema: aiConfigSchema,
  decode,
  link: checkJudges,
  encode,
  omitDefaults,
};
