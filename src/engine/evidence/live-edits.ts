// Asks the vendor what law 2 needs to know: who else has edited or deleted what the steps change.
import pLimit from 'p-limit';
import { type Address, within } from '../../model/address.ts';
import { creates } from '../../model/change.ts';
import { groupBy } from '../../model/json.ts';
import { fieldsOf, type LiveEdit, type LoggedEdit, type Unit } from '../../model/resource.ts';
import { isOpenToContest } from '../../plan/checks/disputes.ts';
import type { GuardEvidence } from '../../plan/checks/evidence.ts';
import type { ChangeSet } from '../../plan/diff/index.ts';
import type { Difference } from '../../plan/diff/merge.ts';
import type { ResourceDiff } from '../../plan/diff/resource.ts';
import type { DiffStep } from '../../plan/diff/steps.ts';
import { dateOf } from '../../plan/laws/newer-word-wins.ts';
import type { Provider } from '../../providers/provider.ts';
import type { VendorHistory } from '../vendor-history.ts';

/** A difference of some step, with its unit's address. */
interface Placed {
  readonly address: Address;
  readonly resource: ResourceDiff;
  readonly difference: Difference;
}

const AT_ONCE = 4;

export async function findLiveEdits(
  { steps }: ChangeSet,
  provider: Provider,
  history: VendorHistory,
): Promise<GuardEvidence['liveEdits']> {
  const dated = differencesOf(steps, isOpenToContest).flatMap((each) => {
    const at = dateOf(each.difference, each.resource);
    return at === undefined ? [] : [{ ...each, at }];
  });
  const oldest = (changes: typeof dated): number => changes.reduce((least, { at }) => Math.min(least, at), Infinity);
  // A recorded resource that is younger than the commit may have been deleted and made again. The log can know the
  // first by an id that is gone, as it does a member, so its own history would not show that.
  const mayBeDeleted = dated.filter(
    ({ resource: { record, live }, difference, at }) => creates(difference) || (record && (live?.createdAt ?? 0) > at),
  );
  const updates = dated.filter(({ resource, difference }) => fieldsOf(resource.live, difference.environment));

  const [deletions, edits] = await Promise.all([
    mayBeDeleted.length === 0
      ? []
      : provider.deletions(
          mayBeDeleted.map(({ address }) => address),
          oldest(mayBeDeleted),
        ),
    pLimit(AT_ONCE).map(
      groupBy(updates, ({ address }) => address),
      async ([address, changes]) => {
        const [{ resource, difference }] = changes;
        const found = await history.editsSince(oldest(changes), resource, difference.environment);
        return [address, found?.map((edit) => asLiveEdit(edit, difference.environment))] as const;
      },
    ),
  ]);
  const found = new Map(edits);
  for (const [address, deletion] of deletions) {
    // A history that could not be read stays unknown.
    const others = found.has(address) ? found.get(address) : [];
    found.set(address, others && [...others, deletion]);
  }
  return found;
}

/** Asks who made the live side of each conflict, so that its message can name them. */
export async function findConflictingEdits(
  { steps }: ChangeSet,
  history: VendorHistory,
): Promise<GuardEvidence['conflictingEdits']> {
  const conflicts = groupBy(
    differencesOf(steps, ({ verdict }) => verdict === 'conflict'),
    ({ address }) => address,
  );
  const found = await pLimit(AT_ONCE).map(conflicts, async ([address, [{ resource, difference }]]) => {
    const edits = (await history.recentEdits(resource, difference.environment)) ?? [];
    return [
      address,
      edits.filter(({ created }) => !created).map((edit) => asLiveEdit(edit, difference.environment)),
    ] as const;
  });
  return new Map(found);
}

function differencesOf(
  steps: readonly DiffStep[],
  isWanted: (difference: Difference, step: DiffStep) => boolean,
): Placed[] {
  return steps.flatMap((step) => {
    const { resource, differences } = step;
    return differences
      .filter((difference) => isWanted(difference, step))
      .map((difference) => ({ address: within(resource.address, difference.environment), resource, difference }));
  });
}

export function asLiveEdit({ at, actor, comment, deleted, fields, sides, cause }: LoggedEdit, unit: Unit): LiveEdit {
  const [before, after] = [fieldsOf(sides?.before, unit), fieldsOf(sides?.after, unit)];
  // A target that runs out is nobody's new word.
  if (cause === 'expiry') return { at, fields: [] };
  return { at, actor, comment, deleted, fields, values: before && after && { before, after } };
}
