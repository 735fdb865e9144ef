// Works out the document of a new flag. It is off in every environment, so that merging it launches nothing.
import type { TemplateSource } from '../files/index.ts';
import { present } from '../kinds/codec.ts';
import { defaultOffVariation } from '../kinds/flag/creation.ts';
import { flagNaming } from '../kinds/flag/naming.ts';
import { BOOLEAN_VARIATIONS, refOf, type Variation } from '../kinds/flag/variations.ts';
import { addressOf, selector } from '../model/address.ts';
import type { Capabilities } from '../model/capabilities.ts';
import type { Config } from '../model/config.ts';
import { quoted } from '../model/cursor.ts';
import type { Json, JsonObject } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import { asNumber } from '../model/text.ts';
import { type TemplateUse, withTemplate } from './new-from-template.ts';

export interface NewFlag extends Partial<TemplateUse> {
  readonly key: string;
  /**
   * Each is a value, or `NAME=VALUE`. The first is what the flag serves until you say otherwise. They are numbers if
   * all look like numbers, and otherwise texts. By default, `true` and `false`.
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
  const naming = flagNaming(variations ?? BOOLEAN_VARIATIONS);
  const off = defaultOffVariation({ variations }) ?? '';
  return present({
    enabled: false,
    // Turning a boolean flag on should launch it. Of any other flag's variations, none is known to be the new one.
    fallthrough: naming.handle(off === 'false' ? 'true' : off),
    offVariation: fileOnly.flag?.includes('offVariation') ? undefined : naming.handle(off),
  });
}

function variationsFrom(typed: readonly string[]): Variation[] {
  const pairs = typed.map((each) => {
    const [, name, text = ''] = /^(?:([^=]*)=)?(.*)$/s.exec(each) ?? [];
    return { name: name?.trim() || undefined, text: text.trim() };
  });
  const texts = pairs.map(({ text }) => text);
  if (pairs.some(({ name, text }) => name === undefined && text === ''))
    throw new FlagplanError('One of the variations is empty. Write them as in --variations control,treatment.');
  if (pairs.length < 2)
    throw new FlagplanError('A flag needs at least two variations, as in --variations control,treatment.');

  const valueOf = readerFor(texts);
  const variations = pairs.map(({ name, text }) => present({ name, value: valueOf(text) }));
  const refs = variations.map(refOf);
  const repeated = texts.find((_, index) => refs.indexOf(refs[index] ?? '') !== index);
  if (repeated !== undefined) throw new FlagplanError(`The value ${quoted(repeated)} is given twice.`);
  return variations;
}

/** A flag's values share one type. `1.10` and `007` make it text, since a number would not keep those characters. */
function readerFor(texts: readonly string[]): (text: string) => Json {
  if (texts.every((text) => /^(?:true|false)$/i.test(text))) return (text) => text.toLowerCase() === 'true';
  return texts.every((text) => String(asNumber(text)) === text) ? Number : String;
}
