import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Repository } from '../../src/git/repository.ts';
import { LedgerStore } from '../../src/ledger/store.ts';
import { git, temporaryFolder } from '../support/git.ts';

const REF = 'refs/flagplan/vendor.example/demo';

const ledgerOf = (folder) => ({
  provider: 'launchdarkly',
  project: 'demo',
  folder,
  entries: new Map(),
  unfinished: [],
});

describe.each([
  { format: 'sha1', hasRemote: false },
  { format: 'sha1', hasRemote: true },
  { format: 'sha256', hasRemote: false },
])('with $format ids, remote: $hasRemote', ({ format, hasRemote }) => {
  /** A store, and the repository in which its ledger counts. */
  async function openStore() {
    const dir = temporaryFolder();
    git(dir, 'init', '-q', `--object-format=${format}`);
    const home = hasRemote ? temporaryFolder() : dir;
    if (hasRemote) {
      git(home, 'init', '-q', '--bare');
      git(dir, 'remote', 'add', 'origin', home);
    }
    const repository = await Repository.open(dir);
    return { dir, home, store: new LedgerStore(repository, { ledger: { name: 'demo' } }, 'https://vendor.example') };
  }

  test('a save adds one commit of two files, keeps any text as it is, and writes no other ref', async () => {
    const { dir, home, store } = await openStore();
    const [folder, message] = ['flägs 🚩/', 'Äpply\n\ndone\nreset refs/heads/main'];
    const first = await store.save(undefined, ledgerOf(''), 'Start');
    const second = await store.save(first, ledgerOf(folder), message);

    expect(await store.load()).toMatchObject({ tip: second, ledger: { folder } });
    expect(git(home, 'show', '--no-patch', '--format=%P %ae %ce %B', REF)).toBe(
      `${first} flagplan@localhost flagplan@localhost ${message}`,
    );
    expect(git(home, 'ls-tree', '--name-only', REF)).toBe('ledger.json\nrun.json');
    expect(git(dir, 'for-each-ref', '--format=%(refname)')).toBe(REF);
    expect(git(dir, 'fsck', '--strict', '--no-progress')).toBe('');
  });

  test('a save after anything but the tip is refused', async () => {
    const { store } = await openStore();
    const first = await store.save(undefined, ledgerOf('a/'), 'First');
    const second = await store.save(first, ledgerOf('b/'), 'Second');
    expect(await store.save(first, ledgerOf('c/'), 'Late')).toBeUndefined();
    expect(await store.save(undefined, ledgerOf('c/'), 'Later')).toBeUndefined();
    expect(await store.load()).toMatchObject({ tip: second, ledger: { folder: 'b/' } });
  });
});

describe('a full clone that lacks the chain', () => {
  const storeIn = async (dir) =>
    new LedgerStore((await Repository.open(dir))!, { ledger: { name: 'demo' } }, 'https://vendor.example');

  /** A remote whose ledger has two commits, and a repository that has neither. */
  async function newcomer() {
    const [remote, author, dir] = [temporaryFolder(), temporaryFolder(), temporaryFolder()];
    git(remote, 'init', '-q', '--bare');
    for (const each of [author, dir]) {
      git(each, 'init', '-q');
      git(each, 'remote', 'add', 'origin', remote);
    }
    const store = await storeIn(author);
    const first = await store.save(undefined, ledgerOf('a/'), 'First');
    return { remote, dir, first, second: await store.save(first, ledgerOf('b/'), 'Second') };
  }

  test('fetches only the tip and builds on it, and stays sound and not shallow', async () => {
    const { remote, dir, first, second } = await newcomer();
    const store = await storeIn(dir);
    expect(await store.load()).toMatchObject({ tip: second, ledger: { folder: 'b/' } });
    const third = await store.save(second, ledgerOf('c/'), 'Third');
    expect(await store.save(second, ledgerOf('d/'), 'Late')).toBeUndefined();

    expect(git(remote, 'rev-list', REF).split('\n')).toEqual([third, second, first]);
    expect(() => git(dir, 'cat-file', '-e', first)).toThrow();
    expect(git(dir, 'rev-parse', '--is-shallow-repository')).toBe('false');
    git(dir, 'gc', '-q');
    expect(git(dir, 'fsck', '--no-progress', '--no-dangling')).toBe('');
    git(dir, 'gc', '-q', '--prune=now');
    expect(await (await storeIn(dir)).load()).toMatchObject({ tip: third, ledger: { folder: 'c/' } });
  });

  test('fetches the whole chain from a host that will not send the tip alone', async () => {
    const { dir, first, second } = await newcomer();
    git(
      dir,
      'config',
      'remote.origin.uploadpack',
      `node ${JSON.stringify(join(import.meta.dirname, 'host-without-shallow.mjs'))}`,
    );
    expect(await (await storeIn(dir)).load()).toMatchObject({ tip: second, ledger: { folder: 'b/' } });
    expect(git(dir, 'rev-list', REF).split('\n')).toEqual([second, first]);
  });
});
