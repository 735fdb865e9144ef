// Compares the documents on disk with those in git, since a plan may be of edits that are not committed yet.
import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Repository } from '../../git/repository.ts';
import { workingBlobs } from '../../git/trees.ts';
import type { Address } from '../../model/address.ts';
import { unique } from '../../model/json.ts';
import { once } from '../../model/memo.ts';
import { type Declared, filesOf } from '../../model/resource.ts';
import type { CommitReader } from './commits.ts';

export class WorkingTree {
  /** The documents that will be asked about. Undefined for one that has left the folder. */
  readonly documents: ReadonlyMap<Address, Declared | undefined>;
  readonly #repository: Repository;
  readonly #commits: CommitReader;

  constructor(repository: Repository, commits: CommitReader, documents: WorkingTree['documents']) {
    this.documents = documents;
    this.#repository = repository;
    this.#commits = commits;
  }

  async isAsCommitted(commit: string, document: Declared): Promise<boolean> {
    const [working, { tree }] = await Promise.all([this.#blobs(), this.#commits.folderAt(commit)]);
    return filesOf(document).every((file) => working.get(file) === tree.blobs.get(file));
  }

  /** When the newest of a document's files was written. */
  async savedAt(document: Declared): Promise<number> {
    const found = await Promise.all(
      filesOf(document).map((file) => stat(join(this.#repository.dir, file)).catch(() => undefined)),
    );
    return Math.floor(Math.max(...found.map((each) => each?.mtimeMs ?? 0)));
  }

  readonly #blobs = once(() => {
    const documents = [...this.documents.values()].flatMap((each) => each ?? []);
    // A document that was read with earlier templates may name a file that is gone.
    const files = unique(documents.flatMap(filesOf)).filter((file) => existsSync(join(this.#repository.dir, file)));
    return workingBlobs(this.#repository, files);
  });
}
