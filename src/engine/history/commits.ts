// Reads the folder's commits, and the documents in them. Nothing is read twice.
import { CONFIG_FILE, isResourceFile } from '../../files/index.ts';
import { type Commit, folderLog } from '../../git/ancestry.ts';
import type { Repository } from '../../git/repository.ts';
import { type Address, byAddress, parseAddress, type Selector, selector } from '../../model/address.ts';
import type { Config } from '../../model/config.ts';
import { ReadCache } from '../../model/memo.ts';
import { isError } from '../../model/problems.ts';
import type { Declared } from '../../model/resource.ts';
import { FolderAtCommit } from '../folder-at-commit.ts';

/** The documents of one file at one commit. */
export interface FileVersion {
  readonly declared: ReadonlyMap<Address, Declared>;
  /** True if the file had an error, so that a document may be missing from `declared` although it was there. */
  readonly isBroken: boolean;
  /** The resources that are missing from `declared` because their documents could not be expanded. */
  readonly unexpanded: readonly Address[];
}

export class CommitReader {
  readonly #repository: Repository;
  readonly #config: Config;
  readonly #cache = new ReadCache();

  constructor(repository: Repository, config: Config) {
    this.#repository = repository;
    this.#config = config;
  }

  /** The first-parent commits that touch the folder, from `tip` back to the excluded ones. Newest first. */
  log(tip: string, excluded: readonly string[]): Promise<Commit[]> {
    return this.#cache.get(`log ${tip} ${excluded.join()}`, () => folderLog(this.#repository, tip, excluded));
  }

  folderAt(commit: string): Promise<FolderAtCommit> {
    return this.#cache.get(`folder ${commit}`, () => FolderAtCommit.open(this.#repository, commit, this.#config));
  }

  /** Reads many files at once, so that asking for them one by one costs no more. */
  preload(commit: string, name: string, files: Iterable<string>): Promise<void> {
    return this.#cache.get(`preload ${commit} ${name}`, async () =>
      (await this.folderAt(commit)).tree.preload([CONFIG_FILE, ...files]),
    );
  }

  /** It has that commit's templates and today's config, so that two versions differ only where the documents themselves do. */
  fileAt(commit: string, file: string): Promise<FileVersion> {
    return this.#cache.get(`file ${commit} ${file}`, async () => {
      const folder = await this.folderAt(commit);
      if (!folder.tree.blobs.has(file) || file === CONFIG_FILE || !/\.ya?ml$/i.test(file))
        return { declared: new Map(), isBroken: false, unexpanded: [] };
      const { declared, diagnostics, unexpanded } = await folder.read([file], this.#config);
      return { declared: byAddress(declared), isBroken: diagnostics.some(isError), unexpanded };
    });
  }

  /** The documents that the resource files among `files` held at a commit. `name` identifies that list of files. */
  declaredIn(commit: string, name: string, files: Iterable<string>): Promise<Map<Address, Declared>> {
    return this.#cache.get(`declared ${commit} ${name}`, async () => {
      const { resourceFiles } = await this.folderAt(commit);
      const versions = await Promise.all(
        [...files].filter((file) => resourceFiles.has(file)).map((file) => this.fileAt(commit, file)),
      );
      return new Map(versions.flatMap(({ declared }) => [...declared]));
    });
  }

  /** Matches the units of a file's resources that the config of a commit left unmanaged. */
  async unmanagedAt(commit: string, file: string | undefined): Promise<Selector> {
    const { config } = await this.folderAt(commit);
    return config
      ? (await this.#cache.get(`unmanaged ${commit}`, () => Promise.resolve(unmanagedUnder(config))))(file)
      : () => false;
  }
}

export function unmanagedUnder(config: Config): (file: string | undefined) => Selector {
  const [isListed, isIncluded] = [selector(config.unmanaged), isResourceFile(config)];
  return (file) => (address) => {
    const { environment } = parseAddress(address);
    const isUnlisted = environment !== undefined && !config.environments.includes(environment);
    return isUnlisted || isListed(address) || (file !== undefined && !isIncluded(file));
  };
}
