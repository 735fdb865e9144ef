import { posix } from 'node:path';
import type { Config } from '../model/config.ts';
import type { JsonObject } from '../model/json.ts';
import type { Resource } from '../model/resource.ts';
import type { Lookup } from '../kinds/codec.ts';
import { kindNamed } from '../kinds/index.ts';
import type { FileEdits } from './file-edits.ts';
import { type FileTree, pathInside } from './folder.ts';
import { type Ignored, withIgnored } from './ignore.ts';
import { attachmentPath } from './write/paths.ts';

export interface Encoding {
  readonly edits: FileEdits;
  readonly config: Config;
  readonly lookup: Lookup;
  /** The document's own file. */
  readonly file: string;
  readonly ignored: Ignored;
  /** For a document that exists: what it says, and the files that it reads. */
  readonly previous?: { readonly written: JsonObject; readonly attachments: readonly string[] };
}

export interface Encoded {
  readonly document: JsonObject;
  /** Their texts by path. */
  readonly attachments: ReadonlyMap<string, string>;
}

/** Does what all kinds have in common, and lets the codec do the rest. */
export async function encodeResource(resource: Resource, encoding: Encoding): Promise<Encoded> {
  const { edits, config, lookup, file, ignored, previous } = encoding;
  const { codec } = kindNamed(resource.kind);
  const folder = posix.dirname(file);
  const encode = (attach: (suggested: string, text: string) => string): JsonObject =>
    codec.encode(resource, { config, lookup, attach, previous: previous?.written });

  // Finding a free file name reads the disk, and `encode` cannot wait for that. So a first run only collects the names.
  const suggestions: [suggested: string, text: string][] = [];
  let written = encode((suggested, text) => (suggestions.push([suggested, text]), suggested));
  const attachments = new Map<string, string>();
  const names: string[] = [];
  for (const [suggested, text] of suggestions) {
    const known = previous?.attachments.find((path) => path === pathInside(folder, suggested));
    const path = known ?? (await edits.reserve(attachmentPath(file, suggested)));
    attachments.set(path, text);
    names.push(known === undefined ? posix.relative(folder, path) : suggested);
  }
  if (names.length > 0) written = encode((suggested) => names.shift() ?? suggested);
  return { document: withIgnored({ kind: codec.schema.title, ...written }, ignored), attachments };
}

/** The tree with these files in it. */
export function overlaid(tree: FileTree, texts: ReadonlyMap<string, string>): FileTree {
  return {
    read(path) {
      const text = texts.get(path);
      return text === undefined ? tree.read(path) : Promise.resolve(Buffer.from(text));
    },
  };
}
