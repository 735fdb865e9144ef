// A file that the ledger has on record need not be parsed. It is parsed all the same as soon as anything turns on it:
// a document that is linked to it, a remark on it, or a difference from the vendor. So no result rests on the record.
import { createHash } from 'node:crypto';
import {
  CONFIG_FILE,
  DocumentReader,
  type Documents,
  type FileTree,
  folderTree,
  readerVersion,
} from '../files/index.ts';
import type { Entry, Ledger } from '../ledger/format.ts';
import { type Address, addressOf } from '../model/address.ts';
import { groupBy } from '../model/json.ts';
import { linksOf } from '../kinds/index.ts';
import { bare, type Declared } from '../model/resource.ts';
import { checkedByVendor, withoutErrors, type Workspace } from './folder.ts';

type Blobs = ReadonlyMap<string, string>;

/** The files that each of `trees` has exactly as the ledger recorded them, each with the entries that it holds. */
export function filesOnRecord({ entries, config }: Ledger, trees: readonly Blobs[]): Map<string, Entry[]> {
  const isCurrent = (file: string, blob: string | undefined): boolean =>
    blob !== undefined && trees.every((tree) => tree.get(file) === blob);
  if (!isCurrent(CONFIG_FILE, config)) return new Map();
  const present = [...entries.values()].filter(({ removed }) => !removed);
  const byFile = [...groupBy(present, ({ file = '' }) => file)];
  return new Map(byFile.filter(([file, own]) => own.every(({ blob }) => isCurrent(file, blob))));
}

/** Reads a folder, and passes over the files on record for as long as it can. */
export class SparseFolder {
  readonly #workspace: Workspace;
  readonly #entries: Ledger['entries'];
  readonly #paths: readonly string[];
  readonly #skipped: Map<string, readonly Entry[]>;
  readonly #version = readerVersion();
  readonly #hashes = new Map<string, string>();
  readonly #tree: FileTree;
  readonly #reader: DocumentReader;

  constructor(workspace: Workspace, ledger: Ledger, paths: readonly string[], onRecord: Map<string, Entry[]>) {
    this.#workspace = workspace;
    this.#entries = ledger.entries;
    this.#paths = paths;
    this.#skipped = new Map(onRecord);
    this.#tree = hashing(folderTree(workspace.dir), this.#hashes);
    this.#reader = new DocumentReader(this.#tree, workspace.config);
    this.#include(this.#linkedTo((link) => !onRecord.has(this.#fileOf(link))));
  }

  isParsed = (path: string): boolean => !this.#skipped.has(path);

  /** From now on, passes over only the files whose entries can stand in for their documents. */
  async requireStandIns(): Promise<void> {
    for (const [file, own] of this.#skipped) {
      if (own.some(({ verbatim }) => verbatim !== this.#version)) this.#skipped.delete(file);
    }
    // They are still read, for the digest and so that one that may not be read is reported.
    for (const file of this.#skipped.keys()) await this.#tree.read(file).catch(() => this.#skipped.delete(file));
  }

  /** Has the files of these resources parsed, and those linked to them either way. Says whether any is new. */
  include(addresses: Iterable<Address>): boolean {
    const wanted = new Set(addresses);
    return this.#include([...wanted, ...this.#linkedTo((link) => wanted.has(link))]);
  }

  #linkedTo(isWanted: (link: Address) => boolean): Address[] {
    return [...this.#skipped.values()].flat().flatMap((entry) => (entry.links?.some(isWanted) ? addressOf(entry) : []));
  }

  /** A document is read against those that it names, so they come along. */
  #include(addresses: Iterable<Address>): boolean {
    const count = this.#skipped.size;
    const wanted = new Set(addresses);
    // A Set's iterator visits what is added on the way.
    for (const address of wanted) {
      const file = this.#fileOf(address);
      for (const link of this.#skipped.get(file)?.flatMap(({ links }) => links ?? []) ?? []) wanted.add(link);
      this.#skipped.delete(file);
    }
    return this.#skipped.size < count;
  }

  /** The parsed documents and the stand-ins, in the order of their files. Throws if the files hold an error. */
  async read(): Promise<Documents & { readonly digest: string }> {
    await this.#tree.read(CONFIG_FILE);
    for (;;) {
      const parsed = await this.#reader.read(this.#paths.filter(this.isParsed));
      // A resource that a skipped file also declares is a duplicate, which only parsing both reports.
      if (this.#include(parsed.declared.flatMap((each) => [addressOf(each), ...linksOf(each)]))) continue;

      const remarked = new Set<Address>();
      const byFile = groupBy(parsed.declared, ({ source }) => source.file);
      const declared = this.#paths.flatMap((file) => byFile.get(file) ?? this.#standIns(file, remarked));
      const documents = checkedByVendor(this.#workspace, { ...parsed, declared });
      if (!this.#include(remarked)) return { ...withoutErrors(documents), digest: this.#digest() };
    }
  }

  #standIns(file: string, remarked: Set<Address>): Declared[] {
    const verbatim = this.#skipped.get(file)?.filter((entry) => entry.verbatim === this.#version) ?? [];
    return verbatim.map((entry) => ({
      ...bare(entry),
      ignored: [],
      source: {
        file,
        attachments: [],
        timeless: true,
        locate() {
          remarked.add(addressOf(entry));
          return { file, line: 1, column: 1 };
        },
      },
    }));
  }

  #fileOf(address: Address): string {
    const entry = this.#entries.get(address);
    return (!entry?.removed && entry?.file) || '';
  }

  #digest(): string {
    return createHash('sha256')
      .update([...this.#hashes.values()].sort().join())
      .digest('hex');
  }
}

function hashing(tree: FileTree, hashes: Map<string, string>): FileTree {
  return {
    async read(path) {
      const bytes = await tree.read(path);
      hashes.set(path, createHash('sha256').update(`${path}\0`).update(bytes).digest('hex'));
      return bytes;
    },
  };
}
