// flagplan reads every YAML file below its folder. A repository's root usually has files that are for other tools.
import { existsSync } from 'node:fs';
import { basename, dirname, join, posix, relative } from 'node:path';
import { CONFIG_FILE, folderTree, isResourceFile, listFiles, loadConfig } from '../files/index.ts';
import { decodeText } from '../files/yaml/text.ts';
import { KINDS_AS_LISTED } from '../kinds/index.ts';
import { templateSchema } from '../kinds/template.ts';
import { testSchema } from '../kinds/test-suite.ts';
import type { Config } from '../model/config.ts';
import { folded } from '../model/cursor.ts';
import { unique } from '../model/json.ts';
import type { Diagnostic } from '../model/problems.ts';
import { listed } from '../model/sentence.ts';

export interface Narrowing {
  /** The YAML files that are not flagplan's, or that belong to another flagplan folder. */
  readonly others: readonly string[];
  /** What to list under `include`, so that none of those is read. The first is the folder for new files. */
  readonly include: readonly string[];
}

/** Undefined if every YAML file in the folder is a flagplan document. */
export async function narrowingFor(dir: string, config: Config): Promise<Narrowing | undefined> {
  const { own, others } = await sortFiles(dir, await listFiles(dir, config));
  if (others.length === 0) return undefined;

  const isFree = (folder: string): boolean => !others.some((path) => path.startsWith(`${folder}/`));
  let home = 'flags';
  for (let number = 2; !isFree(home); number++) home = `flags-${number}`;
  const places = own.map((path) => {
    const [top = path] = path.split('/');
    return isFree(top) ? top : path;
  });
  return { others, include: unique([home, ...places]) };
}

/** Warns of each file that has documents, and that neither `include` nor `exclude` names. Its tests would never run. */
export async function overlookedFiles(dir: string, config: Config): Promise<Diagnostic[]> {
  if (config.include.length === 0) return [];
  const isRead = isResourceFile(config);
  const paths = await listFiles(dir, { ...config, include: [] });
  const { own } = await sortFiles(
    dir,
    paths.filter((path) => !isRead(path)),
  );
  return own.map((file) => ({
    severity: 'warning',
    message: `This file is not read, because include in ${CONFIG_FILE} leaves it out.`,
    hint: 'Add it to include or, if that is meant, to exclude.',
    place: { file, line: 1, column: 1 },
  }));
}

async function sortFiles(dir: string, paths: readonly string[]): Promise<{ own: string[]; others: string[] }> {
  const nested = paths.filter((path) => posix.basename(path) === CONFIG_FILE).map((path) => `${posix.dirname(path)}/`);
  const [own, others]: [string[], string[]] = [[], []];
  for (const path of paths) {
    const isOwn = !nested.some((folder) => path.startsWith(folder)) && (await holdsDocuments(dir, path));
    (isOwn ? own : others).push(path);
  }
  return { own, others };
}

/** Goes by the `kind:` line alone, so that a document with a fault still counts. Kubernetes has a Role too. */
async function holdsDocuments(dir: string, path: string): Promise<boolean> {
  const bytes = await folderTree(dir)
    .read(path)
    .catch(() => new Uint8Array());
  const { text } = decodeText(bytes);
  const kind = folded(/^kind: *["']?([\w-]+)/m.exec(text)?.[1] ?? '');
  const titles = [...KINDS_AS_LISTED.map(({ codec }) => codec.schema.title), testSchema.title, templateSchema.title];
  return titles.map(folded).includes(kind) && !/^apiVersion:/m.test(text);
}

export function narrowingWarning({ others, include }: Narrowing): string {
  return `This folder has YAML that is not for it (${listed(others, 3).text}), so ${CONFIG_FILE} includes only ${listed(include, 3).text}. For a folder of its own, use --dir.`;
}

/** Warns if a flagplan folder above `dir` would read the files in it as its own. */
export async function nestingWarning(dir: string): Promise<string | undefined> {
  let exclude = '';
  for (let inner = dir; dirname(inner) !== inner && !existsSync(join(inner, '.git')); inner = dirname(inner)) {
    const outer = dirname(inner);
    exclude = posix.join(basename(inner), exclude);
    const config = existsSync(join(outer, CONFIG_FILE)) ? await loadConfig(outer).catch(() => undefined) : undefined;
    if (config && isResourceFile(config)(`${exclude}/${CONFIG_FILE}`)) {
      return `${relative('.', join(outer, CONFIG_FILE))} would read this folder's files too. Add ${exclude} to its exclude list.`;
    }
  }
  return undefined;
}
