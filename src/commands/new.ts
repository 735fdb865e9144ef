import { type NewFlag, newFlagDocument } from '../authoring/new.ts';
import { loadDocuments, openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { FileEdits } from '../files/file-edits.ts';
import { environmentsOf } from '../files/ignore.ts';
import { folderTree, listFiles, templatesAmong } from '../files/index.ts';
import { pathFinder } from '../files/write/paths.ts';
import { hasSchemaCopies, schemaLine } from '../files/write/schemas.ts';
import { renderDocument } from '../files/yaml/render.ts';
import { addressOf, byAddress } from '../model/address.ts';
import { isObject, type Json } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import { PLAN_VERSION } from '../plan/types.ts';
import { vendorNamed } from '../providers/index.ts';
import { type Edit, type EditOptions, saveChecked } from './edit.ts';

export interface NewFlagOptions extends CommonOptions, EditOptions, NewFlag {}

export interface NewFlagEdit extends Edit {
  /** The variation that the file gives the flag to serve while it is off. Absent if it gives none. */
  readonly offVariation?: Json;
}

/** Writes the file of a flag that is off in every environment. It needs no token. */
export async function newFlag(options: NewFlagOptions): Promise<NewFlagEdit> {
  const folder = await openFolder(options.dir);
  const { dir, config } = folder;
  const paths = await listFiles(dir, config);
  const key = options.key.replace(/^flag\//, '');
  const address = addressOf({ kind: 'flag', key });
  const existing = byAddress((await loadDocuments(folder, paths)).declared).get(address);
  if (existing) {
    throw new FlagplanError(
      `The flag "${key}" is already declared in ${existing.source.file}. Edit it there or with flagplan set, or choose another key.`,
    );
  }
  const path = pathFinder(config)('flags', key);
  if (path === undefined)
    throw new FlagplanError(`include or exclude in flagplan.yaml leaves out flags/${key}.yaml, so it was not written.`);

  const templates = templatesAmong(folderTree(dir), () => paths);
  const document = await newFlagDocument({ ...options, key }, config, await vendorNamed(config.provider), templates);
  const edits = new FileEdits(dir);
  const file = await edits.reserve(path);
  edits.set(file, (hasSchemaCopies(dir) ? schemaLine(file) : '') + renderDocument(document));
  const [block] = environmentsOf(document).map(([, each]) => each);
  const offVariation = isObject(block) ? block.offVariation : undefined;
  return {
    version: PLAN_VERSION,
    address,
    offVariation,
    notes: [],
    ...(await saveChecked(edits, folder, paths, options)),
  };
}
