import { createHash } from 'node:crypto';
import type { FileTree } from './folder.ts';

/** The same tree, which can also give a digest of the files that have been read from it, whatever their order. */
export function withDigest(tree: FileTree): FileTree & { digest(): string } {
  const hashes = new Map<string, string>();
  return {
    async read(path) {
      const bytes = await tree.read(path);
      hashes.set(path, createHash('sha256').update(`${path}\0`).update(bytes).digest('hex'));
      return bytes;
    },
    digest: () =>
      createHash('sha256')
        .update([...hashes.values()].sort().join())
        .digest('hex'),
  };
}
