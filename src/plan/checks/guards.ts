// Guards are a pure function of the whole plan, and all of them run before the first write.
import { type Address, within } from '../../model/address.ts';
import { turnsOn } from '../../model/change.ts';
import type { Config } from '../../model/config.ts';
import { groupBy, unique } from '../../model/json.ts';
import type { HistoryEntry } from '../../model/resource.ts';
import { counted, joined, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import { DAY_MS, distance, moment } from '../../model/time.ts';
import type { ChangeSet } from '../diff/index.ts';
import { asLiveChange } from '../describe/drift.ts';
import { isAdopted } from '../diff/resource.ts';
import type { DiffStep } from '../diff/steps.ts';
import type { Block, Guard } from '../types.ts';
import { describeChanges } from '../describe/changes.ts';

/** What the guards need to know from the vendor and from git. */
export interface GuardFacts {
  /** By address with its environment: the turn-off that came after the commit that asks for a turn-on. */
  readonly laterTurnOffs: ReadonlyMap<Address, HistoryEntry>;
  /** By resource: the latest request from an SDK. */
  readonly lastRequests: ReadonlyMap<Address, { readonly environment: string; readonly at: number }>;
  /**
   * The commit last applied, when these files lack it. On a branch of their own they are stale only in the resources
   * that have changed since they branched off.
   */
  readonly newer?: { readonly commit: string; readonly resources?: ReadonlySet<Address> };
}

export type GuardViolation = Block & { readonly by: Guard };

const IN_USE_MS = 7 * DAY_MS;
const FEWEST_FOR_A_SHARE = 10;

export function trippedGuards(
  draft: ChangeSet,
  facts: GuardFacts,
  limits: Config['guards'],
): Map<DiffStep, GuardViolation[]> {
  const mass = massRemoval(draft, limits.massRemoval);

  return new Map(
    draft.steps.map((step) => {
      const removal = step.action === 'remove';
      const reasons: [Guard, Sentence | false | undefined][] = [
        ['older-commit', olderCommit(step, facts)],
        ['conflict', conflict(step, draft) ?? staleTurnOn(step, facts)],
        ['takeover', takeover(step)],
        ['delete', removal && deletion(step)],
        ['in-use', removal && inUse(step, facts, draft.input.now)],
        ['mass-removal', removal && mass],
      ];
      return [step, reasons.flatMap(([by, reason]) => (reason ? [{ by, reason }] : []))];
    }),
  );
}

function olderCommit({ resource }: DiffStep, { newer }: GuardFacts): Sentence | undefined {
  if (!newer || newer.resources?.has(resource.address) === false) return undefined;
  return say`These files lack commit ${newer.commit.slice(0, 7)}, which was applied already, so this could undo newer changes. Update your checkout.`;
}

function conflict({ resource, differences }: DiffStep, { input }: ChangeSet): Sentence | undefined {
  const disputed = differences.filter((each) => each.verdict === 'conflict');
  const [first] = disputed;
  if (!first) return undefined;
  if (first.reason) return first.reason;
  const theirs = describeChanges(resource.address, disputed.map(asLiveChange), input, 'past');
  const fields = unique(disputed.map((each) => each.field));
  return say`Both the file and the vendor changed ${joined(fields)}. At the vendor: ${listed(theirs, 4)}.`;
}

function staleTurnOn({ resource, changes }: DiffStep, { laterTurnOffs }: GuardFacts): Sentence | undefined {
  const [entry] = changes
    .filter(turnsOn)
    .flatMap(({ environment }) => laterTurnOffs.get(within(resource.address, environment)) ?? []);
  if (!entry) return undefined;
  const comment = entry.comment ? say` (${entry.comment})` : plain('');
  return say`${entry.actor ?? plain('Someone')} turned it off at ${plain(moment(entry.at))}${comment}, after the commit that turns it on.`;
}

function takeover({ resource, differences }: DiffStep): Sentence | undefined {
  const disputed = groupBy(
    differences.filter((each) => each.verdict === 'takeover'),
    (each) => each.field,
  );
  if (disputed.size === 0) return undefined;
  const fields = joined([...disputed.keys()]);
  return differences.every(({ environment }) => isAdopted(resource, environment))
    ? say`The file starts to manage ${fields}, and what was set there at the vendor would be lost.`
    : say`It exists at the vendor with different ${fields}, and the ledger has no record of it.`;
}

function deletion({ resource: { kind } }: DiffStep): Sentence | undefined {
  return kind.archives ? undefined : say`Deleting this ${plain(kind.noun)} cannot be undone.`;
}

function inUse({ resource }: DiffStep, { lastRequests }: GuardFacts, now: number): Sentence | undefined {
  const request = lastRequests.get(resource.address);
  if (!request || now - request.at > IN_USE_MS) return undefined;
  return say`SDKs asked for it in ${request.environment} ${plain(distance(request.at, now))}. Remove it from the code first.`;
}

function massRemoval({ steps, input }: ChangeSet, limit: Config['guards']['massRemoval']): Sentence | undefined {
  const removed = new Set(steps.filter((step) => step.action === 'remove').map((step) => step.resource)).size;
  const managed = [...input.records.values()].filter((record) => !record.removed).length;
  const share = managed >= FEWEST_FOR_A_SHARE ? (100 * removed) / managed : 0;
  if (removed <= limit.count && share <= limit.percent) return undefined;
  const excess = removed > limit.count ? `${limit.count}` : `${limit.percent}%`;
  return plain(`The plan removes ${removed} of ${counted(managed, 'resource')}, and the limit is ${excess}.`);
}
