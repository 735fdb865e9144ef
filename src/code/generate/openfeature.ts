// The manifest from which OpenFeature's CLI generates clients. That CLI makes names of the keys without checking them,
// and pastes descriptions into comments as they are, so what would break its code is dealt with here.
import { valueType } from '../../kinds/flag/index.ts';
import { quoted } from '../../model/cursor.ts';
import { type JsonObject, unique } from '../../model/json.ts';
import type { Diagnostic } from '../../model/problems.ts';
import { markedJson } from '../marker.ts';
import { namesakes, snakeCase, stemOf } from '../names.ts';
import { commentLines } from './comments.ts';
import { type GeneratedCode, type TypedFlag, warningAbout } from './flags.ts';

const SCHEMA = 'https://raw.githubusercontent.com/open-feature/cli/refs/heads/main/schema/v0/flag-manifest.json';

/** Java's and Python's reserved words, and the two names that a JavaScript class or object treats apart. */
const RESERVED = new Set(
  `abstract and as assert async await boolean break byte case catch char class const constructor continue def default del
  do double elif else enum except extends false final finally float for from global goto if implements import in instanceof
  int interface is lambda long native new nonlocal not null or package pass private protected public raise return short
  static strictfp super switch synchronized this throw throws transient true try void volatile while with yield`.split(
    /\s+/,
  ),
);

export function openFeatureManifest(flags: readonly TypedFlag[]): GeneratedCode {
  const shared = namesakes(
    flags.map(({ key }) => key),
    stemOf,
  );
  const diagnostics: Diagnostic[] = [];
  const entries = flags.flatMap((flag) => {
    const fault = namingFault(flag.key, shared.get(flag.key));
    if (fault === undefined) {
      diagnostics.push(...doubtsAbout(flag));
      return [[flag.key, entryOf(flag)] as const];
    }
    const message = `The manifest leaves out ${quoted(flag.key)}, since ${fault}.`;
    diagnostics.push(warningAbout(flag, message, "Ask OpenFeature's client for it by its key."));
    return [];
  });
  const content = markedJson('generate --target openfeature', { $schema: SCHEMA, flags: Object.fromEntries(entries) });
  return { content, flags: entries.length, diagnostics };
}

/** Why the code that the CLI generates for a key would not compile, if it would not. */
function namingFault(key: string, others: readonly string[] | undefined): string | undefined {
  if (!/^[a-z]/.test(stemOf(key))) return 'a name in code must start with a letter';
  if (/[:|]/.test(key)) return 'a name in code cannot hold a colon or a bar';
  return others && `${others.map(quoted).join(' and ')} would get the same name in code`;
}

function doubtsAbout(flag: TypedFlag): Diagnostic[] {
  const doubts = [
    RESERVED.has(snakeCase(flag.key)) && `${quoted(flag.key)} is a reserved word in some languages.`,
    /\*\/|"""|\\[nr]/.test(JSON.stringify(flag.fallback).replaceAll('\\"', '"')) &&
      `The fallback of ${quoted(flag.key)} could end the comment that OpenFeature's CLI puts it in.`,
  ];
  return doubts.flatMap((doubt) =>
    doubt ? warningAbout(flag, doubt, 'Check the code that is generated for it.') : [],
  );
}

function entryOf(flag: TypedFlag): JsonObject {
  const notes = [...(flag.isDeprecated ? ['Deprecated.'] : []), ...flag.notes];
  const description = commentLines(notes.join('\n')).filter(Boolean).join(' ');
  return { flagType: flagTypeOf(flag), defaultValue: flag.fallback, description: description || undefined };
}

/** A flag is an `integer` only if it can serve nothing else. An `object` may be any JSON. */
function flagTypeOf({ variations, schema, isOpen }: TypedFlag): string {
  const values = variations.map(({ value }) => value);
  const [type, ...others] = unique(values.map(valueType));
  if (type === undefined || type === 'json' || others.length > 0) return 'object';
  if (type !== 'number') return type;
  const declared = schema?.documents.get(schema.root)?.type;
  const isWhole = values.every(Number.isSafeInteger) && (declared === undefined ? !isOpen : declared === 'integer');
  return isWhole ? 'integer' : 'float';
}
