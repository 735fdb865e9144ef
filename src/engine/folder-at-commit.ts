import { CONFIG_FILE, isResourceFile, parseConfig, readDocuments } from '../files/index.ts';
import type { Repository } from '../git/repository.ts';
import { CommitTree } from '../git/trees.ts';
import { type Address, addressOf } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { equal, type Json, own } from '../model/json.ts';
import { type Declared, type FieldPath, fieldsOf } from '../model/resource.ts';

/** The files as an earlier commit had them. What was wrong with them then no longer matters, and is passed over. */
export class FolderAtCommit {
  readonly tree: CommitTree;
  /** Absent when the folder had no flagplan.yaml. */
  readonly config: Config | undefined;
  readonly resourceFiles: ReadonlySet<string>;

  private constructor(tree: CommitTree, config: Config | undefined) {
    this.tree = tree;
    this.config = config;
    this.resourceFiles = new Set(config ? [...tree.blobs.keys()].filter(isResourceFile(config)) : []);
  }

  static async open(repository: Repository, commit: string, fallback: Config): Promise<FolderAtCommit> {
    const tree = await CommitTree.open(repository, commit);
    if (!tree.blobs.has(CONFIG_FILE)) return new FolderAtCommit(tree, undefined);
    const config = await tree
      .read(CONFIG_FILE)
      .then(parseConfig)
      .catch(() => fallback);
    return new FolderAtCommit(tree, config);
  }

  /** Reads the resource files among these at once, and returns their paths. */
  async preload(among: Iterable<string>): Promise<string[]> {
    const paths = [...among].filter((path) => this.resourceFiles.has(path));
    await this.tree.preload(paths);
    return paths;
  }

  async declared(among: Iterable<string>): Promise<Map<Address, Declared>> {
    if (!this.config) return new Map();
    return byAddress((await readDocuments(this.tree, await this.preload(among), this.config)).declared);
  }
}

export function byAddress<T extends { kind: string; key: string }>(resources: readonly T[]): Map<Address, T> {
  return new Map(resources.map((resource) => [addressOf(resource), resource]));
}

/** Whether two versions of a document say the same about one scope or, given a field, about that field. */
export function saysTheSame(
  a: Declared | undefined,
  b: Declared | undefined,
  { environment, field }: FieldPath,
): boolean {
  const said = (declared: Declared | undefined): Json | undefined => {
    const fields = fieldsOf(declared, environment);
    const ignored = (declared?.ignored ?? [])
      .filter((each) => (each.environment ?? environment) === environment && (field ?? each.field) === each.field)
      .map((each) => each.field);
    return fields && { value: field === undefined ? fields : own(fields, field), ignored };
  };
  return equal(said(a), said(b));
}
