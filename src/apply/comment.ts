import type { Run } from '../model/audit-mark.ts';

/** The pull request that a change came from. */
export interface Origin {
  readonly title: string;
  readonly url: string;
  readonly commit: string;
}

/** The comment that a write leaves in the vendor's audit log. */
export function auditComment(run: Run, origin: Origin | undefined, mark: string): string {
  if (origin) return `${origin.title.slice(0, 200)} (${origin.url}), commit ${origin.commit} ${mark}`;
  if (run.commit === undefined) return `Applied from uncommitted files ${mark}`;
  return `Applied from ${run.recorded ? '' : 'unmerged files at '}commit ${run.commit} ${mark}`;
}
