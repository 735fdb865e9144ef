import { variationsInUse } from '../../../evaluate/variations.ts';
import { type Json, own, unique } from '../../../model/json.ts';
import type { AiConfig } from '../../../kinds/ai-config/index.ts';
import { normaliseVariation } from '../../../kinds/ai-config/variation.ts';
import { say, type Sentence } from '../../../model/sentence.ts';
import { Refusal } from '../../errors.ts';
import type { Edit, Preview, Purpose, WriteContext } from '../../provider.ts';
import { type Patches, previewPatches, submitPatches, type Submitted } from '../approvals/index.ts';
import { unitOf } from '../approvals/gate.ts';
import { semantic } from '../patch.ts';
import type { Session } from '../session.ts';
import { targetingInstructions } from '../targeting/instructions.ts';
import { decodeConfig, type LiveConfig } from './decode.ts';
import { type NativeConfig, NEW_TARGETING, targetingPath, variationsOf } from './wire.ts';

export type ConfigEdit = Edit<AiConfig, NativeConfig>;

export async function previewTargeting(session: Session, edit: ConfigEdit, environment: string): Promise<Preview> {
  const live = edit.live ?? newConfig(unitOf(edit).key, environment);
  const planned = patchesFor(session, { ...edit, live }, environment, 'preview');
  if ('refusal' in planned) return { requests: [], ...planned };
  const review = await previewPatches(session, { ...edit, live }, planned);
  if (own(live.environments, environment)?.enabled !== false) return review;
  const message = say`is turned off, so this serves nobody until it is turned on in LaunchDarkly.`;
  return { ...review, notes: [...(review.notes ?? []), { address: edit.address, level: 'warning', message }] };
}

export function writeTargeting(
  session: Session,
  edit: ConfigEdit,
  environment: string,
  context: WriteContext,
): Promise<Submitted<unknown>> {
  const planned = patchesFor(session, edit, environment, 'write');
  if ('refusal' in planned) throw new Refusal(planned.refusal);
  return submitPatches(session, edit, planned, context);
}

/** Unlike a flag's, this targeting takes no JSON patch for what instructions cannot do. */
function patchesFor(
  session: Session,
  { address, live: config, target: wanted }: ConfigEdit,
  environment: string,
  purpose: Purpose,
): Patches | { readonly refusal: Sentence } {
  const [wire, live] = [
    own(config?.native.targeting.environments, environment),
    own(config?.environments, environment),
  ];
  if (!config || !wire || !live) throw new Error(`${address} was not read before it was written.`);
  const target = own(wanted?.environments, environment) ?? live;
  const variations = variationsOf(config.native.targeting, purpose);
  const { batches, obstacle } = targetingInstructions({ wire, live, target, variations });
  if (obstacle) {
    return {
      refusal: say`${obstacle} is more than LaunchDarkly's API can do for an AI config. Make that change in LaunchDarkly, then run flagplan pull.`,
    };
  }
  const path = targetingPath(session.project, config.key);
  const patches = batches.flatMap((instructions) => semantic(path, instructions, environment));
  const newlyServed = variationsInUse(target).filter((key) => !variationsInUse(live).includes(key));
  return { patches, named: unique(newlyServed).flatMap((key) => contentOf(config, key)) };
}

/**
 * What a variation gives to SDKs, or nothing for a built-in one. Until an environment serves the variation, this can be
 * edited without a review.
 */
function contentOf({ fields, native }: LiveConfig, key: string): Json[] {
  const variation = fields.variations?.find((each) => each.key === key);
  if (!variation) return [];
  const { name, ...parts } = normaliseVariation(variation);
  const tools = native.config.variations?.find((each) => each.key === key)?.tools ?? [];
  const toolVersions = tools.map((tool) => `${tool.key}@${tool.version}`).sort();
  return [{ key, toolVersions, ...parts }];
}

/** As a creation leaves it: on, and serving `disabled`. */
function newConfig(key: string, environment: string): LiveConfig {
  const targeting = {
    variations: [{ value: { _ldMeta: { enabled: false } } }],
    environments: { [environment]: NEW_TARGETING },
  };
  return decodeConfig({ config: { key, name: key }, targeting }, [environment]);
}
