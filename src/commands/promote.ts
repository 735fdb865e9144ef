import { type Promotion, promotionRewrites } from '../authoring/promote.ts';
import { loadDocuments, openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { editResources } from '../files/edit/index.ts';
import { listFiles } from '../files/index.ts';
import { type Address, addressOf, byAddress } from '../model/address.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Sentence } from '../model/sentence.ts';
import { type EditOptions, saveChecked } from './edit.ts';

export interface PromoteOptions extends CommonOptions, EditOptions, Promotion {}

export interface Promoted {
  readonly address: Address;
  /** Files, relative to the folder. Empty when the two environments already agree. */
  readonly edited: readonly string[];
  /** The segments that were brought along. */
  readonly segments: readonly Address[];
  /** What was not copied, or may not mean the same in the other environment. */
  readonly notes: readonly Sentence[];
  /** The edit, as the lines of a unified diff. */
  readonly diff: readonly string[];
}

/** Copies one environment's targeting to another, in the files only. It needs no token. */
export async function promote(options: PromoteOptions): Promise<Promoted> {
  const folder = await openFolder(options.dir);
  const paths = await listFiles(folder.dir, folder.config);
  const { declared } = await loadDocuments(folder, paths);
  const { flag, segments, notes } = promotionRewrites(options, folder.config, byAddress(declared));

  const { edits, refused } = await editResources([flag, ...segments], { ...folder, declared });
  if (refused[0]) throw new FlagplanError(`${refused[0].reason.text} Nothing was changed.`);
  return {
    address: addressOf(flag.declared),
    segments: segments.map((each) => addressOf(each.declared)),
    notes,
    ...(await saveChecked(edits, folder, paths, options)),
  };
}
