// Parsing YAML is most of the cost of a large plan, so a file whose blob id the ledger has on record is skipped, and
// its ledger entries stand in for its documents. The file is parsed after all as soon as anything depends on it: a
// linked document, a diagnostic, or a difference from live. So nothing is ever written from a stand-in.
import { createHash } from 'node:crypto';
import {
  CONFIG_FILE,
  type DocumentReader,
  type Documents,
  type FileTree,
  folderTree,
  readerVersion,
} from '../files/index.ts';
import type { Entry, Ledger } from '../ledger/format.ts';
import { type Address, addressOf } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { groupBy } from '../model/json.ts';
import { memoise } from '../model/memo.ts';
import { linksOf } from '../kinds/index.ts';
import type { Place } from '../model/problems.ts';
import { bare, type Declared } from '../model/resource.ts';
import { type Folder, readerOf, withoutErrors, withVendorChecks } from './folder.ts';

type Blobs = ReadonlyMap<string, string>;

/** The files that have the recorded blob id in every one of `trees`, as their templates' files do, with their entries. */
export function filesOnRecord({ entries, config }: Ledger, trees: readonly Blobs[]): Map<string, Entry[]> {
  const isCurrent = (file: string, blob: string | undefined): boolean =>
    blob !== undefined && trees.every((tree) => tree.get(file) === blob);
  if (!isCurrent(CONFIG_FILE, config)) return new Map();
  const present = [...entries.values()].filter(({ removed }) => !removed);
  const byFile = [...groupBy(present, ({ file = '' }) => file)];
  const isOnRecord = ({ file = '', blob, templates = {} }: Entry): boolean =>
    isCurrent(file, blob) && Object.entries(templates).every(([path, id]) => isCurrent(path, id));
  return new Map(byFile.filter(([, own]) => own.every(isOnRecord)));
}

/** Reads a folder, and skips the files on record for as long as nothing depends on them. */
export class SparseFolder {
  readonly #config: Config;
  readonly #entries: Ledger['entries'];
  readonly #paths: readonly string[];
  readonly #skipped: Map<string, readonly Entry[]>;
  readonly #version = readerVersion();
  readonly #hashes = new Map<string, string>();
  /** The stand-ins whose position was asked for. Only a diagnostic needs one, and then the file must be parsed. */
  readonly #located = new Set<Address>();
  readonly #tree: FileTree;
  readonly #reader: DocumentReader;

  constructor(folder: Folder, ledger: Ledger, paths: readonly string[], onRecord: Map<string, Entry[]>) {
    this.#config = folder.config;
    this.#entries = ledger.entries;
    this.#paths = paths;
    this.#skipped = new Map(onRecord);
    this.#tree = hashing(folderTree(folder.dir), this.#hashes);
    this.#reader = readerOf(folder, this.#tree);
    this.#include(this.#linkedTo((link) => !onRecord.has(this.#fileOf(link))));
  }

  isParsed = (path: string): boolean => !this.#skipped.has(path);

  /** Stops skipping the files whose entries cannot stand in for them, because they are not `verbatim`. */
  async requireStandIns(): Promise<void> {
    for (const [file, own] of this.#skipped) {
      if (own.some(({ verbatim }) => verbatim !== this.#version)) this.#skipped.delete(file);
    }
    // A skipped file is still read: the digest needs its bytes, and an unreadable file must be reported.
    for (const file of this.#skipped.keys()) await this.#tree.read(file).catch(() => this.#skipped.delete(file));
  }

  /** Stops skipping the files of these resources, and the files that link to them. True if any was being skipped. */
  include(addresses: Iterable<Address>): boolean {
    const wanted = new Set(addresses);
    return this.#include([...wanted, ...this.#linkedTo((link) => wanted.has(link))]);
  }

  #linkedTo(isWanted: (link: Address) => boolean): Address[] {
    return [...this.#skipped.values()].flat().flatMap((entry) => (entry.links?.some(isWanted) ? addressOf(entry) : []));
  }

  /** Also includes the files that these resources link to, because a document is decoded with those that it names. */
  #include(addresses: Iterable<Address>): boolean {
    const count = this.#skipped.size;
    const wanted = new Set(addresses);
    // A Set's iterator also visits items that are added during the loop.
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
      // If a skipped file declares the same resource, both files must be parsed for the duplicate to be reported.
      if (this.#include(parsed.declared.flatMap((each) => [addressOf(each), ...linksOf(each)]))) continue;

      const byFile = groupBy(parsed.declared, ({ source }) => source.file);
      const declared = this.#paths.flatMap((file) =>
        this.isParsed(file) ? (byFile.get(file) ?? []) : this.#standIns(file),
      );
      const documents = await withVendorChecks({ ...parsed, declared }, this.#config);
      if (!this.#include(this.#located)) return { ...withoutErrors(documents), digest: this.#digest() };
    }
  }

  /** The same objects are returned each time, so that a second diff can tell that they have not changed. */
  readonly #standIns = memoise((file: string): Declared[] => {
    const verbatim = this.#skipped.get(file)?.filter((entry) => entry.verbatim === this.#version) ?? [];
    return verbatim.map((entry) => {
      const locate = (): Place => {
        this.#located.add(addressOf(entry));
        return { file, line: 1, column: 1 };
      };
      const expansion = entry.templates && {
        files: Object.keys(entry.templates),
        covered: [],
        templatesAt: () => [],
        templateOfList: () => undefined,
        overrides: () => [],
      };
      return {
        ...bare(entry),
        ignored: [],
        source: { file, attachments: [], namesEnvironments: true, timeless: true, expansion, locate },
      };
    });
  });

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
