import { posix } from 'node:path';
import { checkEnvironment, type Config } from '../model/config.ts';
import { type Cursor, quoted } from '../model/cursor.ts';
import type { JsonObject } from '../model/json.ts';
import type { Declared, Resource } from '../model/resource.ts';
import type { Codec, DecodeContext } from '../kinds/codec.ts';
import { type FileTree, pathInside, reasonOf } from './folder.ts';
import { decodeIgnored, environmentsOf, type Ignored, isIgnored } from './ignore.ts';
import { readValueSchema } from './value-schema/index.ts';
import { decodeText } from './yaml/text.ts';

export interface DocumentContext {
  readonly tree: FileTree;
  readonly config: Config;
  readonly now: number;
  /** The document's own file. */
  readonly file: string;
  /** Set when reading for a turn-off, which a fault in a flag's schema must not hold up. */
  readonly skipsAnnotations?: boolean;
}

export interface Decoded {
  readonly resource: Resource & Pick<Declared, 'annotations'>;
  readonly ignored: Ignored;
  readonly attachments: readonly string[];
}

/** Does what all kinds have in common, and lets the codec do the rest. */
export async function decodeResource(
  codec: Codec,
  written: JsonObject,
  context: DocumentContext,
  at: Cursor,
): Promise<Decoded> {
  const { config, now } = context;
  for (const [key] of environmentsOf(written)) checkEnvironment(key, config.environments, at.at('environments', key));
  const ignored = decodeIgnored(written);
  const attachments = new Set<string>();
  const decoding: DecodeContext = {
    config,
    now,
    at,
    ignores: (field, environment) => isIgnored(ignored, field, environment),
    attachment: (file, cursor) => readAttachment(file, context, attachments, cursor),
    valueSchema: (schema, cursor) => readValueSchema(schema, cursor, decoding),
  };
  const resource = await codec.decode(written, decoding);
  const ownFiles = attachments.size;
  const read = context.skipsAnnotations ? undefined : await codec.annotate?.(written, decoding);
  const annotations = read && { ...read, files: [...attachments].slice(ownFiles) };
  return {
    resource: annotations ? { ...resource, annotations } : resource,
    ignored,
    attachments: [...attachments],
  };
}

async function readAttachment(
  typed: string,
  { tree, file }: DocumentContext,
  read: Set<string>,
  at: Cursor,
): Promise<string | undefined> {
  const hint = "Give the path from this document's folder to a file inside the folder of flagplan.yaml.";
  const path = pathInside(posix.dirname(file), typed);
  if (path === undefined) {
    at.error(`${quoted(typed)} is outside the folder of flagplan.yaml.`, hint);
    return undefined;
  }
  read.add(path);
  try {
    const { text, fault } = decodeText(await tree.read(path));
    if (!fault) return text;
    at.error(`${quoted(path)} cannot be read. ${fault.message}`, fault.hint);
  } catch (error) {
    at.error(`${quoted(path)} cannot be read. ${reasonOf(error)}`, hint);
  }
  return undefined;
}
