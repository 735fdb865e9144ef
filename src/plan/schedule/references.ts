// What the milestones in the files refer to. The vendor knows nothing of these uses, so it would let their targets go.
import { kindNamed } from '../../kinds/index.ts';
import { asOf } from '../../kinds/targeting/schedule/fold.ts';
import { type Address, within } from '../../model/address.ts';
import { ARCHIVED } from '../../model/change.ts';
import { holdsTarget, type Reference } from '../../model/kind.ts';
import type { DesiredState } from '../diff/states.ts';

export interface ScheduledReference {
  readonly owner: Address;
  readonly reference: Reference;
  /** The moment of the milestone that brings it in. */
  readonly at: number;
}

/** The references in the rules that milestones set, also in documents that are out of the run's scope. */
export function scheduledReferences({ declared, isUnmanaged }: DesiredState): ScheduledReference[] {
  return [...declared].flatMap(([owner, document]) =>
    Object.entries(document.schedules ?? {}).flatMap(([environment, { milestones, due }]) => {
      if (document.fields[ARCHIVED] === true || isUnmanaged(within(owner, environment))) return [];
      // The newest rules that are due count too, since their milestone may be held.
      const newestDue = milestones.slice(0, due).findLast(({ fields }) => fields.rules);
      const upcoming = milestones.slice(due).filter(({ fields }) => fields.rules);
      return [...(newestDue ? [newestDue] : []), ...upcoming].flatMap(({ at }) =>
        (kindNamed(document.kind).references?.(asOf(document, at)) ?? [])
          .filter((each) => holdsTarget(each) && each.from.environment === environment && each.from.field === 'rules')
          .map((reference) => ({ owner, reference, at })),
      );
    }),
  );
}
