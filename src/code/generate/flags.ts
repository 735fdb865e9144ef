// What generated code says of each flag. None of it depends on the clock, so the same files always give the same code.
import { defaultOffVariation } from '../../kinds/flag/creation.ts';
import { type Flag, impliedVariations } from '../../kinds/flag/index.ts';
import { refOf, type Variation } from '../../kinds/flag/variations.ts';
import { asOf } from '../../kinds/targeting/schedule/fold.ts';
import { type Json, unique } from '../../model/json.ts';
import { momentText } from '../../model/moments.ts';
import type { Diagnostic, Place } from '../../model/problems.ts';
import { type Declared, isNamedLikeProduction, type ValueSchema } from '../../model/resource.ts';
import { isOwned } from '../../plan/diff/sides.ts';

export interface TypedFlag {
  readonly key: string;
  /** Paragraphs, as their authors typed them. */
  readonly notes: readonly string[];
  readonly isDeprecated: boolean;
  readonly variations: readonly Variation[];
  /** True if SDKs may be served values other than those of `variations`. */
  readonly isOpen: boolean;
  readonly schema?: ValueSchema;
  /** What the code should go by when the SDK has no answer. */
  readonly fallback: Json;
  readonly locate: () => Place;
}

export interface GeneratedCode {
  readonly content: string;
  /** How many flags it has. */
  readonly flags: number;
  readonly diagnostics: readonly Diagnostic[];
}

/** In the order of their keys. An archived flag is left out, so that code which still uses it stops compiling. */
export function typedFlags(declared: readonly Declared[], isFilledIn: (value: Json) => boolean): TypedFlag[] {
  return declared
    .filter(({ kind, fields }) => kind === 'flag' && fields.archived !== true)
    .map((flag) => typedFlag(asOf(flag, -Infinity), isFilledIn))
    .sort((a, b) => (a.key < b.key ? -1 : 1));
}

function typedFlag(flag: Declared & Flag, isFilledIn: (value: Json) => boolean): TypedFlag {
  const { key, fields, annotations: { schema, removeBy } = {} } = flag;
  const variations = impliedVariations(fields);
  const removal = removeBy === undefined ? '' : `To be removed by ${momentText(removeBy)}.`;
  const fallback = fallbackOf(flag);
  return {
    key,
    notes: [fields.description?.trim() || (fields.name === key ? '' : (fields.name ?? '')), removal].filter(Boolean),
    isDeprecated: fields.deprecated === true,
    variations,
    isOpen: !isOwned(flag, { field: 'variations' }) || variations.some(({ value }) => isFilledIn(value)),
    schema,
    fallback: variations.find((each) => refOf(each) === fallback)?.value ?? null,
    locate: () => flag.source.locate(),
  };
}

/** An outage should look like a flag that is off. So this is production's off variation, or the nearest thing to it. */
function fallbackOf({ fields, environments }: Flag): string | undefined {
  const named = Object.keys(environments)
    .sort()
    .flatMap((key) => (environments[key]?.offVariation == null ? [] : { key, ref: environments[key].offVariation }));
  const [shared, ...others] = unique(named.map(({ ref }) => ref));
  const byDefault = defaultOffVariation(fields);
  // Staging may well serve `true` while it is off, and that must not switch a feature on in production.
  const agreed = others.length === 0 && byDefault !== 'false' && !fields.defaults?.offVariation ? shared : undefined;
  return named.find(({ key }) => isNamedLikeProduction(key))?.ref ?? agreed ?? byDefault;
}

export function warningAbout(flag: TypedFlag, message: string, hint: string): Diagnostic {
  return { severity: 'warning', message, hint, place: flag.locate() };
}
