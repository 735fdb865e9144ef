// Plays the upcoming milestones through, one moment after another, as if each were applied on time. Every moment is an
// ordinary diff, so it meets the same policies and refusals as it will when it is due.
import { asOf, momentsOf, pathInSchedule } from '../../kinds/targeting/schedule/fold.ts';
import { type Address, parseAddress, resourceOf } from '../../model/address.ts';
import type { Policy } from '../../model/config.ts';
import { mapValues, unique } from '../../model/json.ts';
import type { Recorded } from '../../model/record.ts';
import type { Live, Resource } from '../../model/resource.ts';
import { joined, plain, say, type Sentence } from '../../model/sentence.ts';
import { moment } from '../../model/time.ts';
import { type PatternTest, policyObjections } from '../checks/policies.ts';
import { type ChangeSet, diff } from '../diff/index.ts';
import { ownedPart } from '../diff/sides.ts';
import type { LiveState } from '../diff/states.ts';
import { thirdValueLines } from '../laws/no-third-value.ts';
import { rollbackMemory } from '../laws/rollback.ts';
import { unitsWritten } from '../laws/smallest-block.ts';
import type { Objection } from '../types.ts';
import { type ScheduledUnit, scheduledUnitsOf } from './units.ts';

export class Forecast {
  readonly moments: readonly number[];
  readonly #today: ChangeSet;
  readonly #units: readonly ScheduledUnit[];
  /** The resources that the plan and the moments so far have written. Undefined for one that they removed. */
  readonly #written = new Map<Address, Resource | undefined>();
  readonly #records: Map<Address, Recorded>;

  constructor(today: ChangeSet) {
    this.#today = today;
    this.#units = today.resources.flatMap((resource) => scheduledUnitsOf(resource));
    this.#records = new Map(today.input.base.records);
    this.moments = momentsOf(this.#units.flatMap(({ upcoming }) => upcoming));
    this.apply(today);
  }

  /** The changes of one moment. `read` is what has been read from the vendor so far. */
  changesAt(at: number, read: Omit<LiveState, 'environments'>): ChangeSet {
    const { desired, live, capabilities } = this.#today.input;
    const units = this.#units.filter(({ upcoming }) => upcoming.some((each) => each.at === at));
    const [declared, records] = [new Map(desired.declared), new Map(this.#records)];
    for (const address of unique(units.map(({ resource }) => resource.address))) {
      const document = declared.get(address);
      if (!document) continue;
      const { seniority } = records.get(address) ?? {};
      declared.set(address, asOf(document, at));
      records.set(address, { ...ownedPart(asOf(document, at - 1)), seniority });
    }
    const covered = new Set(units.map(({ address }) => address));
    return diff({
      desired: { ...desired, declared, tests: [], since: undefined, covers: (address) => covered.has(address) },
      base: { records, uncertainWrites: new Map(), disputes: new Map() },
      live: { ...live, ...read, absent: undefined, resources: this.#resourcesGiven(read.resources) },
      scope: { only: [], revertDrift: false },
      capabilities,
      now: at,
    });
  }

  /** Takes all of a change set's steps to be written. */
  apply({ steps, after }: ChangeSet): void {
    for (const resource of unique(steps.map((step) => step.resource))) {
      const { address, kind, sides } = resource;
      const written = after.resources.get(address);
      // The steps that create an environment leave out the fields that it is born with.
      const environments = mapValues(written?.environments ?? {}, (fields) => ({
        ...kind.blankEnvironment,
        ...fields,
      }));
      this.#written.set(address, written && { ...written, environments });
      if (sides.desired) this.#records.set(address, { ...sides.desired, ...rollbackMemory(resource, sides.desired) });
    }
  }

  /** A resource as the vendor will hold it after the moments so far. */
  resourceGiven(address: Address, read: ReadonlyMap<Address, Live>): Resource | undefined {
    return (this.#written.has(address) ? this.#written : read).get(address);
  }

  #resourcesGiven(read: ReadonlyMap<Address, Live>): Map<Address, Live> {
    const resources = new Map(read);
    for (const [address, written] of this.#written) {
      const unwritten = read.get(address) ?? { revision: {}, environmentRevisions: {}, native: undefined };
      if (written) resources.set(address, { ...unwritten, ...written });
      else resources.delete(address);
    }
    return resources;
  }
}

/** What will block one moment's steps. It fails a review, and holds up nothing that can be written today. */
export function objectionsAt(changeSet: ChangeSet, policies: readonly Policy[], matches: PatternTest): Objection[] {
  const { now: at, desired } = changeSet.input;
  const refusals = [...changeSet.refusals].flatMap(([step, blocks]) =>
    blocks.map(({ reason }): Objection => ({
      by: 'schedule',
      level: 'error',
      resources: unitsWritten(step),
      message: reason,
    })),
  );
  return [...refusals, ...policyObjections(changeSet, policies, matches)].map((objection) => {
    const [unit = ''] = objection.resources;
    const [declared, { environment }] = [desired.declared.get(resourceOf(unit)), parseAddress(unit)];
    const path = declared && pathInSchedule(declared, at, { environment });
    return {
      ...objection,
      units: [],
      message: say`At ${plain(moment(at))}: ${objection.message}`,
      place: path ? declared.source.locate(path) : objection.place,
    };
  });
}

/** What may go wrong with one unit at a moment, although nothing forbids it. */
export function warningsAt({ steps, unsafe }: ChangeSet, unit: Address): Sentence[] {
  const own = steps.filter((step) => unitsWritten(step).includes(unit));
  const { environment } = parseAddress(unit);
  const conflicts = own
    .flatMap(({ differences }) => differences)
    .filter((each) => each.environment === environment && (each.verdict === 'conflict' || each.verdict === 'takeover'));
  const fields = joined(unique(conflicts.map(({ field }) => field)));
  return [
    ...(conflicts.length > 0
      ? [say`It will be held, because ${fields} has drifted. Pull or revert that before then.`]
      : []),
    ...own.flatMap((step) => thirdValueLines(step, unsafe)),
  ];
}
