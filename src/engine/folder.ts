import { resolve } from 'node:path';
import { type Documents, type FileTree, folderTree, listFiles, loadConfig, readDocuments } from '../files/index.ts';
import type { Config } from '../model/config.ts';
import { kindNamed } from '../kinds/index.ts';
import { InvalidFilesError, isError } from '../model/problems.ts';
import type { Declared } from '../model/resource.ts';
import { vendorNamed } from '../providers/index.ts';
import type { Vendor } from '../providers/provider.ts';
import type { CommonOptions } from './options.ts';

/** A folder with its flagplan.yaml read. */
export interface Workspace {
  readonly dir: string;
  readonly config: Config;
  readonly vendor: Vendor;
  readonly options: CommonOptions;
}

export async function openWorkspace(options: CommonOptions): Promise<Workspace> {
  const dir = resolve(options.dir ?? '.');
  const config = await loadConfig(dir);
  return { dir, config, vendor: await vendorNamed(config.provider), options };
}

/** Reads the given files, or all of them. */
export async function loadDocuments(
  workspace: Workspace,
  paths?: readonly string[],
  tree: FileTree = folderTree(workspace.dir),
): Promise<Documents> {
  const { dir, config } = workspace;
  const documents = await readDocuments(tree, paths ?? (await listFiles(dir, config)), config);
  return withoutErrors(checkedByVendor(workspace, documents));
}

/** Adds what the vendor would refuse, or has no place for. */
export function checkedByVendor({ config, vendor }: Workspace, documents: Documents): Documents {
  const diagnostics = [...documents.diagnostics, ...vendor.check(documents.declared, config)];
  const explained = (resource: Declared): boolean =>
    diagnostics.some((each) => isError(each) && each.place?.file === resource.source.file);
  for (const resource of documents.declared.filter((each) => !vendor.kinds.includes(each.kind) && !explained(each))) {
    const message = `${vendor.title} has no ${kindNamed(resource.kind).noun}.`;
    diagnostics.push({ severity: 'error', message, hint: 'Remove this document.', place: resource.source.locate() });
  }
  return { ...documents, diagnostics };
}

/** Any error stops here, so that an unreadable file never counts as a removal. What is left are warnings. */
export function withoutErrors(documents: Documents): Documents {
  if (documents.diagnostics.some(isError)) throw new InvalidFilesError(documents.diagnostics);
  return documents;
}
