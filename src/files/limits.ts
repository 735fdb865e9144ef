/** Far above real use, and low enough that a runaway file is refused before it exhausts time or memory. */
export const LIMITS = {
  fileBytes: 32 * 1024 * 1024,
  documentsPerFile: 50_000,
  depth: 100,
  /** Words, marks and spaces of one document. A key in a list takes up to six. */
  tokensPerDocument: 1_000_000,
  /** Values that the aliases of one file may stand for. A long text counts as several. */
  aliasedValues: 1_000_000,
  /** Values that templates and `"*"` may add to one document. */
  expandedValues: 250_000,
  /** Any number of documents may each gain this many. Beyond that, the users of one template share the next limit. */
  expansionAllowance: 2000,
  excessPerTemplate: 1_000_000,
  templateDepth: 20,
  /** Of one document's faults, so many are shown. */
  problemsShown: 200,
} as const;

export const TOO_LARGE = `The file is larger than ${LIMITS.fileBytes / 1024 / 1024} MiB.`;
