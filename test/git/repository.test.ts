import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { relation } from '../../src/git/ancestry.ts';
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
