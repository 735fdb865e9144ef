// Checks values against a flag's `schema`. That schema is a user's, so it may load only files of the folder, and
// compiling it or checking a value is stopped if it takes too long.
import { posix } from 'node:path';
import { createContext, Script } from 'node:vm';
import type { Ajv, ValidateFunction } from 'ajv';
import { type Complaint, type Cursor, quoted } from '../../model/cursor.ts';
import { canonical, isObject, type Json, type JsonObject } from '../../model/json.ts';
import { messageOf } from '../../model/problems.ts';
import type { ValueCheck, ValueSchema } from '../../model/resource.ts';
import type { DecodeContext } from '../../kinds/codec.ts';
import { complaintAbout, faultText, noting } from './messages.ts';

const TIMEOUT_MS = 2000;
/** After this many schemas of one folder have timed out, no more are tried. */
const MOST_TIMEOUTS = 3;
const MOST_FILES = 50;
/** Stands for the document's folder in URLs. It is deep, since a URL would swallow a ".." that leaves its root. */
const FOLDER = '/_'.repeat(64);
const OPTIONS = {
  strict: false,
  strictSchema: 'log',
  validateFormats: false,
  inlineRefs: false,
  ownProperties: true,
  // Without this, 0.07 would be no multiple of 0.01.
  multipleOfPrecision: 9,
} as const;

interface Compiled extends ValueSchema {
  readonly warnings: readonly string[];
  /** The other files that it refers to. */
  readonly files: readonly string[];
}

/** What one reading of a folder shares, since many flags may have the same schema. */
interface Shared {
  readonly compiled: Map<string, Compiled | Complaint>;
  timeouts: number;
}

/** By draft, the instance that checks schemas themselves. Compiling its meta-schema is too slow to repeat for each flag. */
const metaSchemas = new Map<unknown, Ajv>();
const sharedByFolder = new WeakMap<DecodeContext['config'], Shared>();

/** Reads `schema: …` or `schema: { file: … }`. Faults of the schema are reported at `at`. */
export async function readValueSchema(
  written: Json,
  at: Cursor,
  context: DecodeContext,
): Promise<ValueSchema | undefined> {
  const shared = sharedByFolder.get(context.config) ?? {
    compiled: new Map<string, Compiled | Complaint>(),
    timeouts: 0,
  };
  sharedByFolder.set(context.config, shared);
  const file = isObject(written) && typeof written.file === 'string' ? written.file : undefined;
  if (isObject(written) && 'file' in written && (file === undefined || Object.keys(written).length > 1)) {
    at.at('file').keyError(
      'A schema is either written out or in a file.',
      'Write schema: { file: PATH } alone. If a template gives a schema too, write { $ref: PATH } to add to that.',
    );
    return undefined;
  }
  const schema = file === undefined ? written : await readJson(file, at.at('file'), context);
  if (schema === undefined) return undefined;

  const key = canonical(schema);
  const result = shared.compiled.get(key) ?? (await compile(schema, file, at, context, shared));
  if (!result) return undefined;
  if ('message' in result) {
    at.error(result.message, result.hint);
    return undefined;
  }
  // The same text refers to other files when it stands in another folder.
  if (result.files.length === 0) shared.compiled.set(key, result);
  for (const warning of result.warnings) at.warn(warning, 'Correct it, since it checks nothing as it is.');
  return result;
}

async function readJson(file: string, at: Cursor, { attachment }: DecodeContext): Promise<Json | undefined> {
  if (file.includes('.json#')) {
    at.error('A file cannot name a part of a schema.', `Write schema: { $ref: ${quoted(file)} }.`);
    return undefined;
  }
  const text = await attachment(file, at);
  if (text === undefined) return undefined;
  try {
    const schema = JSON.parse(text) as Json;
    const line = (await import('./drafts.ts')).lineOfRepeatedKey(text);
    if (line === undefined) return schema;
    at.error(
      `${quoted(file)} gives a key twice, on line ${line}.`,
      'Join the two, since the first would check nothing.',
    );
  } catch (error) {
    at.error(
      `${quoted(file)} is not JSON. ${messageOf(error)}`,
      'A schema in a file is written as JSON, with no comments.',
    );
  }
  return undefined;
}

