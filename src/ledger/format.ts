// A ledger commit holds two files. ledger.json has what was last applied; run.json has the claim and the unfinished
// writes, and is apart so that renewing a claim does not store the whole ledger again.
import type { Address } from '../model/address.ts';
import { canonical, isObject, type Json } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Binding, Dispute, Intent, Recorded } from '../model/record.ts';
import { parseByLine, parseObject } from './entry-lines.ts';

const LEDGER_VERSION = 1;
export const LEDGER_FILE = 'ledger.json';
export const RUN_FILE = 'run.json';

/** A new member whose name sorts between `environments` and `fields` must be made known to entry-lines.ts. */
export interface Entry extends Recorded {
  /** The file that declared it, relative to the folder. */
  readonly file?: string;
  /** That file's blob id. It is set only while the ledger holds everything that the file says. */
  readonly blob?: string;
  /** With `blob`: the blob ids, by path, of the files whose templates its document uses. */
  readonly templates?: Readonly<Record<string, string>>;
  /** Earlier versions wrote it, and nothing reads it. It goes when its entry is next recorded. */
  readonly verbatim?: string;
  /** The resources of the same kind that its document names. An edit to their files can change what it means. */
  readonly links?: readonly Address[];
  /** The commit at which it was last applied in full. */
  readonly commit?: string;
  /** While some fields are behind: by `fieldKey`, the later commit at which each of the others was last applied. */
  readonly fieldCommits?: Readonly<Record<string, string>>;
}

export interface Claim {
  readonly run: string;
  readonly host: string;
  /** Tells apart machines that share a host name. Version 0.1 did not write it. */
  readonly machine?: string;
  readonly pid: number;
  readonly expiresAt: number;
}

export interface Ledger {
  readonly provider: string;
  readonly project: string;
  /** The folder that it belongs to, from the repository's root. */
  readonly folder: string;
  /** The commit last applied. */
  readonly commit?: string;
  /** The last commit whose apply gave every resource an entry, if that is not `commit`. Their history starts there. */
  readonly lastFullCommit?: string | null;
  readonly disputes?: readonly Dispute[];
  /** By address, for the kinds whose ids the vendor chooses. */
  readonly bindings?: Readonly<Record<Address, Binding>>;
  /** The blob id of the flagplan.yaml under which the entries' blobs were read. */
  readonly config?: string;
  readonly entries: ReadonlyMap<Address, Entry>;
  readonly claim?: Claim;
  readonly unfinished: readonly Intent[];
}

export interface LedgerFiles {
  readonly ledger: string;
  readonly run: string;
}

/** Canonical JSON, with a line for each resource so that `git log -p` reads well. */
export function serialise({ entries, claim, unfinished, ...header }: Ledger, shared: boolean): LedgerFiles {
  const lines = [...entries.keys()]
    .sort()
    .map((address) => `${JSON.stringify(address)}:${asJson(entries.get(address))}`);
  const [opening, closing] = asJson({ ...header, resources: null, version: LEDGER_VERSION }).split('"resources":null');
  return {
    ledger: `${opening}"resources":{\n${lines.join(',\n')}\n}${closing}\n`,
    run: `${asJson({ claim, shared, unfinished })}\n`,
  };
}

function asJson(value: unknown): string {
  return canonical(value as Json);
}

type StoredLedger = Omit<Ledger, 'entries' | 'claim' | 'unfinished'> & {
  version: number;
  resources: Record<Address, Entry>;
};
type StoredRun = Pick<Ledger, 'claim' | 'unfinished'> & { shared: boolean };

export function parse(files: Partial<LedgerFiles>, ref: string): { ledger: Ledger; shared: boolean } {
  const unreadable = (): FlagplanError =>
    new FlagplanError(
      `${ref} does not hold a readable ledger. Reset it to an earlier commit of its own, or delete it: the next apply starts a new one.`,
    );
  const stored = parseByLine(files.ledger ?? '', unreadable) ?? parseObject(files.ledger);
  const run = parseObject(files.run);
  if (typeof stored?.version === 'number' && stored.version > LEDGER_VERSION) {
    throw new FlagplanError(
      `The ledger at ${ref} has format ${stored.version}, from a newer flagplan. Upgrade flagplan.`,
    );
  }
  if (stored?.version !== LEDGER_VERSION || !isObject(stored.resources) || !Array.isArray(run?.unfinished))
    throw unreadable();
  const { version, resources, ...header } = stored as unknown as StoredLedger;
  const { shared, claim, unfinished } = run as unknown as StoredRun;
  return { ledger: { ...header, entries: new Map(Object.entries(resources)), claim, unfinished }, shared };
}

/** Where the history of a resource with no entry starts. Undefined if it starts with the repository's. */
export function lastFullCommitOf({ commit, lastFullCommit = commit }: Ledger): string | undefined {
  return lastFullCommit ?? undefined;
}
