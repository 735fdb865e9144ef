import type { AiVariation } from '../../../kinds/ai-config/variation.ts';
import type { Json } from '../../../model/json.ts';
import type { AiConfig } from '../../../kinds/ai-config/index.ts';
import type { Declared } from '../../../model/resource.ts';
import { listed, say, type Sentence } from '../../../model/sentence.ts';
import type { Edit } from '../../provider.ts';
import { ifPermitted } from '../dialect.ts';
import { flagPath, isInternal, type WireFlag } from '../flags/wire.ts';
import type { FieldError } from '../kinds/support.ts';
import type { Session } from '../session.ts';
import { mayBeServedByVendor } from '../targeting/uses.ts';
import { configPath, type NativeConfig, servedKeys, type WireConfig } from './wire.ts';

/** LaunchDarkly backs each AI config with a flag of the same key, so no declared flag may have it. */
export function keySharedWithFlag({ key }: Declared, declared: readonly Declared[]): FieldError[] {
  const flag = declared.findLast((each) => each.kind === 'flag' && each.key === key);
  if (!flag) return [];
  const hint = 'Flags and AI configs share their keys. Give one of them another key.';
  return [{ field: 'key', message: `The flag in ${flag.source.file} has the key "${key}" too.`, hint }];
}

export async function keyTakenByFlag(session: Session, key: string): Promise<Sentence | undefined> {
  const flag = await ifPermitted(session.http.get<WireFlag>(flagPath(session.project, key)));
  if (!flag || isInternal(flag)) return undefined;
  return say`A flag has this key, and flags and AI configs share their keys. Use another key.`;
}

/** Refuses to remove a variation that an experiment or an unreadable rule may serve. The plan finds other uses. */
export function variationMayBeServed({ live, target }: Edit<AiConfig, NativeConfig>): Sentence | undefined {
  if (!live || !target) return undefined;
  const { targeting } = live.native;
  for (const { key } of live.fields.variations ?? []) {
    if (target.fields.variations?.some((each) => each.key === key)) continue;
    const index = servedKeys(targeting).indexOf(key);
    const users = Object.entries(targeting.environments ?? {}).flatMap(([environment, wire]) =>
      mayBeServedByVendor(wire, index) ? environment : [],
    );
    if (users.length > 0) {
      return say`Variation ${key} may still be served in ${listed(users)}, by an experiment or by a rule that does not say what it serves. Remove it in LaunchDarkly, then run flagplan pull.`;
    }
  }
  return undefined;
}

/** Refuses to attach, as a judge, an AI config that is in another mode. The plan finds one that does not exist. */
export async function notAJudge(
  session: Session,
  { changes }: Edit<AiConfig, NativeConfig>,
): Promise<Sentence | undefined> {
  const judgesOf = (variation: Json | undefined): string[] =>
    (variation as AiVariation | undefined)?.judges?.map(({ key }) => key) ?? [];
  const attached = changes.flatMap(({ field, before, after }) =>
    field === 'variations' ? judgesOf(after).filter((key) => !judgesOf(before).includes(key)) : [],
  );
  for (const key of attached) {
    const [declared] = await session.hintsOf<AiConfig>({ kind: 'ai-config', key });
    const live = await session.cache.get(`AI config ${key}`, () =>
      session.http.find<WireConfig>(configPath(session.project, key)),
    );
    const config = live ?? declared?.fields;
    if (config && config.mode !== 'judge') return say`AI config ${key} is not a judge. Name one that has mode: judge.`;
  }
  return undefined;
}
