// Works out the document of a new flag. It is off in every environment, so that merging it launches nothing.
import type { TemplateSource } from '../files/index.ts';
import { present } from '../kinds/codec.ts';
import { defaultOffVariation } from '../kinds/flag/creation.ts';
import { flagNaming } from '../kinds/flag/naming.ts';
import { BOOLEAN_VARIATIONS, refOf, type Variation } from '../kinds/flag/variations.ts';
import { addressOf, selector } from '../model/address.ts';
import type { Capabilities } from '../model/capabilities.ts';
import type { Config } from '../model/config.ts';
import type { JsonObject } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import { type TemplateUse, withTemplate } from './new-from-template.ts';
import { variationCalled, variationsFrom } from './new-variations.ts';

const OFF_WORDS = ['false', 'off', 'disabled', 'control', 'none', 'no'];
const ON_WORDS = ['true', 'on', 'enabled', 'yes'];

export interface NewFlag extends Partial<TemplateUse> {
  readonly key: string;
  /**
   * Each is a value, or `NAME=VALUE`. They are numbers if all look like numbers, JSON if one starts with a bracket, and
   * otherwise texts. A text may stand in double quotes. By default, `true` and `false`.
   */
  readonly variations?: readonly string[];
  readonly description?: string;
  readonly tags?: readonly string[];
  /** An e-mail address. */
  readonly maintainer?: string;
}

export async function newFlagDocument(
  flag: NewFlag,
  config: Config,
  vendor: Capabilities,
  templates: TemplateSource,
): Promise<JsonObject> {
  const { key, description, tags, maintainer, use } = flag;
  if (use === undefined && flag.with)
    throw new FlagplanError('--with gives a parameter to a template, so it needs --use.');
  const variations = flag.variations && variationsFrom(flag.variations);
  const isUnmanaged = selector(config.unmanaged);
  const managed = config.environments.filter((each) => !isUnmanaged(addressOf({ kind: 'flag', key }, each)));
  if (managed.length === 0)
    throw new FlagplanError(`flagplan.yaml lists flag/${key} as unmanaged, so it would never be created.`);
  const top = present({ kind: 'Flag', key, description, tags, maintainer, variations });
  if (use !== undefined) {
    const folder = { library: await templates(), config };
    return withTemplate(top, { use, with: flag.with }, (each) => offBlock(each, vendor), folder);
  }
  return { ...top, environments: Object.fromEntries(managed.map((each) => [each, offBlock(variations, vendor)])) };
}

function offBlock(variations: readonly Variation[] | undefined, { fileOnly }: Capabilities): JsonObject {
  const all = variations ?? BOOLEAN_VARIATIONS;
  const naming = flagNaming(all);
  const [on, off = defaultOffVariation({ variations }) ?? ''] = [ON_WORDS, OFF_WORDS].map((words) => {
    const variation = variationCalled(words, all);
    return variation && refOf(variation);
  });
  return present({
    enabled: false,
    // Turning a switch on should launch it. Of any other flag's variations, none is known to be the new one.
    fallthrough: naming.handle(on ?? off),
    offVariation: fileOnly.flag?.includes('offVariation') ? undefined : naming.handle(off),
  });
}
