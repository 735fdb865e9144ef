import { lstatSync, realpathSync } from 'node:fs';
import { chmod, mkdir, readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join, posix } from 'node:path';
import { structuredPatch } from 'diff';
import { FlagplanError } from '../model/problems.ts';
import { contains, type FileTree, folderTree, pathInside, reasonOf } from './folder.ts';
import { withEndingsOf } from './yaml/line-endings.ts';
import { decodeText, encodeText } from './yaml/text.ts';

export interface FileChange {
  readonly path: string;
  /** With line feeds only. Absent for a new file. */
  readonly before?: string;
  /** Absent for a file that is deleted. */
  readonly after?: string;
}

/** Changes to a folder, held in memory until all are known to be right. `read` gives a file as they would leave it. */
export class FileEdits implements FileTree {
  readonly dir: string;
  readonly #disk: FileTree;
  readonly #originals = new Map<string, Uint8Array>();
  readonly #texts = new Map<string, string | undefined>();
  /** By folder, in lower case, since many file systems take `Beta` and `beta` for one name. */
  readonly #names = new Map<string, Set<string>>();

  constructor(dir: string) {
    this.dir = dir;
    this.#disk = folderTree(dir);
  }

  async read(path: string): Promise<Uint8Array> {
    if (!this.#texts.has(path)) return this.#original(path);
    const text = this.#texts.get(path);
    if (text === undefined) throw new FlagplanError('There is no such file.');
    return Buffer.from(text);
  }

  /** Takes the first of `name`, `name-2` and so on that no file has. */
  async reserve(suggested: string): Promise<string> {
    const { dir: folder, name, ext } = posix.parse(suggested);
    const taken = this.#names.get(folder.toLowerCase()) ?? new Set(await this.#namesIn(folder));
    this.#names.set(folder.toLowerCase(), taken);
    let free = `${name}${ext}`;
    for (let number = 2; taken.has(free.toLowerCase()); number++) free = `${name}-${number}${ext}`;
    taken.add(free.toLowerCase());
    return posix.join(folder, free);
  }

  /** Sets the text of a file that has been read or reserved. `undefined` deletes the file. */
  set(path: string, text: string | undefined): void {
    this.#texts.set(path, text);
  }

  changes(): FileChange[] {
    return [...this.#texts]
      .map(([path, after]) => {
        const original = this.#originals.get(path);
        return { path, before: original && decodeText(original).text, after };
      })
      .filter(({ before, after }) => before !== after)
      .sort((a, b) => (a.path < b.path ? -1 : 1));
  }

  /** The changes, as the lines of a unified diff. */
  diff(): string[] {
    return this.changes().flatMap(diffOf);
  }

  async save(): Promise<void> {
    const changes = this.changes();
    for (const { path } of changes) {
      refuseOutside(this.dir, path);
      const original = this.#originals.get(path);
      if (original && Buffer.compare(original, await this.#disk.read(path)) !== 0) {
        throw new FlagplanError(`${path} changed while flagplan was working, so nothing was written. Run it again.`);
      }
    }
    for (const { path, after } of changes) {
      await storeFile(join(this.dir, path), after, this.#originals.get(path)).catch((error: unknown) => {
        throw new FlagplanError(`${path} cannot be written. ${reasonOf(error)}`);
      });
    }
  }

  async #original(path: string): Promise<Uint8Array> {
    const bytes = this.#originals.get(path) ?? (await this.#disk.read(path));
    this.#originals.set(path, bytes);
    return bytes;
  }

  async #namesIn(folder: string): Promise<string[]> {
    const names = await readdir(join(this.dir, folder)).catch(() => []);
    return names.map((name) => name.toLowerCase());
  }
}

function diffOf({ path, before, after }: FileChange): string[] {
  const { hunks } = structuredPatch(path, path, before ?? '', after ?? '', undefined, undefined, { context: 3 });
  // By the format's convention, a range of no lines is placed at the line before it.
  const range = (start: number, lines: number): string => `${lines === 0 ? start - 1 : start},${lines}`;
  return [
    before === undefined ? '--- /dev/null' : `--- a/${path}`,
    after === undefined ? '+++ /dev/null' : `+++ b/${path}`,
    ...hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
      `@@ -${range(oldStart, oldLines)} +${range(newStart, newLines)} @@`,
      ...lines,
    ]),
  ];
}

function refuseOutside(dir: string, path: string): void {
  let existing = join(dir, path);
  let inside: boolean;
  try {
    while (!lstatSync(existing, { throwIfNoEntry: false })) existing = dirname(existing);
    inside = pathInside('.', path) !== undefined && contains(realpathSync.native(dir), realpathSync.native(existing));
  } catch (error) {
    throw new FlagplanError(`${path} cannot be written, so nothing was. ${reasonOf(error)}`);
  }
  if (!inside) throw new FlagplanError(`${path} leads out of the folder of flagplan.yaml, so nothing was written.`);
}

/** Creates, replaces or, without `text`, deletes a file. One that is replaced keeps its encoding and line endings. */
export async function storeFile(
  path: string,
  text: string | undefined,
  original: Uint8Array | undefined,
): Promise<void> {
  if (text === undefined) return rm(path);
  if (!original) {
    await mkdir(dirname(path), { recursive: true });
    return writeFile(path, text, { flag: 'wx' });
  }
  // Renamed into place, so that an interruption leaves the old file or the new one and never half of one.
  const real = realpathSync.native(path);
  const temporary = join(dirname(real), `.${basename(real)}.${process.pid}.tmp`);
  const stored = decodeText(original);
  try {
    await writeFile(temporary, encodeText(withEndingsOf(stored.raw, text), stored), { flag: 'wx' });
    await chmod(temporary, (await stat(real)).mode);
    await rename(temporary, real);
  } finally {
    await rm(temporary, { force: true });
  }
}
