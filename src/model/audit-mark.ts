// Every write's audit comment ends with a mark such as `[flagplan 0a1b2c3d4e5f.9f8e7d6c.3]`: the commit, the run and
// the step. A later run looks for marks in the vendor's audit log to recognise flagplan's own writes.

/** One apply. */
export interface Run {
  readonly id: string;
  readonly commit?: string;
  /** True if the files are the merged ones. Only then does the ledger record their values. */
  readonly recorded: boolean;
}

/** The start of every mark made from a commit or, given none, from unmerged files. */
export function markStart(commit?: string): string {
  return `[flagplan ${commit?.slice(0, 12) ?? 'local'}.`;
}

/** The mark of one step of a run. */
export function markOf(run: Run, stepIndex: number): string {
  return `${markStart(run.recorded ? run.commit : undefined)}${run.id}.${stepIndex}]`;
}

/** True if an apply of merged files wrote the comment. In a request for approval, that request's own mark follows. */
export function isMarked(comment: string | undefined): boolean {
  return /\[flagplan [0-9a-f]{12}\.\w+\.\d+\](\s+\[flagplan [^\]]*\])?\s*$/.test(comment ?? '');
}

/** The start of the id of the commit that a comment's mark names. */
export function markedCommit(comment: string | undefined): string | undefined {
  return /\[flagplan ([0-9a-f]{12})\.\w+\.\d+\]/.exec(comment ?? '')?.[1];
}

/** A comment as a person would want to read it. */
export function withoutMarks(comment: string): string {
  return comment.replace(/(?:\[flagplan [^[\]]*\]\s*)+$/, '').trim();
}
