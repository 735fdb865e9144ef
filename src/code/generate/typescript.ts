// One TypeScript module with no imports. Its types fit the SDKs by their structure, so it wraps none of them.
import { quoted } from '../../model/cursor.ts';
import { markerOf } from '../marker.ts';
import { camelCase, namesakes } from '../names.ts';
import { docComment } from './comments.ts';
import { type GeneratedCode, type TypedFlag, warningAbout } from './flags.ts';
import { ANY_JSON, indented, literalUnion, memberName, unionOf, valueLiteral, widenedType } from './literals.ts';
import { schemaType } from './schema-type.ts';

const JSON_TYPE = `/** Any JSON value. */
export type ${ANY_JSON} = null | boolean | number | string | ${ANY_JSON}[] | { [key: string]: ${ANY_JSON} };`;

const KEY_TYPES = [
  'export type FlagKey = keyof FlagValues;',
  `/** The keys of the flags whose values are of one type, as in \`FlagKeyOf<boolean>\`. */
export type FlagKeyOf<Value> = { [Key in FlagKey]: FlagValues[Key] extends Value ? Key : never }[FlagKey];`,
];

const CLIENT_TYPES = [
  `/** A LaunchDarkly server-side client that knows the flags: \`const flags: LaunchDarklyFlags<LDContext> = client\`. */
export interface LaunchDarklyFlags<Context> {
  variation<Key extends FlagKey>(key: Key, context: Context, fallback: FlagValues[Key]): Promise<FlagValues[Key]>;
}`,
  `/** An OpenFeature server client that knows the flags: \`const flags: OpenFeatureFlags<EvaluationContext> = client\`. */
export interface OpenFeatureFlags<Context> {
${[
  ['Boolean', 'FlagKeyOf<boolean>', 'boolean'],
  ['String', 'FlagKeyOf<string>', 'FlagValues[Key]'],
  ['Number', 'FlagKeyOf<number>', 'FlagValues[Key]'],
  ['Object', 'Exclude<FlagKey, FlagKeyOf<boolean> | FlagKeyOf<string> | FlagKeyOf<number>>', 'FlagValues[Key]'],
]
  .map(
    ([type, keys, value]) =>
      `  get${type}Value<Key extends ${keys}>(key: Key, fallback: ${value}, context?: Context): Promise<${value}>;`,
  )
  .join('\n')}
}`,
];

export function typescriptModule(flags: readonly TypedFlag[]): GeneratedCode {
  // If one of two keys kept their name, adding a flag could quietly point existing code at it.
  const shared = namesakes(
    flags.map(({ key }) => key),
    camelCase,
  );
  const named = flags.filter(({ key }) => camelCase(key) !== '' && !shared.has(key));
  const statements = [
    JSON_TYPE,
    block(
      "/** Each flag's type, by its key. GrowthBook's SDK takes this as it is: `new GrowthBook<FlagValues>()`. */\nexport type FlagValues = {",
      flags.flatMap((flag) => documented(flag, `${valueLiteral(flag.key)}: ${typeOf(flag)};`)),
      '};',
    ),
    ...KEY_TYPES,
    block(
      "/** Each flag's key, by a name that an editor can complete. */\nexport const flagKeys = {",
      named.flatMap((flag) => documented(flag, `${camelCase(flag.key)}: ${valueLiteral(flag.key)},`)),
      '} as const;',
    ),
    block(
      '/** What to go by when the SDK has no answer: the value that each flag has while it is off. */\nexport const fallbacks: Readonly<FlagValues> = {',
      flags.map((flag) => `${memberName(flag.key)}: ${fallbackOf(flag)},`),
      '};',
    ),
    ...CLIENT_TYPES,
  ];
  // A formatter's changes would make the file look stale.
  const body = statements.map((statement) => `\n// prettier-ignore\n${statement}\n`).join('');
  const diagnostics = flags.flatMap((flag) => {
    const others = shared.get(flag.key)?.map(quoted).join(' and ');
    if (others === undefined || camelCase(flag.key) === '') return [];
    const message = `flagKeys leaves out ${quoted(flag.key)}, since ${others} would be named ${camelCase(flag.key)} too.`;
    return warningAbout(flag, message, 'Write the key itself in the code. It is checked all the same.');
  });
  const content = `// ${markerOf('generate --target typescript')}\n/* eslint-disable */\n${body}`;
  return { content, flags: flags.length, diagnostics };
}

function block(opening: string, lines: readonly string[], closing: string): string {
  return [opening, ...indented(lines), closing].join('\n');
}

function documented({ notes, variations, isDeprecated }: TypedFlag, member: string): string[] {
  const described = variations.flatMap(({ value, name, description }) => {
    const words = [name === value ? '' : name, description].filter(Boolean).join(': ');
    const isBrief = typeof value !== 'object' && String(value).length <= 60;
    return words && isBrief ? `- ${JSON.stringify(value)}, ${words}` : [];
  });
  return [...docComment([...notes, ...(described.length > 0 ? [described.join('\n')] : [])], isDeprecated), member];
}

function typeOf({ schema, variations, isOpen }: TypedFlag): string {
  if (schema) return schemaType(schema);
  const values = variations.map(({ value }) => value);
  return isOpen ? unionOf(values.map(widenedType)) : literalUnion(values);
}

/** The value meets its schema, but may have properties that the schema's type does not name. */
function fallbackOf({ key, fallback, schema }: TypedFlag): string {
  return `${valueLiteral(fallback)}${schema ? ` as unknown as FlagValues[${valueLiteral(key)}]` : ''}`;
}
