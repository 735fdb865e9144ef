// Lists and reads the application's files. Git does the listing, so nothing that it ignores is ever opened.
import { existsSync, lstatSync, readFileSync, readlinkSync, type Stats, statSync } from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { reasonOf } from '../../files/folder.ts';
import { LIMITS } from '../../files/limits.ts';
import { lenientText } from '../../files/yaml/text.ts';
import { type ListedFile, listEdited, listPlainFolder, listWorkingTree, prefetchBlobs } from '../../git/listing.ts';
import { Repository } from '../../git/repository.ts';
import { groupBy } from '../../model/json.ts';
import { memoise } from '../../model/memo.ts';
import { messageOf } from '../../model/problems.ts';
import type { Unsearched } from '../../plan/code-references.ts';
import { type CodePath, exclusions, fromRoot, isAtOrBelow, pathError, searchedPaths, type Site } from './paths.ts';

export interface Source {
  /** From the root. */
  readonly file: string;
  /** Set if the file is not on disk, and is read from this working tree's repository. */
  readonly blob?: { readonly id: string; readonly checkout: string };
}

/** This much of a file's start tells whether it is binary. */
const BINARY_WITHIN = 8000;
/** A larger file is not read at all. Up to this size one is, since most large files turn out to be binary. */
const MOST_BYTES = 8 * LIMITS.fileBytes;
const NOT_CHECKED_OUT = 'is a submodule that is not checked out';
const LEADS_OUT = 'is a link that leads out of the repository';
const LEADS_NOWHERE = 'is a link that leads nowhere';
const LFS_POINTER = /^version https:\/\/git-lfs\.github\.com\/spec\/v1\r?\n/;
/** CI seldom fetches what is in Git LFS, and most of that is no code. */
const NO_CODE =
  /\.(?:png|jpe?g|gif|webp|avif|ico|bmp|tiff?|svg|psd|pdf|mp[34]|mov|webm|wav|ogg|woff2?|[ot]tf|zip|t?gz|jar|dll|so|exe|bin)$/i;

export class Sources {
  readonly unsearched: Unsearched[] = [];
  readonly #site: Site;
  readonly #isExcluded: (file: string) => boolean;
  readonly #repositoryAt = memoise((checkout: string) => Repository.open(checkout));

  constructor(site: Site) {
    this.#site = site;
    this.#isExcluded = exclusions(site);
  }

