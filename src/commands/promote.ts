import { structuredPatch } from 'diff';
import { type Promotion, promotionRewrites } from '../authoring/promote.ts';
import { assertValidAfter, loadDocuments, openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { editResources } from '../files/edit/index.ts';
import type { FileChange } from '../files/file-edits.ts';
import { listFiles } from '../files/index.ts';
import { type Address, addressOf, byAddress } from '../model/address.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Sentence } from '../model/sentence.ts';

export interface PromoteOptions extends CommonOptions, Promotion {
  /** Work out the edit without saving it. */
  readonly dryRun?: boolean;
}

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
  const changes = edits.changes();
  await assertValidAfter(edits, folder, paths);
  if (!options.dryRun) await edits.save();
  return {
    address: addressOf(flag.declared),
    edited: changes.map(({ path }) => path),
    segments: segments.map((each) => addressOf(each.declared)),
    notes,
    diff: changes.flatMap(diffOf),
  };
}

function diffOf({ path, before = '', after = '' }: FileChange): string[] {
  const { hunks } = structuredPatch(path, path, before, after, undefined, undefined, { context: 3 });
  return [
    `--- a/${path}`,
    `+++ b/${path}`,
    ...hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
      `@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`,
      ...lines,
    ]),
  ];
}
