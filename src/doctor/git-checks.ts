// Whether git, the remote and the ledger's ref can do what an apply needs.
import { posix } from 'node:path';
import type { Folder } from '../engine/folder.ts';
import { failure, spawnGit } from '../git/process.ts';
import { remoteBranch } from '../git/remote.ts';
import { Repository } from '../git/repository.ts';
import { loadLedger } from '../ledger/load.ts';
import { PUSH_ONLY_THIS } from '../ledger/store.ts';
import { answer, type Answer, type Check } from '../model/finding.ts';
import { counted, plain, say } from '../model/sentence.ts';

const OLDEST_GIT = '2.30';
const ONLY_BRANCHES =
  'If the host takes only branches and tags, set "ledger: { ref: refs/heads/flagplan-ledger }" in flagplan.yaml.';

/** With `mayPush`, the right to push is tried for real. */
export function gitChecks(folder: Folder, origin: string, mayPush: boolean): Check[] {
  return [
    { name: 'git', tried: 'Asked git for its version', run: () => judgeVersion(folder) },
    { name: 'remote', tried: 'Asked the remote for the branch whose files count', run: () => judgeRemote(folder) },
    { name: 'ledger', tried: 'Fetched the ledger', run: () => judgeLedger(folder, origin) },
    {
      name: 'ledger-push',
      tried: mayPush
        ? "Pushed a ref beside the ledger's, and deleted it"
        : "Asked the remote for a dry run of a push to the ledger's ref",
      run: () => judgePush(folder, origin, mayPush),
    },
  ];
}

async function judgeVersion({ dir }: Folder): Promise<Answer> {
  const [version = '0'] =
    /\d+\.\d+(\.\d+)?/.exec((await spawnGit(['--version'], { cwd: dir })).stdout.toString()) ?? [];
  return version.localeCompare(OLDEST_GIT, 'en', { numeric: true }) >= 0
    ? answer('passed', `It is ${version}.`, 'That is new enough.')
    : answer('failed', `It is ${version}.`, `The ledger needs git ${OLDEST_GIT} or later. Upgrade it.`);
}

async function judgeRemote({ dir, config }: Folder): Promise<Answer> {
  const repository = await Repository.open(dir);
  if (!repository)
    return answer('failed', 'The folder is not in a git repository.', 'An apply needs one. Run "git init".');
  if (repository.remote === undefined) {
    return answer(
      'warning',
      'The repository has no remote.',
      'The ledger stays in this clone, so no one else can apply. Add a remote.',
    );
  }
  const { name, tip } = await remoteBranch(repository, repository.remote, config.branch);
  return tip === undefined
    ? answer(
        'warning',
        say`It has no branch ${name}.`,
        'Until it has, an apply records nothing. Push it, or set "branch" in flagplan.yaml.',
      )
    : answer('passed', say`It is ${name}.`, 'An apply of files on that branch is recorded in the ledger.');
}

async function judgeLedger(folder: Folder, origin: string): Promise<Answer> {
  const { store, tip, ledger } = await loadLedger(folder, origin);
  if (!store) return answer('skipped', 'There is no repository.', 'The ledger is kept in git.');
  if (tip === undefined) {
    return answer(
      'noted',
      say`There is none at ${store.ref}.`,
      'The first apply starts it. Until then, a difference is a takeover.',
    );
  }
  const saw = say`${store.ref} has ${plain(counted(ledger.entries.size, 'resource'))}`;
  return ledger.claim || ledger.unfinished.length > 0
    ? answer(
        'warning',
        say`${saw}, and an apply that has not ended.`,
        'If none is running, it died. The next apply settles what it wrote.',
      )
    : answer('passed', say`${saw}.`, 'A plan can tell a change from drift.');
}

async function judgePush(folder: Folder, origin: string, mayPush: boolean): Promise<Answer> {
  const { repository, store, tip, head } = await loadLedger(folder, origin);
  const commit = tip ?? head;
  if (!store || repository?.remote === undefined || commit === undefined) {
    return answer('skipped', 'There is no remote, or no commit.', 'Run doctor again once there is.');
  }
  const { remote } = repository;
  const push = async (refspec: string, ...options: string[]): Promise<string | undefined> => {
    const result = await repository.attempt(['push', ...PUSH_ONLY_THIS, ...options, '--', remote, refspec]);
    return result.code === 0 ? undefined : failure(['push'], result).message;
  };

  // A second branch would start the repository's CI, and would not have the ledger's protection.
  if (!mayPush || /^refs\/(heads|tags)\//.test(store.ref)) {
    const refusal = await push(`${commit}:${store.ref}`, '--dry-run');
    return refusal === undefined
      ? answer(
          'passed',
          'The remote lets this clone push.',
          "A dry run does not meet the host's own rules for that ref, so only an apply shows those.",
        )
      : answer(
          'warning',
          say`${refusal}`,
          'An apply from here would stop before its first write. A plan needs no push.',
        );
  }
  // The commit is empty, so that nothing of the user's is published.
  const identity = ['-c', 'user.name=flagplan doctor', '-c', 'user.email=flagplan@localhost'];
  const tree = await repository.run(['mktree'], { input: '' });
  const empty = await repository.run([...identity, 'commit-tree', '--no-gpg-sign', '-m', 'flagplan doctor', tree]);
  const ref = posix.join(posix.dirname(store.ref), 'flagplan-doctor-probe');
  const refusal = await push(`+${empty}:${ref}`);
  if (refusal !== undefined)
    return answer('failed', say`${refusal}`, `An apply from here would stop before its first write. ${ONLY_BRANCHES}`);
  return (await push(`:${ref}`)) === undefined
    ? answer('passed', 'The remote took it.', 'An apply can push the ledger.')
    : answer(
        'warning',
        say`The remote took it, but would not delete ${ref}.`,
        'An apply can push the ledger. Have that ref deleted.',
      );
}