  /** The files that `code` covers, in order. It throws for a path that gives none. */
  async list(): Promise<Source[]> {
    const all = new Map<string, Source>();
    for (const [index, path] of searchedPaths(this.#site).entries()) {
      const found = await this.#listPath(path, new Set());
      if (found.length === 0) await this.#explainEmpty(path, index);
      for (const source of found) all.set(source.file, source);
    }
    return [...all.values()].sort((a, b) => (a.file < b.file ? -1 : 1));
  }

  /** The files that `code` covers and that have uncommitted edits, as the last commit has them. */
  async listCommitted(): Promise<Source[]> {
    const checkout = this.#site.root;
    const repository = await this.#repositoryAt(checkout);
    const paths = searchedPaths(this.#site);
    return (repository ? await listEdited(repository) : [])
      .filter((file) => paths.some(({ covers }) => covers(file)) && !this.#isExcluded(file))
      .map((file) => ({ file, blob: { id: `HEAD:${file}`, checkout } }));
  }

  /** Throws for a path that does not exist. It asks git only about one that is not on disk. */
  async checkPaths(): Promise<void> {
    for (const [index, path] of searchedPaths(this.#site).entries()) {
      if (existsSync(join(this.#site.root, path.base))) continue;
      if ((await this.#listPath(path, new Set())).length === 0) await this.#explainEmpty(path, index);
    }
  }

  /**
   * Throws, unless the path is in a submodule that is not checked out. That may be no mistake, as in the worktree of a
   * waiting apply, so it only counts as unsearched.
   */
  async #explainEmpty({ base }: CodePath, index: number): Promise<void> {
    const site = this.#site;
    const checkout = this.#checkoutAround(base);
    const entries = checkout || site.isRepository ? await listWorkingTree(join(site.root, checkout), '') : [];
    const submodule = entries
      .flatMap(({ type, path }) => (type === 'repository' ? posix.join(checkout, path) : []))
      .find((folder) => (isAtOrBelow(folder, base) || isAtOrBelow(base, folder)) && this.#isAbsent(folder));
    if (submodule !== undefined) return this.#skip(submodule, NOT_CHECKED_OUT);
    if (!existsSync(join(site.root, base)))
      throw pathError(site, index, 'does not exist', 'Give it from the folder of flagplan.yaml.');
    const hint = 'Name a place that has code which neither .gitignore nor code.exclude leaves out.';
    throw pathError(site, index, 'holds no file to search', hint);
  }

  /** True for a submodule that should be searched, and is not checked out. */
  #isAbsent(submodule: string): boolean {
    return this.#checkoutAround(submodule) !== submodule && !this.#isExcluded(submodule);
  }

  /** `visited` holds the links that have been followed, since links can form a circle. */
  async #listPath({ base, covers }: CodePath, visited: Set<string>): Promise<Source[]> {
    const { root } = this.#site;
    const checkout = this.#checkoutAround(base);
    const isPlain = checkout === '' && !this.#site.isRepository;
    const list = isPlain ? listPlainFolder : listWorkingTree;
    const sources: Source[][] = [];
    for (const listed of await list(join(root, checkout), base.slice(checkout ? checkout.length + 1 : 0))) {
      const file = checkout ? `${checkout}/${listed.path}` : listed.path;
      if (/(?:^|\/)node_modules(?:\/|$)/.test(file.slice(base.length)) || this.#isExcluded(file)) continue;
      if (listed.type === 'repository') sources.push(await this.#listNested(file, covers, visited));
      else sources.push(await this.#listFile(file, listed, join(root, checkout), covers, visited));
    }
    return sources.flat();
  }

  /** The innermost working tree that holds a path: a submodule's, or else the root. */
  #checkoutAround(path: string): string {
    if (path === '' || path === '.') return '';
    return existsSync(join(this.#site.root, path, '.git')) ? path : this.#checkoutAround(posix.dirname(path));
  }

  async #listNested(folder: string, covers: CodePath['covers'], visited: Set<string>): Promise<Source[]> {
    if (!this.#isAbsent(folder)) return this.#listPath({ base: folder, covers }, visited);
    this.#skip(folder, NOT_CHECKED_OUT);
    return [];
  }

  async #listFile(
    file: string,
    listed: ListedFile,
    checkout: string,
    covers: CodePath['covers'],
    visited: Set<string>,
  ): Promise<Source[]> {
    const path = join(this.#site.root, file);
    let stats: Stats | undefined;
    try {
      stats = lstatSync(path, { throwIfNoEntry: false });
    } catch (error) {
      if (covers(file)) this.#skip(file, `cannot be read (${reasonOf(error)})`);
    }
    const blob = stats || listed.sparseBlob === undefined ? undefined : { id: listed.sparseBlob, checkout };
    if (stats?.isSymbolicLink() || (blob && listed.type === 'link')) {
      const typed = blob ? (await this.#bytesOf({ file, blob }))?.toString() : readlinkSync(path);
      return typed === undefined ? [] : this.#listLink(file, resolve(dirname(path), typed), covers, visited);
    }
    if (!covers(file)) return [];
    if (stats && stats.size > MOST_BYTES) this.#skip(file, `is larger than ${MOST_BYTES / 1024 / 1024} MiB`);
    else if (blob || stats?.isFile()) return [{ file, blob }];
    else if (!stats && file.includes('\uFFFD')) this.#skip(file, 'has a name that is not UTF-8');
    return [];
  }

  /** What a link leads to is listed like any other place, so it too must be in the repository and not ignored. */
  async #listLink(link: string, target: string, covers: CodePath['covers'], visited: Set<string>): Promise<Source[]> {
    const isCovered = covers(link);
    const visit = `${isCovered} ${link}`;
    if (visited.has(visit)) return [];
    visited.add(visit);
    const base = fromRoot(this.#site, target);
    const exists = existsSync(target);
    if (base === undefined) {
      // A glob that does not match a link to a folder may match the files in that folder.
      if (isCovered || (exists && statSync(target).isDirectory())) this.#skip(link, LEADS_OUT);
      return [];
    }
    const throughLink = (file: string): boolean => isCovered || covers(posix.join(link, file.slice(base.length)));
    const sources = await this.#listPath({ base, covers: throughLink }, visited);
    if (isCovered && !exists && sources.length === 0 && !this.#isExcluded(base)) this.#skip(link, LEADS_NOWHERE);
    return sources;
  }

  /** Returns the sources that can be read, once those that a partial clone lacks have been fetched. */
  async fetched(sources: readonly Source[]): Promise<Source[]> {
    const failed = new Set<string | undefined>();
    for (const [checkout, group] of groupBy(sources, ({ blob }) => blob?.checkout)) {
      const repository = checkout === undefined ? undefined : await this.#repositoryAt(checkout);
      if (!repository) continue;
      const ids = group.flatMap(({ blob }) => blob?.id ?? []);
      await prefetchBlobs(repository, ids).catch((error: unknown) => {
        failed.add(checkout);
        this.#skip(group[0].file, `is outside the sparse checkout, and cannot be fetched (${messageOf(error)})`);
      });
    }
    return sources.filter(({ blob }) => !blob || !failed.has(blob.checkout));
  }

  /** Undefined for a binary file, and for one that cannot be read. */
  async textOf(source: Source): Promise<string | undefined> {
    const bytes = await this.#bytesOf(source);
    const text = bytes && lenientText(bytes.subarray(0, BINARY_WITHIN));
    if (!bytes || text === undefined || isBinary(text)) return undefined;
    if (LFS_POINTER.test(text)) {
      if (!NO_CODE.test(source.file)) this.#skip(source.file, 'is in Git LFS, and has not been fetched');
      return undefined;
    }
    return bytes.length > BINARY_WITHIN ? lenientText(bytes) : text;
  }

  async #bytesOf({ file, blob }: Source): Promise<Buffer | undefined> {
    try {
      // Thousands of small files are read several times faster without a trip to the thread pool for each.
      if (!blob) return readFileSync(join(this.#site.root, file));
      const object = await (await this.#repositoryAt(blob.checkout))?.object(blob.id);
      if (!object) this.#skip(file, 'is missing from this clone');
      return object?.content;
    } catch (error) {
      this.#skip(file, `cannot be read (${reasonOf(error)})`);
      return undefined;
    }
  }

  #skip(file: string, reason: string): void {
    if (!this.unsearched.some((each) => each.file === file)) this.unsearched.push({ file, reason });
  }
}

/** Git takes any file with a NUL for binary. Code may have one in a string, so a tenth of the text must be unreadable too. */
function isBinary(text: string): boolean {
  return text.includes('\0') && (text.match(/(?!\s)[\p{Cc}\uFFFD]/gu)?.length ?? 0) > text.length / 10;
}
