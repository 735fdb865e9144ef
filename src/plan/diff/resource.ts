// Compares the base, desired and live versions of one resource, and gives each difference its verdict.
import { kindNamed } from '../../kinds/index.ts';
import { type Address, addressOf, parseAddress, within } from '../../model/address.ts';
import { ARCHIVED, changeKey, EXISTS, specOf } from '../../model/change.ts';
import { specsOf } from '../../model/kind.ts';
import { type Declared, fieldsOf, type Resource, revisionOf, type Unit } from '../../model/resource.ts';
import { say } from '../../model/sentence.ts';
import { isRecord } from '../laws/drift-is-a-record.ts';
import { judgeAgainstNewestBase, wasDeclaredAnew } from '../laws/newest-base.ts';
import {
  isFirstValue,
  isHandedOver,
  isUnborn,
  judgeNewlyOwned,
  whyCreationIsUnasked,
} from '../laws/only-a-diff-writes.ts';
import { withReplacedRestated } from '../laws/replaced-values.ts';
import {
  documentBeforeAdoption,
  type Restoration,
  restorationsOf,
  wasOnlyImported,
  withRestorations,
} from '../laws/revert-restores.ts';
import { topicOf, wordsOn } from '../laws/words.ts';
import { judgeScheduledTurnOff } from '../schedule/due.ts';
import { type Difference, judge, mergeFields, type Verdict } from './merge.ts';
import { alignedSides, ownedFields } from './sides.ts';
import {
  type DiffInput,
  isNewEnvironment,
  lacksProject,
  newEnvironmentsOf,
  revertingDrift,
  type Versions,
} from './states.ts';

export interface ResourceDiff extends Versions {
  readonly lifecycles: readonly Lifecycle[];
  /** The fields that a revert took out of the file. `declared` has them back, with the values to restore. */
  readonly restorations: readonly Restoration[];
  /** True if a revert removed the file, and `declared` only asks for what was served before the file was there. */
  readonly isLeaving?: boolean;
  readonly differences: readonly Difference[];
}

/** Units that are created and removed together: all of a flag's, or a segment's in one environment. */
export interface Lifecycle {
  /** The unit whose presence shows that they exist. */
  readonly root: Unit;
  /** Those of the units that are in scope. */
  readonly units: readonly Unit[];
}

export function diffResource(address: Address, input: DiffInput): ResourceDiff {
  const document = input.desired.declared.get(address);
  const diffed = diffDocument(address, document, input);
  const original = document ? undefined : documentBeforeAdoption(diffed);
  const undoing = original && diffDocument(address, original, input);
  return undoing?.differences.some(({ verdict }) => verdict !== 'drift') ? { ...undoing, isLeaving: true } : diffed;
}

function diffDocument(address: Address, document: Declared | undefined, input: DiffInput): ResourceDiff {
  const kind = kindNamed(parseAddress(address).kind);
  const [record, history] = [input.base.records.get(address), input.history?.get(address)];
  const inFileTerms: Versions['restate'] = (earlier) =>
    alignedSides(address, document, revertingDrift(input)).restate(earlier);
  const restorations = restorationsOf(
    kind,
    document,
    record && history && withReplacedRestated(kind, record, inFileTerms),
    history,
  );
  const declared = document && withRestorations(kind, document, record, restorations);
  const live = input.live.resources.get(address);
  const { sides, restate, consulted } = alignedSides(address, declared, input);
  const versions = {
    address,
    kind,
    declared,
    record,
    live,
    history,
    sides,
    restate,
    consulted,
    newEnvironments: newEnvironmentsOf(input),
    lacksProject: lacksProject(input),
  };
  const lifecycles = lifecyclesOf(versions, input);
  const mayHaveLanded = (each: Difference): boolean =>
    input.base.uncertainWrites.get(address)?.has(changeKey(each)) === true &&
    !isNewEnvironment(versions, each.environment);
  const differences = lifecycles
    .flatMap((lifecycle) => diffLifecycle(versions, lifecycle, input))
    .map((each) => (each.verdict === 'change' && mayHaveLanded(each) ? possiblyUndone(each) : each))
    .map((each) => (input.scope.revertDrift ? withoutLiveEdits(each, versions) : each));
  // A copy of this many members would cost kilobytes for each resource.
  return Object.assign(versions, { lifecycles, restorations, differences });
}

function lifecyclesOf({ kind, sides: { base, desired, live } }: Versions, input: DiffInput): Lifecycle[] {
  const resource = desired ?? base;
  if (!resource) return [];
  const isCovered = (unit: Unit): boolean => input.desired.covers(addressOf(resource, unit));
  const environments = Object.keys(resource.environments).filter(isCovered);
  if (kind.home === 'environment') return environments.map((unit) => ({ root: unit, units: [unit] }));
  // An environment cannot be written before its resource exists, so covering one also covers the creation.
  const coversRoot = isCovered(undefined) || (desired !== undefined && !live && environments.length > 0);
  return [{ root: undefined, units: coversRoot ? [undefined, ...environments] : environments }];
}

/** True if the ledger has a base for this unit. Without one, a difference is a takeover. */
export function isAdopted(versions: Versions, unit: Unit): boolean {
  const { address, kind, record, sides } = versions;
  if (isNewEnvironment(versions, unit)) return true;
  const root = kind.home === 'environment' ? unit : undefined;
  return fieldsOf(sides.base, root) !== undefined && !record?.unadopted?.includes(within(address, unit));
}

