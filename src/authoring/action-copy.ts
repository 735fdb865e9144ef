// A copy of the bundled Action inside the user's repository. The workflows hand it the vendor's token, so it comes from
// the package that the user installed, and no one else can change it.
import { existsSync } from 'node:fs';
import { lstat, mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { schemaFolder } from '../files/schema/folder.ts';
import { readerVersion } from '../files/version.ts';
import { ACTION_COPY } from '../github/workflows.ts';
import { FlagplanError } from '../model/problems.ts';

/** npm leaves git's own files out of a package, so the bundle cannot carry these. */
const GIT_FILES = {
  '.gitattributes': '* -text linguist-vendored\n',
  '.gitignore': "# Every file is needed, whatever the repository's other rules say.\n!*\n",
};

export type CopyState =
  /** A `foreign` folder holds something other than flagplan's Action. */
  | { readonly state: 'missing' | 'foreign' }
  /** A copy that `differs` is of an older version, or was edited. */
  | { readonly state: 'current' | 'differs' | 'newer'; readonly version: string };

/** How the repository's copy stands to the Action of the flagplan that is running. */
export async function copyState(root: string): Promise<CopyState> {
  const folder = join(root, ACTION_COPY);
  const stats = await lstat(folder).catch(() => undefined);
  if (!stats) return { state: 'missing' };
  if (!stats.isDirectory()) return { state: 'foreign' };
  const held = await filesIn(folder);
  if (held.size === 0) return { state: 'missing' };
  const version = versionIn(held.get('package.json'));
  if (version === undefined) return { state: 'foreign' };
  if (isNewer(version, readerVersion())) return { state: 'newer', version };
  const isCurrent = [...(await bundledFiles())].every(([path, bytes]) => held.get(path)?.equals(bytes));
  return { state: isCurrent ? 'current' : 'differs', version };
}

/** Writes the copy, over an earlier one. A file that the user added to the folder stays. */
export async function writeCopy(root: string): Promise<void> {
  for (const [path, bytes] of await bundledFiles()) {
    const file = join(root, ACTION_COPY, path);
    await mkdir(dirname(file), { recursive: true });
    // Writing to a link would change the file that it points at.
    await rm(file, { force: true });
    await writeFile(file, bytes);
  }
}

async function bundledFiles(): Promise<Map<string, Buffer>> {
  const folder = fileURLToPath(new URL('../dist/bundle', schemaFolder()));
  if (!existsSync(folder)) throw new FlagplanError("flagplan's bundled Action is missing. Install flagplan again.");
  const gitFiles = Object.entries(GIT_FILES).map(([path, text]) => [path, Buffer.from(text)] as const);
  return new Map([...(await filesIn(folder)), ...gitFiles]);
}

async function filesIn(folder: string): Promise<Map<string, Buffer>> {
  const entries = await readdir(folder, { recursive: true, withFileTypes: true });
  const paths = entries.filter((entry) => entry.isFile()).map(({ parentPath, name }) => join(parentPath, name));
  return new Map(await Promise.all(paths.map(async (path) => [relative(folder, path), await readFile(path)] as const)));
}

function versionIn(manifest: Buffer | undefined): string | undefined {
  try {
    const { name, version } = JSON.parse(String(manifest)) as { name?: unknown; version?: unknown };
    return name === 'flagplan' && typeof version === 'string' ? version : undefined;
  } catch {
    return undefined;
  }
}

/** A pre-release counts as its release. */
function isNewer(version: string, than: string): boolean {
  const release = (text: string): string => text.replace(/[-+].*/, '');
  return release(version).localeCompare(release(than), 'en', { numeric: true }) > 0;
}
