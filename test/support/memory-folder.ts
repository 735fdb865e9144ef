import { readFileSync, statfsSync } from 'node:fs';

const FOLDER = '/dev/shm';
const ROOM_NEEDED = 2 ** 31;

/**
 * Linux's folder in memory, where the tests' many short-lived repositories cost less than on a disk. Undefined if it is
 * small or runs no programs, as in a container.
 */
export function memoryFolder(): string | undefined {
  if (process.platform !== 'linux') return undefined;
  const mounts = readFileSync('/proc/mounts', 'utf8').split('\n');
  const mount = mounts.findLast((line) => line.includes(` ${FOLDER} `));
  if (mount === undefined || mount.includes('noexec')) return undefined;
  const { bavail, bsize } = statfsSync(FOLDER);
  return bavail * bsize >= ROOM_NEEDED ? FOLDER : undefined;
}
