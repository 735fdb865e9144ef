import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { Repository } from '../../src/git/repository.ts';
import { CommitTree } from '../../src/git/trees.ts';
import { git, temporaryFolder } from '../support/git.ts';

const FILES = {
  'outside.yaml': 'outside',
  'flags/a b\té.yaml': 'spaces',
  'flags/empty.yaml': '',
  'flags/deep/er/large.yaml': 'x\n'.repeat(200_000),
};

test.each(['sha1', 'sha256'])("a commit's folder is read whole in a %s repository", async (format) => {
  const root = temporaryFolder();
  git(root, 'init', '-q', `--object-format=${format}`);
  git(root, 'commit', '--allow-empty', '-m', 'Before the folder');
  for (const [path, text] of Object.entries(FILES)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  symlinkSync('../a b\té.yaml', join(root, 'flags/deep/link.yaml'));
  git(root, 'add', '-A');
  git(root, 'update-index', '--add', '--cacheinfo', `160000,${git(root, 'rev-parse', 'HEAD')},flags/submodule`);
  git(root, 'commit', '-m', 'Add the folder');
  const repository = (await Repository.open(join(root, 'flags')))!;

  const tree = await CommitTree.open(repository, 'HEAD');
  const read = async (path) => [path, Buffer.from(await tree.read(path)).toString()];
  expect(Object.fromEntries(await Promise.all([...tree.blobs.keys()].map(read)))).toEqual({
    'a b\té.yaml': 'spaces',
    'empty.yaml': '',
    'deep/er/large.yaml': FILES['flags/deep/er/large.yaml'],
    'deep/link.yaml': 'spaces',
  });
  expect((await CommitTree.open(repository, 'HEAD~1')).blobs.size).toBe(0);
  await expect(CommitTree.open(repository, 'no-such-commit')).rejects.toThrow('is not in this clone');
});

test('objects are found after they appear, and after a name that git gave up on', async () => {
  const root = temporaryFolder();
  git(root, 'init', '-q');
  const repository = (await Repository.open(root))!;
  expect(await repository.object('HEAD')).toBeUndefined();
  git(root, 'commit', '--allow-empty', '-m', 'First');
  const id = git(root, 'rev-parse', 'HEAD');

  expect(await repository.object('HEAD\nHEAD')).toBeUndefined();
  expect(await repository.object('HEAD')).toMatchObject({ id });
  await expect(repository.object('HEAD:../outside')).rejects.toThrow(/^git cat-file failed: .*outside/);
  expect(await repository.object('HEAD')).toMatchObject({ id });
});
