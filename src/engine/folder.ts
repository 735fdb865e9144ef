import { resolve } from 'node:path';
import type { FileEdits } from '../files/file-edits.ts';
import {
  DocumentReader,
  type Documents,
  type FileTree,
  folderTree,
  isResourceFile,
  listFiles,
  loadConfig,
  templatesAmong,
  type TemplateSource,
  withRepeatsFolded,
} from '../files/index.ts';
import { kindNamed } from '../kinds/index.ts';
import type { Config } from '../model/config.ts';
import { type Diagnostic, FlagplanError, InvalidFilesError, isError, namingTemplate } from '../model/problems.ts';
import type { Declared } from '../model/resource.ts';
import { vendorNamed } from '../providers/index.ts';
import { findFolder } from './find-folder.ts';
import { checkAtEveryMoment } from './schedules.ts';
import { undeclaredNames } from './undeclared.ts';

/** A folder with its flagplan.yaml read. */
export interface Folder {
  readonly dir: string;
  readonly config: Config;
  /** Set when it is read only for its turn-offs. */
  readonly isForTurnOffs?: boolean;
  /** Files that are expanded with other templates than the folder has now. See `Scope.earlierTemplates`. */
  readonly otherTemplates?: { readonly files: readonly string[]; readonly source: TemplateSource };
}

/** Without a path, it looks for the folder from the current one. */
export async function openFolder(path?: string): Promise<Folder> {
  const dir = path === undefined ? await findFolder() : resolve(path);
  return { dir, config: await loadConfig(dir) };
}

/** A reader for some or all of the folder's files. It finds templates in all of them. */
export function readerOf(
  { dir, config, isForTurnOffs, otherTemplates }: Folder,
  tree: FileTree = folderTree(dir),
): DocumentReader {
  const current = templatesAmong(tree, () => listFiles(dir, config));
  const templates: TemplateSource = (usedIn = '') =>
    otherTemplates?.files.includes(usedIn) ? otherTemplates.source() : current();
  return new DocumentReader(tree, config, templates, Date.now(), isForTurnOffs);
}

/** Reads the given files, or all of them. Their errors are among the diagnostics. */
export async function readFolder(folder: Folder, paths?: readonly string[], tree?: FileTree): Promise<Documents> {
  const documents = await readerOf(folder, tree).read(paths ?? (await listFiles(folder.dir, folder.config)));
  return withVendorChecks(documents, folder.config);
}

/** Reads the given files, or all of them. It throws if they hold an error. */
export async function loadDocuments(folder: Folder, paths?: readonly string[], tree?: FileTree): Promise<Documents> {
  return withoutErrors(await readFolder(folder, paths, tree));
}

/** Adds diagnostics for what the config's vendor would refuse or cannot store. It sends no request. */
export async function withVendorChecks(documents: Documents, config: Config): Promise<Documents> {
  const vendor = await vendorNamed(config.provider);
  // A document with an error is not among the declared ones, and its name would seem to have no file.
  const undeclared = undeclaredNames(documents.diagnostics.some(isError) ? [] : documents.declared, config);
  const check = (some: readonly Declared[]): Diagnostic[] => [...vendor.check(some, config), ...undeclared(some)];
  const diagnostics = [
    ...config.warnings,
    ...documents.diagnostics,
    ...checkAtEveryMoment(documents.declared, check).map(namingTemplate),
  ];
  const hasError = (resource: Declared): boolean =>
    diagnostics.some((each) => isError(each) && each.place?.file === resource.source.file);
  for (const resource of documents.declared.filter((each) => !vendor.kinds.includes(each.kind) && !hasError(each))) {
    const message = `${vendor.title} has no ${kindNamed(resource.kind).noun}.`;
    diagnostics.push({ severity: 'error', message, hint: 'Remove this document.', place: resource.source.locate() });
  }
  return { ...documents, diagnostics };
}

/** Throws if there is any error, so that an unreadable file is never taken for a removed one. Warnings pass. */
export function withoutErrors(documents: Documents): Documents {
  if (documents.diagnostics.some(isError)) throw new InvalidFilesError(withRepeatsFolded(documents.diagnostics));
  return documents;
}

/** Throws if the folder would be invalid once the edits are saved. `paths` are its resource files before the edits. */
export async function assertValidAfter(edits: FileEdits, folder: Folder, paths: readonly string[]): Promise<void> {
  const changes = edits.changes();
  if (changes.length === 0) return;
  const deleted = new Set(changes.flatMap(({ path, after }) => (after === undefined ? [path] : [])));
  const added = changes.flatMap(({ path, before }) => (before === undefined ? [path] : []));
  const remaining = [...paths.filter((path) => !deleted.has(path)), ...added.filter(isResourceFile(folder.config))];
  await loadDocuments(folder, remaining, edits).catch((error: unknown) => {
    if (!(error instanceof InvalidFilesError)) throw error;
    const faults = error.diagnostics
      .filter(isError)
      .map(({ place, message, hint = '' }) =>
        `${place ? `${place.file}:${place.line}: ` : ''}${message} ${hint}`.trim(),
      );
    throw new FlagplanError(`The files would no longer be valid, so none was changed. ${faults.join(' ')}`);
  });
}
