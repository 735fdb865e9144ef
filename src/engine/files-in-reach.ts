// A plan under `since` is about a few edits, and parses only the files that those can reach. The ledger tells which
// files were applied as they are now, and how they are linked. Nothing that it records is taken for a document.
import { CONFIG_FILE, type DocumentReader } from '../files/index.ts';
import { KINDS, linksOf } from '../kinds/index.ts';
import type { Entry, Ledger } from '../ledger/format.ts';
import { type Address, addressOf, type Identity } from '../model/address.ts';
import { groupBy } from '../model/json.ts';

type Blobs = ReadonlyMap<string, string>;

/** By file: its entries in the ledger. */
type AppliedFiles = ReadonlyMap<string, readonly Entry[]>;

const VOCABULARY = new Set(KINDS.flatMap((kind) => (kind.lacksFile === undefined ? [] : kind.name)));

/** The files that have the recorded blob id in every one of `trees`, as their templates' files do. */
export function appliedFiles({ entries, config }: Ledger, trees: readonly Blobs[]): AppliedFiles {
  const isCurrent = (file: string, blob: string | undefined): boolean =>
    blob !== undefined && trees.every((tree) => tree.get(file) === blob);
  if (!isCurrent(CONFIG_FILE, config)) return new Map();
  const isApplied = ({ file = '', blob, templates = {} }: Entry): boolean =>
    isCurrent(file, blob) && Object.entries(templates).every(([path, id]) => isCurrent(path, id));
  return new Map([...groupBy(presentIn(entries), ({ file = '' }) => file)].filter(([, own]) => own.every(isApplied)));
}

/**
 * Those of `paths` that are not applied, and the applied ones that must be checked together with them: a file that is
 * linked to one by a prerequisite or a nested segment, or that may declare the same key.
 */
export async function filesInReach(
  reader: DocumentReader,
  paths: readonly string[],
  applied: AppliedFiles,
  { entries }: Ledger,
): Promise<readonly string[]> {
  const isApplied = (entry: Entry | undefined): boolean => !entry?.removed && applied.has(entry?.file ?? '');
  if (presentIn(entries).some((entry) => isVocabulary(entry) && !isApplied(entry))) return paths;

  const skipped = new Set(applied.keys());
  const appliedEntries = [...applied.values()].flat();
  // Keys that differ only in case may clash too.
  const namesakes = groupBy(appliedEntries, (entry) => addressOf(entry).toLowerCase());
  /** Stops skipping the files of these resources, and of all that those link to. True if any was being skipped. */
  const reach = (addresses: readonly Address[]): boolean => {
    const count = skipped.size;
    const wanted = new Set(addresses);
    // A Set's iterator also visits items that are added during the loop.
    for (const address of wanted) {
      for (const { file = '' } of namesakes.get(address.toLowerCase()) ?? []) {
        if (!skipped.delete(file)) continue;
        for (const link of applied.get(file)?.flatMap(({ links = [] }) => links) ?? []) wanted.add(link);
      }
    }
    return skipped.size < count;
  };

  const needsEdited = ({ links = [] }: Entry): boolean => links.some((link) => !isApplied(entries.get(link)));
  reach(appliedEntries.filter((entry) => isVocabulary(entry) || needsEdited(entry)).map((entry) => addressOf(entry)));
  for (;;) {
    const reached = paths.filter((path) => !skipped.has(path));
    const { declared } = await reader.read(reached);
    if (declared.some((each) => isVocabulary(each) && !applied.has(each.source.file))) return paths;
    if (!reach(declared.flatMap((each) => [addressOf(each), ...linksOf(each)]))) return reached;
  }
}

/** True for an attribute or a context kind. Every rule is checked against those, so an edit to one reaches all files. */
function isVocabulary({ kind }: Identity): boolean {
  return VOCABULARY.has(kind);
}

function presentIn(entries: Ledger['entries']): Entry[] {
  return [...entries.values()].filter(({ removed }) => !removed);
}