function diffLifecycle(versions: Versions, lifecycle: Lifecycle, input: DiffInput): Difference[] {
  const { base, desired, live } = versions.sides;
  const isLive = fieldsOf(live, lifecycle.root) !== undefined;
  const wasApplied = fieldsOf(base, lifecycle.root) !== undefined && !versions.record?.removed;

  if (desired && isLive) return update(versions, lifecycle);
  if (!lifecycle.units.includes(lifecycle.root)) return [];
  if (desired) {
    const verdict = wasApplied ? verdictOnDeletion(versions, lifecycle) : 'change';
    return creation(
      versions,
      lifecycle,
      verdict,
      input.live.whereabouts?.get(within(versions.address, lifecycle.root)),
    );
  }
  return isLive && wasApplied ? removal(versions, lifecycle) : [];
}

function update(versions: Versions, lifecycle: Lifecycle): Difference[] {
  const differences = mergeUnits(versions, lifecycle, versions.sides.live).flatMap((each): Difference[] => {
    if (isFirstValue(each, versions)) return [{ ...each, verdict: 'change' }];
    if (!isAdopted(versions, each.environment)) return [{ ...each, verdict: 'takeover' }];
    const judged = judgeAgainstNewestBase(each, versions);
    return judged ? [judgeScheduledTurnOff(judgeNewlyOwned(judged, versions), versions)] : [];
  });
  return conflictsIfArchived(differences);
}

/** A resource that someone archived would have to be restored to take a change, so each change to it is a conflict. */
function conflictsIfArchived(differences: Difference[]): Difference[] {
  const archivedLive = differences.some((each) => each.field === ARCHIVED && each.verdict === 'drift' && each.before);
  if (!archivedLive || differences.every((each) => each.verdict === 'drift')) return differences;
  const reason = say`It was archived at the vendor, and its file has changed too.`;
  return differences.map((each) =>
    each.verdict === 'drift' && each.field !== ARCHIVED ? each : { ...each, verdict: 'conflict', reason },
  );
}

/** Merges base and desired against `current`, unit by unit. */
function mergeUnits(versions: Versions, { units }: Lifecycle, current: Resource | undefined): Difference[] {
  const { kind, declared, live, sides } = versions;
  return units.flatMap((unit) => {
    const fields = fieldsOf(sides.desired, unit) ?? {};
    // An ignored field is written once, with the first targeting of its environment.
    const isFirstWrite =
      isNewEnvironment(versions, unit) || (isUnborn(versions, unit) && !revisionOf(live, unit).version);
    return mergeFields(specsOf(kind, unit), unit, {
      base: fieldsOf(sides.base, unit),
      desired: declared && !isFirstWrite ? ownedFields(declared, fields, unit) : fields,
      live: fieldsOf(current, unit),
    });
  });
}

/** A deletion at the vendor is drift, or a conflict if the file has changed too. */
function verdictOnDeletion(versions: Versions, lifecycle: Lifecycle): Verdict {
  if (wasDeclaredAnew(versions, lifecycle.root)) return 'change';
  const edits = mergeUnits(versions, lifecycle, versions.sides.base);
  return edits.every((each) => isDriftRecord(each, versions)) ? 'drift' : 'conflict';
}

/** True if the last commit to touch a difference's field merged a drift pull request that recorded it. */
function isDriftRecord(difference: Difference, { address, kind, declared, history }: Versions): boolean {
  const topic = topicOf(kind, difference, declared !== undefined);
  return history !== undefined && isRecord(address, topic, wordsOn(topic, history).at(-1));
}

function creation(
  versions: Versions,
  { root, units }: Lifecycle,
  verdict: Verdict,
  whereabouts = say`deleted`,
): Difference[] {
  const { kind, sides } = versions;
  const desired = sides.desired && (kind.withCreationDefaults?.(sides.desired) ?? sides.desired);
  const fields = units.flatMap((unit) =>
    mergeFields(specsOf(kind, unit), unit, {
      desired: fieldsOf(desired, unit),
      live: unit === undefined ? undefined : kind.blankEnvironment,
    }),
  );
  const reason =
    verdict === 'conflict' ? say`It was ${whereabouts} at the vendor, and its file has changed too.` : undefined;
  const exists = {
    environment: root,
    field: EXISTS,
    before: false,
    after: true,
    declared: true,
    recorded: false,
    verdict,
    reason,
  };
  const unasked = verdict === 'change' ? whyCreationIsUnasked(versions, exists) : undefined;
  return [
    unasked ? { ...exists, verdict: 'takeover', reason: unasked } : exists,
    ...fields.map((each) => ({ ...each, verdict: verdict === 'drift' ? verdict : each.verdict })),
  ];
}

function removal(versions: Versions, { root }: Lifecycle): Difference[] {
  const { kind, sides, record, history } = versions;
  // A resource that was never adopted whole may be someone else's, with a key that a file took by mistake.
  if (kind.permanent || isHandedOver(history) || wasOnlyImported(versions) || record?.unadopted) return [];
  if (kind.archives && sides.live?.fields[ARCHIVED] === true) return [];
  const [field, before] = kind.archives ? [ARCHIVED, false] : [EXISTS, true];
  const change = { environment: root, field, before, after: !before };
  const difference: Difference = { ...change, verdict: 'change', recorded: true, base: before, declared: !before };
  return isDriftRecord(difference, versions) ? [] : [difference];
}

/** A list of rules that was merged with live's edits, restated so that it overwrites them. */
function withoutLiveEdits(difference: Difference, { kind }: Versions): Difference {
  const spec = specOf(kind, difference);
  if (!spec.elements || difference.verdict !== 'change') return difference;
  const { after, refusal } =
    judge(spec, { recorded: false, base: difference.base, desired: difference.declared, live: difference.before }) ??
    difference;
  return { ...difference, after, refusal };
}

function possiblyUndone(difference: Difference): Difference {
  const reason = say`An earlier apply set out to make this change and did not finish, and live has been edited since: the change may have landed and been undone.`;
  return { ...difference, verdict: 'conflict', reason };
}
