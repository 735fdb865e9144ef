// Asks the remote where a ref stands now, at the cost of that one ref.
import { FETCH_QUIETLY, type Repository } from './repository.ts';

interface RemoteRef {
  readonly commit: string;
  /** The ref that a symbolic ref, such as HEAD, points to. */
  readonly target?: string;
}

/** The commit that a ref names at the remote, or undefined if there is no such ref. A failure throws. */
export async function remoteCommit(repository: Repository, remote: string, ref: string): Promise<string | undefined> {
  return (await lookUp(repository, remote, ref))?.commit;
}

export interface Branch {
  readonly name: string;
  /** Absent when the remote does not have it. */
  readonly tip?: string;
}

/** The named branch or, given none, the remote's default branch. */
export async function remoteBranch(repository: Repository, remote: string, name: string | undefined): Promise<Branch> {
  const head = name === undefined ? await lookUp(repository, remote, 'HEAD') : undefined;
  if (head?.target !== undefined) return { name: head.target.replace(/^refs\/heads\//, ''), tip: head.commit };
  // A bare repository's HEAD often names a branch that was never pushed.
  for (const candidate of name === undefined ? ['main', 'master'] : [name]) {
    const tip = await remoteCommit(repository, remote, `refs/heads/${candidate}`);
    if (tip !== undefined) return { name: candidate, tip };
  }
  return { name: name ?? 'main' };
}

/** Undefined if there is no remote, or it cannot be reached, or it has no branch yet. */
export async function defaultBranchAtRemote(repository: Repository): Promise<string | undefined> {
  if (repository.remote === undefined) return undefined;
  const branch = await remoteBranch(repository, repository.remote, undefined).catch(() => undefined);
  return branch?.tip === undefined ? undefined : branch.name;
}

/**
 * `git ls-remote` downloads every ref and filters them afterwards, and a busy repository has tens of thousands.
 * `git fetch` has the server do the filtering. So this runs a fetch that excludes the very ref that it names, which
 * downloads and changes nothing, and reads the server's answer from git's trace of the conversation.
 */
async function lookUp(repository: Repository, remote: string, ref: string): Promise<RemoteRef | undefined> {
  const fetchNothing = ['fetch', ...FETCH_QUIETLY, '--dry-run', '--', remote, ref, `^${ref}`];
  const { stderr } = await repository.attempt(fetchNothing, { env: { GIT_TRACE_PACKET: '2' } });
  for (const [, commit = '', name, target] of stderr.matchAll(/< ([\da-f]{40,64}) (\S+)(?: symref-target:(\S+))?$/gm)) {
    // The trace writes the bytes outside ASCII as escapes, so such a target has to be asked for in the usual way.
    if (name === ref && !target?.includes('\\')) return { commit, target };
  }
  if (stderr.includes(`couldn't find remote ref ${ref}\n`)) return undefined;
  return lookUpAmongAll(repository, remote, ref);
}

/** The slow way, for when the trace has no answer. It also gives git's own reason if the remote cannot be reached. */
async function lookUpAmongAll(repository: Repository, remote: string, ref: string): Promise<RemoteRef | undefined> {
  const listing = await repository.run(['ls-remote', '--symref', '--', remote, ref]);
  const values = listing.split('\n').flatMap((line) => (line.endsWith(`\t${ref}`) ? line.split('\t', 1) : []));
  const commit = values.find((value) => !value.startsWith('ref: '));
  const target = values.find((value) => value.startsWith('ref: '))?.slice('ref: '.length);
  return commit === undefined ? undefined : { commit, target };
}
