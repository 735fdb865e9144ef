import { isTurnOff, type Setting, settingRewrite } from '../authoring/set.ts';
import { type Folder, loadDocuments, openFolder, readFolder, withoutErrors } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { editResources } from '../files/edit/index.ts';
import { listFiles } from '../files/index.ts';
import { addressOf } from '../model/address.ts';
import { unique, without } from '../model/json.ts';
import { FlagplanError, isError } from '../model/problems.ts';
import type { Declared } from '../model/resource.ts';
import { listed, say } from '../model/sentence.ts';
import { PLAN_VERSION } from '../plan/types.ts';
import { type Edit, type EditOptions, saveChecked } from './edit.ts';

export interface SetOptions extends CommonOptions, EditOptions, Setting {}

/** Turns a flag on or off in one environment, or changes what it serves, in its file only. It needs no token. */
export async function set(options: SetOptions): Promise<Edit> {
  const folder = await openFolder(options.dir);
  const paths = await listFiles(folder.dir, folder.config);
  const { declared, broken } = await loadFor(options, folder, paths);
  const { rewrite, notes } = settingRewrite(options, folder.config, declared);
  if (broken.length > 0)
    notes.push(say`Other files hold errors: ${listed(broken)}. Until they are mended, an apply writes only turn-offs.`);

  const { edits, refused } = await editResources([rewrite], { ...folder, declared });
  if (refused[0])
    throw new FlagplanError(`${refused[0].reason.text} Nothing was changed.${byHand(options, rewrite.declared)}`);
  const saved = await saveChecked(edits, folder, without(paths, broken), options);
  return { version: PLAN_VERSION, address: addressOf(rewrite.declared, options.environment), notes, ...saved };
}

/** In an incident, whoever is refused needs the line to write. */
function byHand({ environment, enabled }: Setting, { source }: Declared): string {
  if (enabled === undefined) return '';
  const { file, line } = source.locate({ environment });
  return ` To turn it ${enabled ? 'on' : 'off'} yourself, write "enabled: ${enabled}" under ${environment}, at ${file}:${line}.`;
}

/** Nothing in another file holds up a turn-off. So for one, the files that hold errors are left out. */
async function loadFor(
  setting: Setting,
  folder: Folder,
  paths: readonly string[],
): Promise<{ declared: Declared[]; broken: string[] }> {
  const all = await readFolder(folder, paths);
  const broken = unique(all.diagnostics.filter(isError).flatMap(({ place }) => place?.file ?? []));
  if (broken.length > 0 && isTurnOff(setting)) {
    const rest = await loadDocuments(folder, without(paths, broken)).catch(() => undefined);
    if (rest?.declared.some((each) => [each.key, addressOf(each)].includes(setting.flag)))
      return { declared: rest.declared, broken };
  }
  return { declared: withoutErrors(all).declared, broken: [] };
}
