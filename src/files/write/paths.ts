import { posix } from 'node:path';
import picomatch from 'picomatch';
import type { Config } from '../../model/config.ts';
import { isResourceFile } from '../folder.ts';

const RESERVED = /^(?:con|prn|aux|nul|com\d|lpt\d|node_modules|flagplan)(?:\.|$)/i;
const LONGEST_NAME = 100;

/** Any text as a name that every file system takes, that is not hidden, and that leads nowhere else. */
function safeName(text: string): string {
  const name = text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^\w.@+-]+/g, '_')
    .slice(0, LONGEST_NAME)
    .replace(/^[.-]|\.$|^$/g, '_');
  return RESERVED.test(name) ? `_${name}` : name;
}

/** Where a new document goes: somewhere that the config reads, or nowhere if it is excluded. */
export function pathFinder(config: Config): (folder: string, key: string) => string | undefined {
  const isRead = isResourceFile(config);
  const bases = ['.', ...config.include.map((pattern) => picomatch.scan(pattern).base)].filter(
    (base) => !posix.isAbsolute(base) && !/\.ya?ml$/i.test(base),
  );
  return (folder, key) =>
    [folder, '.']
      .flatMap((within) => bases.map((base) => posix.join(base, within, `${safeName(key)}.yaml`)))
      .slice(0, config.include.length > 0 ? undefined : 1)
      .find(isRead);
}

/** A safe path for an attachment beside `document`. It never ends in .yaml, or it would be read as a document. */
export function attachmentPath(document: string, suggested: string): string {
  const parts = suggested.split('/').map((part) => safeName(part));
  const { ext } = posix.parse(suggested);
  const path = posix.join(posix.dirname(document), ...parts);
  const named = path.endsWith(ext) ? path : path + safeName(`_${ext}`).slice(1);
  return /\.ya?ml$/i.test(named) ? `${named}.txt` : named;
}
