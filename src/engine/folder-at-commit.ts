import { posix } from 'node:path';
import {
  CONFIG_FILE,
  DocumentReader,
  type Documents,
  isResourceFile,
  parseConfig,
  providerIn,
  type TemplateFile,
  TemplateLibrary,
  templatesIn,
} from '../files/index.ts';
import type { Repository } from '../git/repository.ts';
import { CommitTree } from '../git/trees.ts';
import { type Address, byAddress } from '../model/address.ts';
import type { Config, ProviderName } from '../model/config.ts';
import { once } from '../model/memo.ts';
import type { Declared } from '../model/resource.ts';
import type { Scope } from '../plan/scope.ts';
import type { Folder } from './folder.ts';

/** By path and blob id. Most commits share most files, so each version of a file is searched for templates once. */
const searched = new WeakMap<Repository, Map<string, Promise<TemplateFile>>>();

/** The folder as one commit has it. Errors in its files are ignored, since nobody can mend an old commit. */
export class FolderAtCommit {
  readonly tree: CommitTree;
  /** Absent when the folder had no flagplan.yaml. */
  readonly config: Config | undefined;
  readonly resourceFiles: ReadonlySet<string>;
  readonly #repository: Repository;

  private constructor(repository: Repository, tree: CommitTree, config: Config | undefined) {
    this.#repository = repository;
    this.tree = tree;
    this.config = config;
    this.resourceFiles = new Set(config ? [...tree.blobs.keys()].filter(isResourceFile(config)) : []);
  }

  /** `fallback` is used if the commit's flagplan.yaml is invalid. */
  static async open(repository: Repository, commit: string, fallback: Config): Promise<FolderAtCommit> {
    const tree = await CommitTree.open(repository, commit);
    if (!tree.blobs.has(CONFIG_FILE)) return new FolderAtCommit(repository, tree, undefined);
    const config = await tree
      .read(CONFIG_FILE)
      .then(parseConfig)
      .catch(() => fallback);
    return new FolderAtCommit(repository, tree, config);
  }

  /** Reads the resource files among these paths all at once, and returns their paths. */
  async preload(among: Iterable<string>): Promise<string[]> {
    const paths = [...among].filter((path) => this.resourceFiles.has(path));
    await this.tree.preload(paths);
    return paths;
  }

  async declared(among: Iterable<string>): Promise<Map<Address, Declared>> {
    if (!this.config) return new Map();
    return byAddress((await this.read(await this.preload(among), this.config)).declared);
  }

  /** The documents of these files under a config, expanded with the templates that this commit has. */
  read(paths: readonly string[], config: Config): Promise<Documents> {
    return new DocumentReader(this.tree, config, this.templates).read(paths);
  }

  readonly templates = once(async () => {
    const known = searched.get(this.#repository) ?? new Map<string, Promise<TemplateFile>>();
    searched.set(this.#repository, known);
    const files = [...this.resourceFiles].map((path) => {
      const version = `${path} ${this.tree.blobs.get(path) ?? ''}`;
      const found = known.get(version) ?? this.tree.read(path).then((bytes) => templatesIn(path, bytes));
      known.set(version, found);
      return found;
    });
    return new TemplateLibrary(await Promise.all(files));
  });
}

/** The folder as it is now, except that some of its files get the templates of an earlier commit. */
export function withEarlierTemplates(
  folder: Folder,
  repository: Repository | undefined,
  earlier: Scope['earlierTemplates'],
): Folder {
  if (!repository || !earlier) return folder;
  const source = once(async () => {
    if (!(await repository.fetchCommit(earlier.commit))) return new TemplateLibrary([]);
    return (await FolderAtCommit.open(repository, earlier.commit, folder.config)).templates();
  });
  return { ...folder, otherTemplates: { files: earlier.files, source } };
}

/** The provider that a folder's config named at a commit, if any. `folder` is from the repository's root. */
export async function providerAt(
  repository: Repository,
  commit: string,
  folder: string,
): Promise<ProviderName | undefined> {
  const config = await repository.object(`${commit}:${posix.join(folder, CONFIG_FILE)}`);
  return config && providerIn(config.content);
}
