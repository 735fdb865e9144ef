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
  readonly draft: FileEdits;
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
  const { draft, config, lookup, file, ignored, previous } = encoding;
  const { codec } = kindNamed(resource.kind);
  const folder = posix.dirname(file);
  const encode = (attach: (wished: string, text: string) => string): JsonObject =>
    codec.encode(resource, { config, lookup, attach, previous: previous?.written });

  // Finding a free name takes a look at the disk, which a codec does not wait for. So a first run collects its wishes.
  const wishes: [wished: string, text: string][] = [];
  let written = encode((wished, text) => (wishes.push([wished, text]), wished));
  const attachments = new Map<string, string>();
  const names: string[] = [];
  for (const [wished, text] of wishes) {
    const known = previous?.attachments.find((path) => path === pathInside(folder, wished));
    const path = known ?? (await draft.reserve(attachmentPath(file, wished)));
    attachments.set(path, text);
    names.push(known === undefined ? posix.relative(folder, path) : wished);
  }
  if (names.length > 0) written = encode((wished) => names.shift() ?? wished);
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
