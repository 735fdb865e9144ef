// Git's half of a resource's chronicle.
import { type Commit, unshallow } from '../../git/ancestry.ts';
import { Repository } from '../../git/repository.ts';
import { firstParents } from '../../git/search.ts';
import { asOf } from '../../kinds/targeting/schedule/fold.ts';
import type { Address } from '../../model/address.ts';
import type { Capabilities } from '../../model/capabilities.ts';
import { unique } from '../../model/json.ts';
import type { Declared } from '../../model/resource.ts';
import { say, type Sentence } from '../../model/sentence.ts';
import { documentEdits, milestoneEvents } from '../../plan/chronicle/document-edits.ts';
import type { FileEvent } from '../../plan/chronicle/types.ts';
import type { Folder } from '../folder.ts';
import { type CommittedEdit, DocumentTrail } from './document-trail.ts';

export interface GitHalf {
  /** Oldest first. */
  readonly events: readonly FileEvent[];
  /** The ids of the checked-out branch's commits, newest first. */
  readonly branch: readonly string[];
  /** The newest version of the document, also if it has been removed since. */
  readonly document?: Declared;
  /** Why something may be missing. */
  readonly gaps: readonly Sentence[];
}

/** `working` is the document as it is on disk. It is `unknown` while the files hold errors. */
export async function readGitHalf(
  address: Address,
  working: Declared | undefined | 'unknown',
  { dir, config }: Folder,
  vendor: Capabilities,
): Promise<GitHalf> {
  const onDisk = working === 'unknown' ? undefined : working;
  const repository = await Repository.open(dir);
  if (!repository) {
    const gaps = [say`This folder is not in a git repository, so edits to the files are not shown.`];
    return { events: [], branch: [], document: onDisk, gaps };
  }
  const { head } = repository;
  // Without a remote to ask, the commits that the clone has are still worth showing.
  if (head !== undefined) await unshallow(repository, head).catch(() => undefined);
  const trail = new DocumentTrail(address, repository, config);
  const committed = head === undefined ? undefined : await trail.documentAt(head, onDisk?.source.file);
  const edits = head === undefined ? [] : await trail.edits(head, committed);

  const now = Date.now();
  const versions = edits.toReversed().map(({ after }) => after);
  // A document that was removed and added again starts anew.
  const versionsBefore = (index: number): Declared[] =>
    versions.slice(versions.slice(0, index).lastIndexOf(undefined) + 1, index).filter((each) => each !== undefined);
  const events = edits.toReversed().flatMap((edit, index, all) => {
    const event = eventOf(edit, versionsBefore(index), vendor);
    const replacedAt = all[index + 1]?.commit.committedAt ?? now;
    return [event, ...(edit.after ? milestoneEvents(edit.after, event, replacedAt, vendor) : [])];
  });
  if (working !== 'unknown') {
    const uncommitted = documentEdits(committed, working, vendor, now, versionsBefore(versions.length));
    events.push({ at: now, edits: uncommitted, document: working && asOf(working, now) });
  }
  return {
    events: events.filter((event) => event.edits.length > 0),
    branch: head === undefined ? [] : await firstParents(repository, head),
    document: onDisk ?? committed ?? edits[0]?.before,
    gaps: (await repository.isShallow())
      ? [say`This clone is shallow and could not be deepened, so older commits are missing.`]
      : [],
  };
}

function eventOf(
  { commit, madeBy, before, after }: CommittedEdit,
  former: readonly Declared[],
  vendor: Capabilities,
): FileEvent {
  return {
    at: commit.committedAt,
    commit: commit.sha,
    actor: unique(madeBy.map(({ author }) => author)).join(', '),
    reason: pullRequestTitle(commit) ?? unique(madeBy.map(subjectOf)).join('; '),
    edits: documentEdits(before, after, vendor, commit.committedAt, former),
    document: after && asOf(after, commit.committedAt),
  };
}

function subjectOf({ message }: Commit): string {
  return message.split('\n', 1)[0] ?? '';
}

/** The subject of GitHub's merge commit says nothing, and its body holds the pull request's title. */
function pullRequestTitle({ message }: Commit): string | undefined {
  const [, number, title] = /^Merge pull request (#\d+).*\n\n(.+)/.exec(message) ?? [];
  return title && `${title} (${number})`;
}
