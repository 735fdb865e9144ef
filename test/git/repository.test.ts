import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { filesEdited, relation } from '../../src/git/ancestry.ts';
import { Repository } from '../../src/git/repository.ts';
import { git, temporaryFolder } from '../support/git.ts';

function emptyRepository() {
  const dir = temporaryFolder();
  git(dir, 'init', '-q');
  return dir;
}

function commit(dir, message) {
  git(dir, 'commit', '--allow-empty', '-m', message);
  return git(dir, 'rev-parse', 'HEAD');
}

describe('opening', () => {
  test('finds the root, the folder and HEAD, which is absent before the first commit', async () => {
    const root = emptyRepository();
    const dir = join(root, 'é dir');
    mkdirSync(dir);
    expect(await Repository.open(root)).toMatchObject({ root, prefix: '', head: undefined });
    expect(await Repository.open(dir)).toMatchObject({ root, prefix: 'é dir/', head: undefined });
    const head = commit(root, 'First');
    expect(await Repository.open(root)).toMatchObject({ root, prefix: '', head });
    expect(await Repository.open(dir)).toMatchObject({ root, prefix: 'é dir/', head });
  });

  test('prefers origin to the first remote', async () => {
    const dir = emptyRepository();
    git(dir, 'remote', 'add', 'my.fork', temporaryFolder());
    expect((await Repository.open(dir))?.remote).toBe('my.fork');
    git(dir, 'remote', 'add', 'origin', temporaryFolder());
    expect((await Repository.open(dir))?.remote).toBe('origin');
  });

  test('tells a folder outside git from a repository that it cannot use', async () => {
    const dir = temporaryFolder();
    expect(await Repository.open(dir)).toBeUndefined();
    await expect(Repository.open(join(dir, 'missing'))).rejects.toThrow(/^git \S+ failed: .*missing/);
    git(dir, 'init', '-q', '--bare');
    await expect(Repository.open(dir)).rejects.toThrow(/^git rev-parse failed: .*work tree/);
  });

  test('says so when git is not installed', async () => {
    const dir = emptyRepository();
    vi.stubEnv('PATH', temporaryFolder());
    onTestFinished(() => void vi.unstubAllEnvs());
    await expect(Repository.open(dir)).rejects.toThrow('flagplan needs git, and it is not on the PATH.');
  });
});

test("a command that fails before it has read its input gives git's reason", async () => {
  const repository = await Repository.open(emptyRepository());
  const input = 'x'.repeat(4_000_000);
  await expect(repository!.run(['cat-file', '--no-such-option'], { input })).rejects.toThrow(/unknown option/);
});

test('a shallow clone fetches what it needs to tell how two commits stand', async () => {
  const origin = emptyRepository();
  const [first, second] = [commit(origin, 'First'), commit(origin, 'Second')];
  git(origin, 'switch', '-qc', 'side', first);
  const side = commit(origin, 'Side');
  const dir = temporaryFolder();
  git(dir, 'clone', '-q', '--depth=1', '--branch=main', `file://${origin}`, '.');
  const repository = (await Repository.open(dir))!;

  expect(await relation(repository, second, 'f'.repeat(40))).toEqual({ is: 'unknown' });
  expect(await relation(repository, second, first)).toEqual({ is: 'ahead' });
  expect(await relation(repository, first, second)).toEqual({ is: 'behind' });
  expect(await relation(repository, second, side)).toEqual({ is: 'diverged', base: first });
});

test('a shallow clone is deepened no further than it takes to see that two commits have diverged', async () => {
  const origin = emptyRepository();
  const commits = Array.from(
    { length: 60 },
    (_, index) => `commit refs/heads/main\ncommitter A <a@example.com> ${index + 1} +0000\ndata 0\n`,
  );
  execFileSync('git', ['fast-import', '--quiet'], { cwd: origin, input: commits.join('\n') });
  const [main, fork] = git(origin, 'rev-parse', 'main', 'main~2').split('\n');
  git(origin, 'switch', '-qc', 'side', fork);
  const side = commit(origin, 'Side');
  const dir = temporaryFolder();
  git(dir, 'clone', '-q', '--depth=1', '--branch=main', `file://${origin}`, '.');

  expect(await relation((await Repository.open(dir))!, main, side)).toEqual({ is: 'diverged', base: fork });
  expect(Number(git(dir, 'rev-list', '--count', main))).toBeLessThan(60);
});

test("the edited files are the folder's own, with those that a branch edited and restored, and none that a merge only took in", async () => {
  const root = emptyRepository();
  mkdirSync(join(root, 'flags'));
  const edit = (path, text) => (writeFileSync(join(root, path), text), git(root, 'add', '-A'), commit(root, 'Edit'));
  const fork = edit('flags/é.yaml', 'one');
  const applied = edit('flags/applied.yaml', 'one');
  git(root, 'switch', '-qc', 'side', fork);
  for (const text of ['two', 'one']) edit('flags/é.yaml', text);
  edit('app.txt', 'one');
  git(root, 'merge', '-q', '--no-edit', 'main');

  const repository = (await Repository.open(join(root, 'flags')))!;
  expect(await filesEdited(repository, applied, repository.head!)).toEqual(new Set(['é.yaml']));
});
