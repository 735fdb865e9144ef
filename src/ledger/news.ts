// An apply that wrote nothing adds a commit to the ledger only if it has something to tell later runs, such as a new
// conflict or a base that has moved. That the run happened, and at which commit, is seldom such a thing.
import { isResourceFile } from '../files/index.ts';
import { filesChanged, filesEdited, relation } from '../git/ancestry.ts';
import type { Repository } from '../git/repository.ts';
import { type Address, resourceOf } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { canonical, equal, type Json, own, unique } from '../model/json.ts';
import type { Intent } from '../model/record.ts';
import { type Live, revisionOf, unitsOf } from '../model/resource.ts';
import type { ResourceDiff } from '../plan/diff/resource.ts';
import { isAsRecorded } from '../plan/laws/live-has-moved.ts';
import { type Entry, lastFullCommitOf, type Ledger } from './format.ts';
import type { WritableGitContext } from './load.ts';

interface IdleRun {
  readonly git: WritableGitContext;
  readonly resources: readonly Pick<ResourceDiff, 'address' | 'live'>[];
  readonly config: Config;
  /** By path, the blob ids of the files that the run has read. */
  readonly blobs: ReadonlyMap<string, string>;
}

/** Whether a ledger is worth storing after the one that the run loaded. */
export async function isNews(ledger: Ledger, { git, resources, config, blobs }: IdleRun): Promise<boolean> {
  const { ledger: stored, repository, head } = git;
  const asCreated = resources.filter(({ address, live }) => isAsCreated(stored.entries.get(address), live));
  const next = withStoredRecords(ledger, stored, new Set(asCreated.map(({ address }) => address)));
  if (!equal(substanceOf(stored), substanceOf(next))) return true;
  const isResource = isResourceFile(config);
  const isRead = (path: string): boolean => blobs.has(path) || isResource(path);
  for (const commit of supersededCommits(stored, next)) {
    if (commit === undefined || head === undefined || !(await standsFor(commit, head, repository, isRead))) return true;
  }
  return false;
}

/**
 * True for a resource that still awaits its first targeting, and that nobody has edited since flagplan created it. The run
 * after its creation sees the vendor's defaults for the first time, but any later run can see them as well.
 */
function isAsCreated(entry: Entry | undefined, live: Live | undefined): boolean {
  if (!entry?.unborn || !live) return false;
  return unitsOf(live).every((unit) => {
    const [revision, recorded] = [revisionOf(live, unit), own(entry.revisions, unit ?? '')];
    return recorded ? isAsRecorded(revision, recorded) : revision.version === undefined;
  });
}

/** `next` with the stored records and intents of some resources. Their schedules move with time, so those are kept. */
function withStoredRecords(next: Ledger, stored: Ledger, addresses: ReadonlySet<Address>): Ledger {
  const entries = new Map(next.entries);
  for (const [address, { scheduled }] of next.entries) {
    const earlier = stored.entries.get(address);
    if (earlier && addresses.has(address)) entries.set(address, { ...earlier, scheduled });
  }
  const isTheirs = ({ address }: Intent): boolean => addresses.has(resourceOf(address));
  const unfinished = [...next.unfinished.filter((each) => !isTheirs(each)), ...stored.unfinished.filter(isTheirs)];
  return { ...next, entries, unfinished };
}

/**
 * A ledger without the commits applied, and without the runs that its intents come from. An entry also loses what
 * follows from the files: any apply works that out again before it writes.
 */
function substanceOf({ commit, lastFullCommit, entries, unfinished, ...header }: Ledger): Json {
  const recordOf = ({ commit, fieldCommits, blob, templates, verbatim, links, undoing, ...record }: Entry): Entry =>
    record;
  return {
    ...header,
    entries: Object.fromEntries([...entries].map(([address, entry]) => [address, recordOf(entry)])),
    unfinished: unfinished.map(({ mark, at, ...intent }) => canonical(intent as unknown as Json)).sort(),
  } as unknown as Json;
}

/** The applied commits that `next` replaces with another. Undefined stands for a place where `stored` has none. */
function supersededCommits(stored: Ledger, next: Ledger): (string | undefined)[] {
  const pairs = [
    [stored.commit, next.commit],
    [lastFullCommitOf(stored), lastFullCommitOf(next)],
    ...[...next.entries].flatMap(([address, { commit, fieldCommits = {} }]) => {
      const earlier = stored.entries.get(address);
      return [
        [earlier?.commit, commit],
        ...Object.entries(fieldCommits).map(([field, at]) => [earlier?.fieldCommits?.[field] ?? earlier?.commit, at]),
      ];
    }),
  ];
  return unique(pairs.filter(([before, after]) => before !== after).map(([before]) => before));
}

/**
 * True if the ledger can go on naming `applied` in the place of `head`. It is not enough that both have the same files.
 * If a commit between them made a change and another undid it, a late run at the first must still count as outdated.
 */
async function standsFor(
  applied: string,
  head: string,
  repository: Repository,
  isRead: (path: string) => boolean,
): Promise<boolean> {
  if ((await relation(repository, head, applied)).is !== 'ahead') return false;
  const edited = await Promise.all([filesEdited(repository, applied, head), filesChanged(repository, applied, head)]);
  return !edited.some((paths) => [...paths].some(isRead));
}