/** Undefined if a file that it refers to cannot be read. That is reported already. */
async function compile(
  schema: Json,
  file: string | undefined,
  at: Cursor,
  context: DecodeContext,
  shared: Shared,
): Promise<Compiled | Complaint | undefined> {
  if (!isObject(schema))
    return { message: 'A schema is a mapping.', hint: 'Write, for example, schema: { type: integer, minimum: 1 }.' };
  const { draftNamed, regExp } = await import('./drafts.ts');
  const draft = draftOf(schema) ?? '';
  const Draft = draftNamed(draft);
  if (!Draft)
    return { message: `The draft ${quoted(draft)} is not supported.`, hint: 'Use draft 6, 7, 2019-09 or 2020-12.' };

  const warnings = new Set<string>();
  const metaSchema = metaSchemas.get(Draft) ?? new Draft(OPTIONS);
  metaSchemas.set(Draft, metaSchema);
  const ajv = new Draft({
    ...OPTIONS,
    meta: false,
    code: { regExp },
    validateSchema: false,
    logger: { log: () => undefined, warn: noting(warnings), error: () => undefined },
  });
  const [root, files] = [urlOf(file ?? 'inline'), [] as string[]];
  const documents = new Map<string, JsonObject>();
  let next: { url: string; schema: Json } = { url: root, schema };
  while (files.length <= MOST_FILES) {
    try {
      const [added, url] = [asLocal(next.schema), next.url];
      documents.set(url, added);
      void metaSchema.validateSchema(added, true);
      const validate = withinTime(shared, () => ajv.addSchema(added, url).getSchema(root));
      if (validate)
        return {
          check: checkOf(validate as ValidateFunction, shared),
          documents,
          root,
          warnings: [...warnings],
          files,
        };
    } catch (error) {
      const { missingSchema: url = '' } = error as { missingSchema?: string };
      const path = url.startsWith('file:///') && url !== root ? pathOf(url) : undefined;
      if (path === undefined || files.includes(path)) return complaintAbout(error, url, files.at(-1) ?? file);
      const loaded = await readJson(path, at, context);
      if (loaded === undefined) return undefined;
      const other = draftOf(loaded);
      if (other !== undefined && draftNamed(other) !== Draft) {
        const hint = `Give the schema that refers to it $schema: ${quoted(other)} too.`;
        return { message: `${quoted(path)} is of another draft of JSON Schema, and drafts cannot be mixed.`, hint };
      }
      files.push(path);
      next = { url, schema: loaded };
      continue;
    }
    return { message: `The schema takes more than ${TIMEOUT_MS / 1000} s to compile.`, hint: 'Simplify it.' };
  }
  return { message: `The schema refers to more than ${MOST_FILES} files.`, hint: 'Put more of it in one file.' };
}

function draftOf(schema: Json): string | undefined {
  return isObject(schema) && typeof schema.$schema === 'string' ? schema.$schema : undefined;
}

/** A file's `$id` would make its relative references point to the web, and `$async` would make every value pass. */
function asLocal(schema: Json): JsonObject {
  const { $id, $schema, $async, ...rest } = schema as JsonObject;
  return rest;
}

function urlOf(path: string): string {
  return `file://${posix.join(FOLDER, path).split('/').map(encodeURIComponent).join('/')}`;
}

function pathOf(url: string): string {
  return posix.relative(FOLDER, decodeURIComponent(url.slice('file://'.length)));
}

function checkOf(validate: ValidateFunction, shared: Shared): ValueCheck {
  return (value) => {
    try {
      const isValid = withinTime(shared, () => validate(value));
      if (isValid === undefined)
        return 'checking it takes too long, so simplify the patterns and references of the schema';
      return isValid ? undefined : faultText(validate.errors?.at(-1));
    } catch {
      return 'the schema refers to itself without end';
    }
  };
}

const call = new Script('work()');
let sandbox: { work?: () => unknown } | undefined;

/** The result of `work`, or undefined if it is stopped. Only a script can be stopped in a regular expression. */
function withinTime<T>(shared: Shared, work: () => T): T | undefined {
  if (shared.timeouts >= MOST_TIMEOUTS) return undefined;
  sandbox ??= createContext({});
  sandbox.work = work;
  try {
    return call.runInContext(sandbox, { timeout: TIMEOUT_MS }) as T;
  } catch (error) {
    if ((error as { code?: string }).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    shared.timeouts += 1;
    return undefined;
  }
}
