// Searches the code that flagplan.yaml names for flags.
import { posix } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { CONFIG_FILE, isResourceFile, parseConfig } from '../../files/index.ts';
import type { Config } from '../../model/config.ts';
import { InvalidFilesError } from '../../model/problems.ts';
import { type Declared, filesOf } from '../../model/resource.ts';
import type { CodeReference, CodeSearch } from '../../plan/code-references.ts';
import { isMadeFromFlags } from '../marker.ts';
import { type Match, Matcher } from './matcher.ts';
import { fromRoot, isAtOrBelow, type Site, siteOf } from './paths.ts';
import { type Source, Sources } from './sources.ts';

const FILES_AT_A_STRETCH = 100;

export interface Query {
  readonly keys: readonly string[];
  /** The keys of the project's other flags. It does no harm if `keys` are among them. */
  readonly otherKeys: readonly string[];
  /** The documents that have been read. The files that they rest on, such as schemas, are not code. */
  readonly declared: Iterable<Declared>;
}

/** It throws if one of the paths does not exist, holds no file or leaves the repository. */
export async function searchCode(dir: string, config: Config, query: Query): Promise<CodeSearch> {
  const site = await siteOf(dir, config);
  const sources = new Sources(site);
  const found = await search(site, sources, await sources.fetched(await sources.list()), query);
  if (found.files === 0 && found.unsearched.length === 0) throw noCodeError(site);
  return found;
}

/** Searches only the files that have uncommitted edits, as they were before those. */
export async function searchCommitted(dir: string, config: Config, query: Query): Promise<CodeSearch> {
  const site = await siteOf(dir, config);
  const sources = new Sources(site);
  return search(site, sources, await sources.listCommitted(), query);
}

async function search(
  site: Site,
  sources: Sources,
  listed: readonly Source[],
  { keys, otherKeys, declared }: Query,
): Promise<CodeSearch> {
  const isOwn = await ownFiles(site, declared, listed, sources);
  const matcher = new Matcher(keys, otherKeys);
  const references = new Map<string, CodeReference[]>();
  let files = 0;
  for (const [index, source] of listed.entries()) {
    // Files are read synchronously, and an apply may have requests under way.
    if (index % FILES_AT_A_STRETCH === 0) await setImmediate();
    const text = isOwn(source.file) ? undefined : await sources.textOf(source);
    if (text === undefined || isMadeFromFlags(text)) continue;
    files += 1;
    for (const { key, name, line, column } of withLines(matcher.find(text, source.file), text)) {
      const found = references.get(key) ?? [];
      const last = found.at(-1);
      if (last?.file !== source.file || last.line !== line) found.push({ file: source.file, line, column, name });
      references.set(key, found);
    }
  }
  return { references, files, unsearched: sources.unsearched };
}

/** Throws as a search would for a path that does not exist or leaves the repository. It reads no file. */
export async function checkPaths(dir: string, config: Config): Promise<void> {
  await new Sources(await siteOf(dir, config)).checkPaths();
}

function noCodeError({ config }: Site): InvalidFilesError {
  const message = "The code paths hold only flagplan's own files and binary ones.";
  const hint = "Name the application's folders, from the folder of flagplan.yaml.";
  return new InvalidFilesError([{ severity: 'error', message, hint, place: config.locate(['code', 'paths']) }]);
}

/** Tells the files of this flagplan folder, and of any other that stands among the code. */
async function ownFiles(
  site: Site,
  declared: Iterable<Declared>,
  listed: readonly Source[],
  sources: Sources,
): Promise<(file: string) => boolean> {
  const folder = fromRoot(site, site.dir) ?? '';
  const tests = [filesOfFolder(folder, site.config, [...declared].flatMap(filesOf))];
  for (const source of listed.filter(({ file }) => posix.basename(file) === CONFIG_FILE)) {
    const config = configIn((await sources.textOf(source)) ?? '');
    if (config) tests.push(filesOfFolder(posix.dirname(source.file).replace(/^\.$/, ''), config, []));
  }
  return (file) => tests.some((test) => test(file));
}

/** Another folder's invalid config is not this run's concern. Its files are then searched like any others. */
function configIn(text: string): Config | undefined {
  try {
    return parseConfig(Buffer.from(text));
  } catch {
    return undefined;
  }
}

function filesOfFolder(folder: string, config: Config, attachments: readonly string[]): (file: string) => boolean {
  const named = new Set([CONFIG_FILE, config.impact.contexts, ...attachments]);
  const holdsDocuments = isResourceFile(config);
  return (file) => {
    if (!isAtOrBelow(folder, file)) return false;
    const path = file.slice(folder ? folder.length + 1 : 0);
    return named.has(path) || path.startsWith('.flagplan/') || holdsDocuments(path);
  };
}

/** Gives each match its line and column, in one pass over the text. */
function withLines(matches: readonly Match[], text: string): (Match & Pick<CodeReference, 'line' | 'column'>)[] {
  if (matches.length === 0) return [];
  const endings = /\r\n?|\n/g;
  let [line, lineStart, next] = [1, 0, endings.exec(text)];
  return matches.map((match) => {
    for (; next && next.index < match.offset; next = endings.exec(text))
      [line, lineStart] = [line + 1, endings.lastIndex];
    return { ...match, line, column: match.offset - lineStart + 1 };
  });
}
