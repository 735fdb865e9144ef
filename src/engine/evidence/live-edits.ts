// Asks the vendor who else has edited the units that the steps change. It asks only where live has moved.
import pLimit from 'p-limit';
import { type Address, within } from '../../model/address.ts';
import { markedCommit } from '../../model/audit-mark.ts';
import { creates } from '../../model/change.ts';
import { groupBy } from '../../model/json.ts';
import { type LiveEdit, revisionOf, type Unit } from '../../model/resource.ts';
import { isOpenToContest } from '../../plan/checks/disputes.ts';
import type { GuardEvidence } from '../../plan/checks/evidence.ts';
import type { ChangeSet } from '../../plan/diff/index.ts';
import type { ResourceDiff } from '../../plan/diff/resource.ts';
import { dateOf } from '../../plan/laws/newer-word-wins.ts';
import type { Provider } from '../../providers/provider.ts';

const AT_ONCE = 4;

export async function findLiveEdits({ steps }: ChangeSet, provider: Provider): Promise<GuardEvidence['liveEdits']> {
  const dated = steps.flatMap((step) =>
    step.differences.flatMap((difference) => {
      const at =
        isOpenToContest(difference, step) && !creates(difference) ? dateOf(difference, step.resource) : undefined;
      return at === undefined ? [] : [{ resource: step.resource, unit: difference.environment, at }];
    }),
  );
  const byUnit = groupBy(dated, ({ resource, unit }) => within(resource.address, unit));
  const found = await pLimit(AT_ONCE).map(
    byUnit,
    async ([address, changes]): Promise<[Address, LiveEdit[] | undefined]> => {
      const [{ resource, unit }] = changes;
      return [address, await editsSince(Math.min(...changes.map(({ at }) => at)), resource, unit, provider)];
    },
  );
  return new Map(found);
}

/** Other people's edits to one unit after a moment, newest first. Undefined if the vendor cannot tell. */
async function editsSince(
  since: number,
  { address, live }: ResourceDiff,
  unit: Unit,
  provider: Provider,
): Promise<LiveEdit[] | undefined> {
  const { version, modifiedAt = Infinity } = revisionOf(live, unit);
  if (version === undefined || modifiedAt <= since) return [];
  const log = await provider.history(within(address, unit), since);
  return log
    ?.filter(({ comment }) => markedCommit(comment) === undefined)
    .map(({ at, actor, comment, toggled }) => ({ at, actor, comment, fields: toggled ? ['enabled'] : [] }));
}
