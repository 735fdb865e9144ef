import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { remoteBranch, remoteCommit } from '../../src/git/remote.ts';
import { Repository } from '../../src/git/repository.ts';
import { flag } from '../support/documents.ts';
import { git, temporaryFolder } from '../support/git.ts';
import { createProject, statuses } from '../support/project.ts';

/** An empty repository, and its remote with one commit on `branch`. */
async function cloneOf(branch, settings = {}) {
  const [origin, dir] = [temporaryFolder(), temporaryFolder()];
  git(origin, 'init', '-q', '-b', branch);
  git(origin, 'commit', '--allow-empty', '-m', 'First');
  git(dir, 'init', '-q');
  for (const [name, value] of Object.entries({ 'remote.origin.url': origin, ...settings }))
    git(dir, 'config', name, value);
  return { origin, dir, tip: git(origin, 'rev-parse', 'HEAD'), repository: (await Repository.open(dir))! };
}

test.each([
  ['trunk', 2],
  ['trunk', 0],
  ['huvudgrenen-å', 2],
])('finds the branch %s over protocol %i, and downloads nothing', async (name, version) => {
  const { dir, tip, repository } = await cloneOf(name, { 'protocol.version': version });
  expect(await remoteBranch(repository, 'origin', undefined)).toEqual({ name, tip });
  expect(await remoteBranch(repository, 'origin', name)).toEqual({ name, tip });
  expect(await remoteBranch(repository, 'origin', 'other')).toEqual({ name: 'other' });
  expect([git(dir, 'for-each-ref'), git(dir, 'count-objects')]).toEqual(['', '0 objects, 0 kilobytes']);
});

test('takes no other ref for the one that is asked for', async () => {
  const { origin, repository } = await cloneOf('main');
  for (const ref of ['refs/flagplan/demo-2', 'refs/heads/refs/flagplan/demo']) git(origin, 'update-ref', ref, 'HEAD');
  expect(await remoteCommit(repository, 'origin', 'refs/flagplan/demo')).toBeUndefined();
});

test("falls back on master when the remote's HEAD names a branch that was never pushed", async () => {
  const { origin, tip, repository } = await cloneOf('master');
  git(origin, 'symbolic-ref', 'HEAD', 'refs/heads/main');
  expect(await remoteBranch(repository, 'origin', undefined)).toEqual({ name: 'master', tip });
});

test('a remote that cannot be reached is an error, not a missing ref', async () => {
  const { repository } = await cloneOf('main', { 'remote.origin.url': join(temporaryFolder(), 'gone') });
  await expect(remoteCommit(repository, 'origin', 'refs/heads/main')).rejects.toThrow(/does not appear to be a git/);
});

test("an apply downloads none of a busy repository's other refs", async () => {
  const project = await createProject({ remote: true });
  const head = project.git('rev-parse', 'HEAD');
  const pulls = Array.from({ length: 50 }, (_, index) => `${head} refs/pull/${1000 + index}/head\n`);
  writeFileSync(join(project.remote, 'packed-refs'), pulls.join(''));
  const served = join(temporaryFolder(), 'served');
  project.git('config', 'remote.origin.uploadpack', `serve() { git upload-pack "$@" | tee -a '${served}'; }; serve`);

  await project.merge({ 'a.yaml': flag('a') });
  project.commit({ 'b.yaml': flag('b'), 'c.yaml': flag('c') }, 'Add two flags (#1007)');
  expect(statuses(await project.apply())).toEqual(['flag/b: applied', 'flag/c: applied']);
  const refs = new Set(readFileSync(served, 'latin1').match(/refs\/[\w./]+/g));
  expect(refs).toEqual(new Set(['refs/heads/main', project.ledgerRef, 'refs/pull/1007/head']));
});
