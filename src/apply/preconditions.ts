// The fresh look before each write, and the check of the reply after it.
import { resourceOf, within } from '../model/address.ts';
import { applyChanges, type Change, creates, removes, standings, turnsOn } from '../model/change.ts';
import { own, unique } from '../model/json.ts';
import { fieldsOf, type Live, type Resource, revisionOf } from '../model/resource.ts';
import { joined, say, type Sentence } from '../model/sentence.ts';
import type { DiffInput } from '../plan/diff/states.ts';
import { takesAway } from '../plan/diff/order.ts';
import type { DiffStep } from '../plan/diff/steps.ts';
import type { Provider } from '../providers/provider.ts';

/** The changes that `live` does not show yet, and those among them whose field holds a third value. */
export function outstanding(
  step: DiffStep,
  live: Resource | undefined,
  input: DiffInput,
): { waiting: Change[]; moved: Change[] } {
  const { kind } = step.resource;
  const unreadable = own(input.fileOnly, kind.name) ?? [];
  const standing = standings(
    kind,
    live,
    step.changes.filter(({ field }) => !unreadable.includes(field)),
  );
  const waiting = [...standing.keys()].filter((change) => standing.get(change) !== 'after');
  return { waiting, moved: waiting.filter((change) => standing.get(change) === 'moved') };
}

export function fieldNames(changes: readonly Change[]): Sentence {
  return joined(unique(changes.map(({ field }) => field)));
}

export function targetOf(step: DiffStep, start: Resource | undefined): Resource | undefined {
  const { kind, sides } = step.resource;
  const blank = { kind: kind.name, key: (sides.desired ?? sides.base)?.key ?? '', fields: {}, environments: {} };
  return applyChanges(kind, start ?? blank, step.changes);
}

export interface Look {
  readonly step: DiffStep;
  readonly live: Live | undefined;
  /** Whether an earlier try at this step may have been stored. */
  readonly retrying: boolean;
  /** The vendor's reply to our last write to this resource. */
  readonly lastReply: Live | undefined;
}

/** Why the step must not be written over what is live now, if there is a reason. */
export async function objectionTo(look: Look, provider: Provider, input: DiffInput): Promise<Sentence | undefined> {
  const { step, live, retrying } = look;
  const exists = (change: Change): boolean => fieldsOf(live, change.environment) !== undefined;
  if (step.action === 'create') {
    if (!retrying && step.changes.filter(creates).some(exists))
      return say`It was created at the vendor since the plan was made.`;
  } else if (!step.changes.every((change) => exists(change) || removes(change))) {
    return say`It was deleted at the vendor since the plan was made.`;
  }

  const { moved } = outstanding(step, live, input);
  const disputed = moved.filter((change) => exists(change));
  if (disputed.length > 0) return say`${fieldNames(disputed)} changed at the vendor since the plan was made.`;

  const target = targetOf(step, live);
  if (step.phase === 'clean-up' && step.action !== 'remove' && target) {
    const used = step.resource.kind.references?.(target).find((reference) => takesAway(step, reference));
    if (used) return say`What this removes is now used by ${within(resourceOf(step.address), used.from.environment)}.`;
  }
  return (await turnedOffMeanwhile(look, provider, input))
    ? say`It was turned off at the vendor since the plan was made.`
    : undefined;
}

/** Off before and off now can hide a turn-on and a turn-off in between. */
async function turnedOffMeanwhile(
  { step, live, lastReply }: Look,
  provider: Provider,
  input: DiffInput,
): Promise<boolean> {
  for (const { environment } of step.changes.filter(turnsOn)) {
    const [now, planned, ours] = [live, step.resource.live, lastReply].map(
      (each) => revisionOf(each, environment).version,
    );
    if (now === undefined || now === planned || (!step.resource.live && now === ours)) continue;
    const since = revisionOf(step.resource.live, environment).modifiedAt ?? input.now;
    const history = await provider.history(within(step.resource.address, environment), since);
    if (history ? history.some(({ toggled, at }) => toggled && at > since) : now !== ours) return true;
  }
  return false;
}
