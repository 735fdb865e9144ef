// The laws decide by a document's history, and a document with a schedule changes without any commit. So each moment at
// which milestones came due joins the history as an edit of its own, and the laws then hold for it as for a commit.
import { asOf, fieldsSetBy, milestonesOf, momentsOf } from '../../kinds/targeting/schedule/fold.ts';
import { type Address, addressOf } from '../../model/address.ts';
import { fieldKey } from '../../model/change.ts';
import { own, unique } from '../../model/json.ts';
import type { Recorded } from '../../model/record.ts';
import type { Declared } from '../../model/resource.ts';
import type { ScheduleRecord } from '../../model/schedule.ts';
import type { DocumentEdit, DocumentHistory } from '../laws/history.ts';
import { Authorship } from './authorship.ts';

/** A history of commits, with the milestones that have come due since the record put in their places among them. */
export function withMilestones(
  history: DocumentHistory,
  declared: Declared | undefined,
  record: Recorded | undefined,
  now: number,
): DocumentHistory {
  const first = history.edits.length > 0 ? history.edits[0]?.before : declared;
  const versions = [first, ...history.edits.flatMap(({ before, after }) => [before, after])];
  const environments = unique(versions.flatMap((each) => Object.keys(each?.schedules ?? {})));
  if (environments.length === 0) return history;

  const replay = new Replay(environments, first, record, history, now);
  for (const edit of history.edits) replay.add(edit);
  replay.finish(declared);
  const schedules = new Map([...replay.units].map(([environment, { authorship }]) => [environment, authorship.result]));
  return { ...history, edits: replay.edits, schedules };
}

/** True if the config has come to manage a unit since its resource was recorded. */
function hasJoined(unit: Address, { wasUnmanaged, adoptions = [] }: DocumentHistory): boolean {
  return wasUnmanaged?.(unit) === true || adoptions.some(({ units }) => units.includes(unit));
}

interface ReplayedUnit {
  readonly recorded: ScheduleRecord | undefined;
  readonly authorship: Authorship;
  /** The milestones up to this moment are in the base, or among the edits already. */
  reached: number;
}

/** Goes through the commits in order. Their dates cannot be trusted, so milestones are put as late as they can be. */
class Replay {
  readonly edits: DocumentEdit[] = [];
  readonly units: ReadonlyMap<string, ReplayedUnit>;
  readonly #now: number;
  #isUnmanaged: DocumentEdit['isUnmanaged'] = () => false;

  constructor(
    environments: readonly string[],
    first: Declared | undefined,
    record: Recorded | undefined,
    history: DocumentHistory,
    now: number,
  ) {
    this.#now = now;
    this.units = new Map(
      environments.map((environment) => {
        const recorded = own(record?.scheduled, environment);
        // An old schedule with no record ran while its unit was unmanaged. By law 1, what it did then is no request.
        const wasUnmanaged = !recorded && milestonesOf(first, environment).length > 0;
        const reached = wasUnmanaged ? now : (recorded?.fired ?? -Infinity);
        const isInherited = wasUnmanaged && first && hasJoined(addressOf(first, environment), history);
        const inherited = isInherited ? milestonesOf(first, environment).filter(({ at }) => at > now) : [];
        return [environment, { recorded, reached, authorship: new Authorship(environment, recorded, inherited) }];
      }),
    );
  }

  /**
   * A commit that takes the first milestones out of a file, by folding them in or by undoing them, comes after those
   * that are due. One that takes out a later milestone must not: it would seem to ask for the values of those it kept.
   */
  add(edit: DocumentEdit): void {
    for (const [environment, unit] of this.units) {
      const had = momentsOf(milestonesOf(edit.before, environment));
      const has = momentsOf(milestonesOf(edit.after, environment));
      const firstKept = had.find((at) => has.includes(at)) ?? Infinity;
      const dropped = had.filter((at) => at < firstKept && at <= this.#now);
      this.#advance(edit.before, environment, unit, Math.max(...dropped));
      unit.authorship.add(edit);
    }
    this.edits.push(this.#restated(edit));
    this.#isUnmanaged = edit.isUnmanaged;
  }

  finish(declared: Declared | undefined): void {
    for (const [environment, unit] of this.units) this.#advance(declared, environment, unit, this.#now);
  }

  /** Adds an edit for each of a unit's moments up to `until`. */
  #advance(document: Declared | undefined, environment: string, unit: ReplayedUnit, until: number): void {
    const milestones = milestonesOf(document, environment).filter(({ at }) => at > unit.reached && at <= until);
    for (const at of momentsOf(milestones)) {
      const before = this.#asReached(document);
      unit.reached = at;
      const followed = milestones
        .flatMap(fieldsSetBy)
        .filter((field) => at <= (own(unit.recorded?.firedByField, field) ?? -Infinity));
      this.edits.push({
        ...{ at, before, after: this.#asReached(document), branch: [], isRevert: false },
        commit: unit.authorship.result.commits.get(at),
        isUnmanaged: this.#isUnmanaged,
        recordedFields: new Set(followed.map((field) => fieldKey({ environment, field }))),
        milestones: { environment, all: milestones.filter((each) => each.at === at) },
      });
    }
  }

  #restated(edit: DocumentEdit): DocumentEdit {
    const branch = edit.branch.map((each) => this.#restated(each));
    return { ...edit, branch, before: this.#asReached(edit.before), after: this.#asReached(edit.after) };
  }

  #asReached(document: Declared | undefined): Declared | undefined {
    return document && asOf(document, (environment) => this.units.get(environment)?.reached ?? -Infinity);
  }
}
