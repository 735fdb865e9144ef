import { editAiTargeting } from '../ai/backing-flag.ts';
import { prepareRequestedEdit } from '../ai/variation-edits.ts';
import { editByInstructions } from '../flags/edit.ts';
import { saveFlag } from '../flags/save.ts';
import type { Context } from '../http/call.ts';
import { invalid, refusalOf } from '../http/errors.ts';
import type { Fields } from '../http/input.ts';
import type { Place } from '../segments/document.ts';
import { editSegmentByInstructions } from '../segments/edit.ts';
import { saveSegment } from '../segments/save.ts';
import type { Account } from '../state/account.ts';
import type { Subject } from '../state/references.ts';

// Instructions that were put aside, in an approval request or a schedule, meet their resource as it is now.

export function placeOfSubject(account: Account, subject: Subject): Place {
  const project = account.projects.get(subject.project) ?? invalid(`Unknown project key ${subject.project}`);
  const environment =
    project.environments.get(subject.environment) ?? invalid(`Unknown environment key ${subject.environment}`);
  return { project, environment };
}

/** Refuses instructions that would fail. Otherwise returns the function that stores their outcome. */
export function prepareChange(
  context: Context,
  subject: Subject,
  instructions: Fields[],
  comment?: string,
): () => void {
  const place = placeOfSubject(context.account, subject);
  const { project, environment } = place;
  const { kind, key } = subject;
  const patch = { instructions, comment, environmentKey: environment.key };

  if (kind === 'segment') {
    const segment = environment.segments.get(key) ?? invalid(`Unknown segment key ${key}`);
    const edit = editSegmentByInstructions(place, segment, patch);
    return () => void saveSegment(context, place, edit);
  }
  const flag = project.flags.get(key) ?? invalid(`Unknown ${kind} key ${key}`);
  const variationEdit = kind === 'aiconfig' && prepareRequestedEdit(context, project, key, instructions, comment);
  if (variationEdit) return variationEdit;
  const edit =
    kind === 'flag' ? editByInstructions(context, project, flag, patch) : editAiTargeting(context, project, key, patch);
  return () => void saveFlag(context, project, edit);
}

export function conflictsOf(context: Context, subject: Subject, instructions: Fields[]): object[] {
  const failureOfFirst = (count: number): string | undefined =>
    refusalOf(() => prepareChange(context, subject, instructions.slice(0, count)));
  const reason = failureOfFirst(instructions.length);
  if (reason === undefined) return [];
  return [{ instruction: instructions.find((_, index) => failureOfFirst(index + 1) === reason)?.raw, reason }];
}

/** Records something done to a waiting change, which is no change to the resource itself. */
export function auditPending(context: Context, subject: Subject, action: string, verb: string, comment?: string): void {
  const project = context.account.projects.get(subject.project);
  const resources =
    subject.kind === 'segment' ? project?.environments.get(subject.environment)?.segments : project?.flags;
  const name = resources?.get(subject.key)?.name ?? subject.key;
  context.account.auditLog.record(context, { subject, name, actions: [{ action, verb }], comment });
}
