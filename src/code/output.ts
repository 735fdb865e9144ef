// Writes a generated file, or checks that it is up to date. It replaces no file that the same command did not write.
import { existsSync, lstatSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { storeFile } from '../files/file-edits.ts';
import { reasonOf } from '../files/folder.ts';
import { lenientText } from '../files/yaml/text.ts';
import { FlagplanError } from '../model/problems.ts';
import { withUnixLines } from '../model/text.ts';
import { type Generator, generatorOf } from './marker.ts';

export interface OutputOptions {
  /** The file to write, from the current folder. Without it, nothing is written. */
  readonly out?: string;
  /** Only say whether that file is up to date. */
  readonly check?: boolean;
}

export interface Output {
  readonly content: string;
  /** What became of the file. Absent without `out`. Only a check gives `stale` and `missing`. */
  readonly status?: 'written' | 'up-to-date' | 'stale' | 'missing';
}

/** Refuses a place that can never be right. Call it before any work, such as reading the vendor. */
export function checkOutputOptions({ out, check }: OutputOptions): void {
  if (out === undefined) {
    if (check) throw new FlagplanError('--check needs --out, the file to check.');
    return;
  }
  if (out === '') throw new FlagplanError('--out needs the name of a file.');
  if (out === '-' || (existsSync(out) && !statSync(out).isFile() && !statSync(out).isDirectory()))
    throw new FlagplanError(
      `--out needs the name of a file, and ${out} is none. To print the result, leave out --out.`,
    );
  // Any YAML file may be in this flagplan folder or in another, now or after an edit of `exclude`.
  if ([out, existsSync(out) ? realpathSync.native(out) : out].some((path) => /\.ya?ml$/i.test(path))) {
    throw new FlagplanError(`${out} is a YAML file, which flagplan could read as a document. Give it another ending.`);
  }
}

export async function deliver(content: string, generator: Generator, { out, check }: OutputOptions): Promise<Output> {
  if (out === undefined) return { content };
  const bytes = existingFile(out);
  const text = bytes && lenientText(bytes);
  if (text !== undefined && meansTheSame(text, content)) return { content, status: 'up-to-date' };
  if (text?.trim() && generatorOf(text) !== generator) {
    throw new FlagplanError(
      `${out} was not written by "flagplan ${generator}", so it is left as it is. Name another file, or delete this one.`,
    );
  }
  if (check) return { content, status: bytes ? 'stale' : 'missing' };
  await storeFile(out, content, bytes).catch((error: unknown) => {
    throw new FlagplanError(`${out} cannot be written. ${reasonOf(error)}`);
  });
  return { content, status: 'written' };
}

function existingFile(path: string): Buffer | undefined {
  try {
    if (!lstatSync(path, { throwIfNoEntry: false })) return undefined;
    if (!existsSync(path)) throw new FlagplanError('It is a link that leads nowhere.');
    if (!statSync(path).isFile()) throw new FlagplanError('It is not a file.');
    return readFileSync(path);
  } catch (error) {
    throw new FlagplanError(`${path} cannot be used. ${reasonOf(error)}`);
  }
}

/** Neither line endings nor the layout of JSON count, since git and formatters change those. */
function meansTheSame(text: string, content: string): boolean {
  if (withUnixLines(text).trimEnd() === content.trimEnd()) return true;
  try {
    return JSON.stringify(JSON.parse(text)) === JSON.stringify(JSON.parse(content));
  } catch {
    return false;
  }
}
