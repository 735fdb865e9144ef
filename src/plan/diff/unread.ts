// What a failed read means for a plan. It stops the steps that cannot be judged without it, and no others.
import { kindNamed, KINDS } from '../../kinds/index.ts';
import { plain, say, type Sentence } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import type { ResourceGraph } from './graph.ts';
import { exposedByRecord, readsNeeded } from './reads.ts';
import type { DiffInput, LiveState } from './states.ts';
import type { DiffStep } from './steps.ts';

/** The steps that rest on something which could not be read, each with the reason. A turn-off rests on nothing. */
export function stepsLackingReads(
  steps: readonly DiffStep[],
  before: ResourceGraph,
  after: ResourceGraph,
  input: DiffInput,
): { step: DiffStep; reason: Sentence }[] {
  const { failures, wasRead } = input.live;
  if (!failures?.size) return [];
  const exposed = exposedByRecord(steps, before, input);

  const reasonFor = (step: DiffStep): Sentence | undefined => {
    const own = failures.get(step.resource.kind.name);
    if (own?.isUnavailable && !wasRead(step.resource.address)) return say`It could not be read. ${own.reason}`;
    const { lists, addresses } = readsNeeded([step], before, after, input);
    for (const { kind, isInUse } of lists) {
      const failure = failures.get(kind);
      // An account without AI configs must still be able to remove a segment.
      if (!failure || (failure.isUnavailable && !isInUse)) continue;
      return say`Some ${plain(kindNamed(kind).noun)} may still use what this removes, and those could not be read. ${failure.reason}`;
    }
    const shared = exposed.flatMap((each) => (each.steps.includes(step) ? each.addresses : []));
    const unread = [...addresses, ...shared].find((address) => failures.has(address) && !wasRead(address));
    return unread === undefined
      ? undefined
      : say`Whether it is safe depends on ${unread}, which could not be read. ${failures.get(unread)?.reason ?? ''}`;
  };
  return steps.flatMap((step) => {
    const reason = step.phase === 'turn-off' ? undefined : reasonFor(step);
    return reason ? [{ step, reason }] : [];
  });
}

/** Names each kind that could not be read, among those that `matters` accepts. */
export function unreadKindNotes(
  failures: LiveState['failures'],
  matters: (kind: string) => boolean = () => true,
): Note[] {
  return KINDS.flatMap(({ name, noun }): Note[] => {
    const failure = matters(name) ? failures?.get(name) : undefined;
    if (!failure) return [];
    return [
      {
        level: 'warning',
        message: say`The vendor's ${plain(noun)}s could not be read, so nothing is known of their drift. ${failure.reason}`,
      },
    ];
  });
}
