// Law 6, for policies: no policy holds up a rollback. A change is a rollback in one of two ways:
// - A revert asks for it, and the ledger confirms that it undoes what was applied. A commit's message alone proves
//   nothing: anyone can write "Revert", and a revert can lead to a value that a policy kept from ever being served.
// - It takes some contexts back to a variation that was served before the one that they have, and moves no others.
import type { Flag } from '../../kinds/flag/index.ts';
import { applyChanges, fieldKey, specOf } from '../../model/change.ts';
import { equal, groupBy, own, unique } from '../../model/json.ts';
import type { Recorded } from '../../model/record.ts';
import { blankResource, fieldsOf, type Resource, withFields } from '../../model/resource.ts';
import type { ChangeSet } from '../diff/index.ts';
import type { Difference } from '../diff/merge.ts';
import type { ResourceDiff } from '../diff/resource.ts';
import { ownedPart } from '../diff/sides.ts';
import { type AnyContext, forEveryContext } from '../serving/any-context.ts';
import { baselineOf, seniorityOf } from '../serving/seniority.ts';
import { FALLBACK, servesVariations, variationFor } from '../serving/variation-for.ts';
import { digestsOf } from './drift-is-a-record.ts';
import { valueAt } from './parts.ts';
import { topicOf, withBranch, wordsOn } from './words.ts';

/** How many edits before the latest a record keeps, for reverts of older commits. */
const MOST_OLDER_EDITS = 40;

/** Those of one flag's or AI config's changes that are rollbacks. */
export function rollbacksAmong(
  changes: readonly Difference[],
  resource: ResourceDiff,
  changeSet: ChangeSet,
): Difference[] {
  const reverted = changes.filter((change) => isReverted(change, resource));
  const others = changes.filter((change) => !reverted.includes(change) && specOf(resource.kind, change).targeting);
  const goingBack = [...groupBy(others, ({ environment = '' }) => environment)].flatMap(([environment, group]) =>
    takesContextsBack(group, environment, resource, changeSet) ? group : [],
  );
  return [...reverted, ...goingBack];
}

function isReverted(
  change: Difference,
  { address, kind, record, sides, history, restorations }: ResourceDiff,
): boolean {
  if (restorations.some((each) => fieldKey(each) === fieldKey(change))) return true;
  const word = history && wordsOn(topicOf(kind, change, true), history).at(-1);
  if (!record || !word || !withBranch(word).some(({ edit }) => edit.isRevert)) return false;
  const fieldIn = (resource: Resource | undefined): Resource =>
    withFields(blankResource(address), change.environment, { [change.field]: valueAt(resource, change) });
  return digestsOf(kind, fieldIn(record), fieldIn(sides.desired)).every((digest) => record.undoing?.includes(digest));
}

function takesContextsBack(
  changes: readonly Difference[],
  environment: string,
  { address, kind, record, sides: { live } }: ResourceDiff,
  { before, input: { capabilities } }: ChangeSet,
): boolean {
  // A turn-on is a launch, and a new individual target has nothing to go back to.
  if (!live || changes.some(({ field, after }) => field === 'enabled' || (field === 'targets' && after))) return false;
  // The flag is judged as if it were on. Otherwise any ramp could be made while it is off, and then be turned on.
  const asIfOn = withFields(live, environment, { ...fieldsOf(live, environment), enabled: true });
  const servedFrom =
    (flag: Resource | undefined) =>
    (context: AnyContext): string =>
      variationFor(context, address, {
        environment,
        capabilities,
        find: (each) => (each === address ? flag : before.resources.get(each)),
      });
  const [now, next] = [servedFrom(asIfOn), servedFrom(applyChanges(kind, asIfOn, changes))];

  const order = [FALLBACK, baselineOf(live, environment), ...seniorityOf(record, live, environment)];
  const rankOf = (ref: string): number => (order.includes(ref) ? order.indexOf(ref) : Infinity);
  let movesSomeone = false;
  const movesNobodyOn = forEveryContext((context) => {
    const [from, to] = [now(context), next(context)];
    movesSomeone ||= from !== to;
    return from === to || rankOf(to) < rankOf(from);
  });
  return movesNobodyOn && movesSomeone;
}

/** What the next record of a resource must keep, so that a later change can be recognised as a rollback. */
export function rollbackMemory(
  { kind, declared, record, sides }: ResourceDiff,
  next: Flag,
): Pick<Recorded, 'undoing' | 'seniority'> {
  if (!record || !declared || !servesVariations(kind)) return {};
  // The unwritten changes count too, since an apply that dies may write them without another record.
  const asked = ownedPart({ ...declared, ...sides.desired });
  const isUnchanged = equal(asked.fields, record.fields) && equal(asked.environments, record.environments);
  const latest = isUnchanged ? [] : digestsOf(kind, asked, record);
  const older = (record.undoing ?? []).filter((digest) => !latest.includes(digest));
  const undoing = unique([...latest, ...(isUnchanged ? older : older.slice(0, MOST_OLDER_EDITS))]);

  const seniority = Object.keys(next.environments).flatMap((environment) => {
    const order = isUnchanged ? own(record.seniority, environment) : seniorityOf(record, next, environment);
    return !order || equal(order, seniorityOf(undefined, next, environment)) ? [] : [[environment, order] as const];
  });
  return {
    ...(undoing.length > 0 && { undoing }),
    ...(seniority.length > 0 && { seniority: Object.fromEntries(seniority) }),
  };
}
