// The file in which a drift pull request lists its own edits. plan/laws/drift-is-a-record.ts says what it is for.
import type { Commit } from '../../git/ancestry.ts';
import type { Repository } from '../../git/repository.ts';
import { kindNamed } from '../../kinds/index.ts';
import { asOf, momentsOf } from '../../kinds/targeting/schedule/fold.ts';
import { parseAddress } from '../../model/address.ts';
import type { Config } from '../../model/config.ts';
import { isList, isObject, unique } from '../../model/json.ts';
import { digestsOf, digestsOfCopies } from '../../plan/laws/drift-is-a-record.ts';
import { CommitReader } from './commits.ts';

export const DRIFT_RECORD_FILE = '.flagplan/drift.json';
export const DRIFT_AUTHOR = { name: 'flagplan', email: '41898282+github-actions[bot]@users.noreply.github.com' };

const ABOUT =
  'Written by flagplan. It marks the edits of the last drift pull request as records, which are never applied.';

interface DriftRecord {
  /** It grows with each drift pull request, so that going back to an older file is not taken for merging one. */
  readonly sequence: number;
  readonly edits: readonly string[];
}

/** The digests of the edits that a commit records, if it merges a drift pull request. */
export async function driftRecordOf(
  { sha, parents: [parent], files }: Commit,
  commits: CommitReader,
): Promise<Set<string> | undefined> {
  if (!files.has(DRIFT_RECORD_FILE) || parent === undefined) return undefined;
  const [before, after] = [await recordAt(parent, commits), await recordAt(sha, commits)];
  return after.sequence >= before.sequence ? new Set(after.edits) : undefined;
}

/**
 * The text of the record file for a drift pull request that takes the folder from commit `base` to `tree` by editing
 * `files`. Given the tip of a branch that it adds to, it also keeps that branch's earlier edits.
 */
export async function driftRecordText(
  repository: Repository,
  config: Config,
  { base, tree, files, branch }: { base: string; tree: string; files: readonly string[]; branch?: string },
): Promise<string> {
  const commits = new CommitReader(repository, config);
  const digests: string[] = [];
  for (const file of await documentsReading(files, base, commits)) {
    const [before, after] = [(await commits.fileAt(base, file)).declared, (await commits.fileAt(tree, file)).declared];
    for (const address of unique([...before.keys(), ...after.keys()])) {
      const kind = kindNamed(parseAddress(address).kind);
      const versions = [before.get(address), after.get(address)];
      // Nobody knows which milestones will be due when it is merged, so the edits are listed as they read at each.
      const moments = momentsOf(Object.values(versions[0]?.schedules ?? {}).flatMap(({ milestones }) => milestones));
      for (const at of [-Infinity, ...moments]) {
        const [old, next] = versions.map((each) => each && asOf(each, at));
        digests.push(...digestsOf(kind, old, next), ...digestsOfCopies(kind, old, next));
      }
    }
  }
  const sequence = (await recordAt(base, commits)).sequence + 1;
  const earlier = branch === undefined ? undefined : await recordAt(branch, commits);
  const edits = unique([...(earlier?.sequence === sequence ? earlier.edits : []), ...digests]).sort();
  return `${JSON.stringify({ about: ABOUT, version: 1, sequence, edits }, undefined, 2)}\n`;
}

/** The files that hold the edited documents. An edited prompt can belong to any document, so then all are looked at. */
async function documentsReading(
  files: readonly string[],
  commit: string,
  commits: CommitReader,
): Promise<readonly string[]> {
  const { resourceFiles, tree } = await commits.folderAt(commit);
  const editsAttachment = files.some((file) => !resourceFiles.has(file) && tree.blobs.has(file));
  const documents = editsAttachment ? unique([...files, ...resourceFiles]) : files;
  await tree.preload(documents);
  return documents;
}

/** A file that is missing or was damaged records nothing, so that the commit's edits count as requests. */
async function recordAt(commit: string, commits: CommitReader): Promise<DriftRecord> {
  const { tree } = await commits.folderAt(commit);
  try {
    const stored: unknown = JSON.parse(Buffer.from(await tree.read(DRIFT_RECORD_FILE)).toString());
    if (isObject(stored) && typeof stored.sequence === 'number' && isList(stored.edits)) {
      return { sequence: stored.sequence, edits: stored.edits.filter((edit) => typeof edit === 'string') };
    }
  } catch {
    // Falls through to the empty record.
  }
  return { sequence: 0, edits: [] };
}
