// Time passes between a plan and each of its writes. The runner reads the resource again just before it writes, and
// these checks decide whether the step is still safe.
import { resourceOf, within } from '../model/address.ts';
import type { Capabilities } from '../model/capabilities.ts';
import { type Change, creates, removes, turnsOn, valuesShown } from '../model/change.ts';
import { own, unique } from '../model/json.ts';
import { fieldsOf, type Live, type LoggedEdit, type Resource, revisionOf } from '../model/resource.ts';
import { joined, say, type Sentence } from '../model/sentence.ts';
import { takesAway } from '../plan/diff/order.ts';
import { afterStep, type DiffStep } from '../plan/diff/steps.ts';
import { accountsFor } from '../plan/laws/live-has-moved.ts';
import type { Provider } from '../providers/provider.ts';

/** The step's changes that live does not show yet. `edited` are those whose field has a value that the plan never saw. */
export function outstanding(
  step: DiffStep,
  live: Resource | undefined,
  { fileOnly }: Capabilities,
): { unwritten: Change[]; edited: Change[] } {
  const { kind } = step.resource;
  const unstored = own(fileOnly, kind.name) ?? [];
  const stored = step.changes.filter(({ field }) => !unstored.includes(field));
  const shown = valuesShown(kind, live, stored);
  const unwritten = [...shown.keys()].filter((change) => shown.get(change) !== 'after');
  return { unwritten, edited: unwritten.filter((change) => shown.get(change) === 'other') };
}

export function fieldNames(changes: readonly Change[]): Sentence {
  return joined(unique(changes.map(({ field }) => field)));
}

/** A step that is about to be written. */
export interface PendingWrite {
  readonly step: DiffStep;
  /** The resource as it was read a moment ago. */
  readonly live: Live | undefined;
  /** True if an earlier try at this step may have been stored. */
  readonly isRetry: boolean;
  /** The vendor's reply to this run's last write to the resource. */
  readonly lastReply: Live | undefined;
  /** When the plan was made. */
  readonly plannedAt: number;
}

/** Returns why the step must not be written over what is live now, or undefined if it may. */
export async function checkPreconditions(
  write: PendingWrite,
  provider: Provider,
  capabilities: Capabilities,
): Promise<Sentence | undefined> {
  const { step, live, isRetry } = write;
  const exists = (change: Change): boolean => fieldsOf(live, change.environment) !== undefined;
  if (step.action === 'create') {
    if (!isRetry && step.changes.filter(creates).some(exists)) {
      return say`It was created at the vendor since the plan was made.`;
    }
  } else if (!step.changes.every((change) => exists(change) || removes(change))) {
    return say`It was deleted at the vendor since the plan was made.`;
  }

  const edited = outstanding(step, live, capabilities).edited.filter(exists);
  if (edited.length > 0) return say`${fieldNames(edited)} changed at the vendor since the plan was made.`;

  const target = afterStep(step, live);
  if (step.phase === 'clean-up' && step.action !== 'remove' && target) {
    const used = step.resource.kind.references?.(target).find((reference) => takesAway(step, reference));
    if (used) return say`What this removes is now used by ${within(resourceOf(step.address), used.from.environment)}.`;
  }
  const wasTurnedOff = await turnedOffSincePlan(write, provider);
  return wasTurnedOff ? say`It was turned off at the vendor since the plan was made.` : undefined;
}

/**
 * Before turning a flag on, checks the audit log: someone may have turned it on and off since the plan, which its value
 * does not show. If the log cannot be read or lags, any version that this run did not write counts as such an edit.
 */
async function turnedOffSincePlan(
  { step, live, lastReply, plannedAt }: PendingWrite,
  provider: Provider,
): Promise<boolean> {
  for (const { environment } of step.changes.filter(turnsOn)) {
    const [current, planned, written] = [live, step.resource.live, lastReply].map(
      (each) => revisionOf(each, environment).version,
    );
    if (current === undefined || current === planned || (!step.resource.live && current === written)) continue;
    const since = revisionOf(step.resource.live, environment).modifiedAt ?? plannedAt;
    const log = await provider.history(within(step.resource.address, environment), since, { exact: true });
    const revision = revisionOf(live, environment);
    const isComplete = log !== undefined && accountsFor(log, revision, revision.modifiedAt ?? since);
    // An entry can be dated after the revision that the plan saw, although it made that revision.
    const isNew = ({ at, version }: LoggedEdit): boolean =>
      at > since && (version === undefined || version !== planned);
    if (log?.some((edit) => edit.toggled && isNew(edit)) || (!isComplete && current !== written)) return true;
  }
  return false;
}
