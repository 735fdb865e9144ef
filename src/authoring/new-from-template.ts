// Makes the document of a new flag use a template. The template's fields show where it belongs: at the top, in the
// environments or as a rule.
import { childOf, fieldNamesOf } from '../files/schema/shape.ts';
import type { TemplateLibrary } from '../files/templates/library.ts';
import { PlainExpander } from '../files/templates/plain.ts';
import { present } from '../kinds/codec.ts';
import { flagSchema } from '../kinds/flag/schema.ts';
import type { Variation } from '../kinds/flag/variations.ts';
import type { Config } from '../model/config.ts';
import { quoted } from '../model/cursor.ts';
import { isList, isObject, type JsonObject, mapValues } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import { ANY_ENVIRONMENT } from '../model/schema.ts';

export interface TemplateUse {
  /** The key of a template: one of a whole flag, of an environment or of a rule. */
  readonly use: string;
  /** Values for its parameters. */
  readonly with?: JsonObject;
}

const BLOCK = childOf(childOf(flagSchema, 'environments'), ANY_ENVIRONMENT);
const OFF = { enabled: false };

/** `top` is the document without environments. `offBlock` gives the environment of a flag with these variations that uses no template. */
export function withTemplate(
  top: JsonObject,
  use: TemplateUse,
  offBlock: (variations: readonly Variation[] | undefined) => JsonObject,
  { library, config }: { readonly library: TemplateLibrary; readonly config: Config },
): JsonObject {
  const written = present({ use: use.use, with: use.with });
  const expander = expanderFor(use, library, config);
  const body = expander.unfold(written, flagSchema);
  const { variations } = { ...body, ...top };
  const usual = offBlock(isList(variations) ? (variations as readonly Variation[]) : undefined);
  const everywhere = (block: JsonObject): JsonObject => ({ [ANY_ENVIRONMENT]: block });

  if ('when' in body || 'serve' in body)
    return { ...top, environments: everywhere({ ...OFF, rules: [written], ...usual }) };
  if (Object.keys(body).every((name) => fieldNamesOf(BLOCK).includes(name))) {
    const unsaid = Object.entries(usual).filter(([name]) => !(name in body));
    return { ...top, environments: everywhere({ ...written, ...OFF, ...Object.fromEntries(unsaid) }) };
  }
  const blocks = isObject(body.environments) ? mapValues(body.environments, () => OFF) : everywhere(usual);
  const { kind, key, ...fields } = top;
  return { kind, key, ...written, ...fields, environments: blocks };
}

function expanderFor({ use, with: given = {} }: TemplateUse, library: TemplateLibrary, config: Config): PlainExpander {
  const template = library.find(use);
  if ('message' in template) throw new FlagplanError(`${template.message} ${template.hint ?? ''}`.trim());
  const names = [...template.parameters.keys()];
  const missing = names.find((name) => !template.parameters.get(name) && given[name] === undefined);
  // A misspelt name is reported, with a suggestion, when the file is checked.
  if (missing !== undefined && Object.keys(given).every((name) => names.includes(name))) {
    throw new FlagplanError(
      `The template ${quoted(use)} needs the parameter ${quoted(missing)}. Add --with ${missing}=VALUE.`,
    );
  }
  return new PlainExpander(library, config.environments, template.origin);
}
