// What a search of the application's code finds. It holds places and never the code itself, so no report can quote a file.
import type { Address } from '../model/address.ts';
import type { ProviderName } from '../model/config.ts';
import type { Diagnostic } from '../model/problems.ts';
import { listed, plain, say, type Sentence } from '../model/sentence.ts';
import type { PLAN_VERSION } from './types.ts';

/** A line of the code that names a flag. */
export interface CodeReference {
  /** From the root of the repository, with forward slashes. */
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The key, or the name made from it, as the code spells it. */
  readonly name: string;
}

/** A part of the code that could not be searched, and so may name any flag. */
export interface Unsearched {
  readonly file: string;
  /** Worded to follow the file's name, as "is a submodule that is not checked out" is. */
  readonly reason: string;
}

export interface CodeSearch {
  /** By key, in the order of files and lines. A key that the code does not name has no entry. */
  readonly references: ReadonlyMap<string, readonly CodeReference[]>;
  /** How many files were searched. */
  readonly files: number;
  readonly unsearched: readonly Unsearched[];
}

export interface FlagReferences {
  readonly address: Address;
  readonly key: string;
  /** The flag's own file, from the folder of flagplan.yaml. Absent if no file declares it. */
  readonly file?: string;
  readonly archived?: boolean;
  readonly references: readonly CodeReference[];
}

export interface RefsReport extends Omit<CodeSearch, 'references'> {
  readonly version: typeof PLAN_VERSION;
  readonly provider: ProviderName;
  readonly project: string;
  /** In the order of their keys. */
  readonly flags: readonly FlagReferences[];
  readonly diagnostics: readonly Diagnostic[];
}

export function placeOf({ file, line }: CodeReference): string {
  return `${file}:${line}`;
}

export function unsearchedText({ file, reason }: Unsearched): Sentence {
  return say`${file} ${plain(reason)}`;
}

/** Why the code stands in the way of archiving a flag, if it does. */
export function useInCode(key: string, { references, unsearched }: CodeSearch): Sentence | undefined {
  const found = references.get(key);
  if (found) return say`The code names it in ${listed(found.map(placeOf), 10)}.`;
  if (unsearched.length === 0) return undefined;
  return say`Part of the code could not be searched for it: ${listed(unsearched.map(unsearchedText), 3)}.`;
}
