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
