// Finds who last spoke about one unit's schedule. Only a person who gives this very unit a new milestone restarts a
// schedule that is stopped. Deleting or rewording milestones, or editing turn-offs or a template, does not ask to go on.
import { kindNamed } from '../../kinds/index.ts';
import { asWritten, isTurnOff, milestonesOf } from '../../kinds/targeting/schedule/fold.ts';
import { addressOf } from '../../model/address.ts';
import { canonical } from '../../model/json.ts';
import { type Fields, fieldsOf } from '../../model/resource.ts';
import { type Incident, type Milestone, SCHEDULE, type ScheduleRecord } from '../../model/schedule.ts';
import { say } from '../../model/sentence.ts';
import { isCopiedMilestone } from '../laws/drift-is-a-record.ts';
import type { DocumentEdit, ScheduleHistory } from '../laws/history.ts';
import { digestOf } from '../laws/newer-word-wins.ts';
import { inValuesOf } from '../laws/words.ts';
import { milestonesIn, newInMeaning } from './meaning.ts';

type Versions = Pick<DocumentEdit, 'before' | 'after'>;

/** Law 1, for milestones that were written while their unit was unmanaged. Any edit that restarts them is newer. */
const UNASKED: Incident = {
  at: 0,
  guard: 'takeover',
  reason: say`flagplan has only now come to manage it, and no commit has changed its schedule since.`,
};

const STALE_COPY = say`A drift pull request copied the schedule before its original was edited, so the copy has older milestones.`;

export function digestOfMilestone(milestone: Milestone): string {
  return digestOf(canonical(milestone));
}

/** The milestones of an earlier version, with each variation named by the value that it has in a later one. */
export function restatedMilestones(versions: Versions, environment: string): readonly Milestone[] {
  return milestonesIn(restatedUnit(versions, environment));
}

function restatedUnit({ before, after }: Versions, environment: string): Fields | undefined {
  if (!before?.schedules) return undefined;
  return fieldsOf(after ? inValuesOf(after, asWritten(before)) : asWritten(before), environment);
}

export class Authorship {
  readonly #environment: string;
  readonly #recorded: ScheduleRecord | undefined;
  readonly #commits: Map<number, string | undefined>;
  #hasBegun: boolean;
  #editedAt: number | undefined;
  #stop: Incident | undefined;

  /** `inherited` are the upcoming milestones that the unit had when flagplan came to manage it. */
  constructor(environment: string, recorded: ScheduleRecord | undefined, inherited: readonly Milestone[]) {
    this.#environment = environment;
    this.#recorded = recorded;
    this.#commits = new Map(recorded?.milestones.map(({ at, commit }) => [at, commit]));
    this.#hasBegun = this.#commits.size > 0;
    this.#stop = inherited.every(isTurnOff) ? undefined : UNASKED;
  }

  get result(): ScheduleHistory {
    return { editedAt: this.#editedAt, stop: this.#stop, commits: this.#commits };
  }

  add(edit: DocumentEdit): void {
    const { before, after } = edit;
    const environment = this.#environment;
    this.#hasBegun ||= milestonesOf(before, environment).some((each) => this.#isUnfired(each));
    const [added, copied] = [this.#addedBy(edit), this.#copiedBy(edit)];
    for (const { at } of [...added, ...copied]) this.#commits.set(at, edit.commit);

    if (after && edit.isUnmanaged(addressOf(after, environment))) {
      if (!added.every(isTurnOff)) this.#stop = UNASKED;
    } else if (!copied.every(isTurnOff)) {
      this.#stop = { at: Math.max(edit.at, edit.committedAt ?? 0), reason: STALE_COPY };
    } else {
      // Whatever begins a schedule also begins the watch for incidents.
      const starting = this.#hasBegun ? this.#restartingAmong(added, edit) : added;
      if (starting.length === 0) return;
      this.#editedAt = Math.max(this.#editedAt ?? 0, this.#dateOf(edit, starting));
      this.#stop = undefined;
    }
  }

  /** Whoever edits a template may not know of an incident in one of its users. */
  #restartingAmong(added: readonly Milestone[], { after, keepsTemplates }: DocumentEdit): Milestone[] {
    if (added.length === 0) return [];
    const templates = after?.source.expansion?.templatesAt({ environment: this.#environment, field: SCHEDULE }) ?? [];
    return templates.length > 0 && !keepsTemplates ? [] : added.filter((each) => !isTurnOff(each));
  }

  /** As in law 2, a merge or a squash is only as young as the commit of its pull request that made the edit. */
  #dateOf(edit: DocumentEdit, milestones: readonly Milestone[]): number {
    const own = edit.branch.findLast((each) =>
      this.#addedBy(each).some(({ at }) => milestones.some((milestone) => milestone.at === at)),
    );
    return own ? this.#dateOf(own, milestones) : edit.at;
  }

  /** A milestone that was changed counts as added. */
  #addedBy(edit: DocumentEdit): Milestone[] {
    // After a force-push, the version before is the ledger's record, and only its digests tell what the schedule was.
    const recorded = new Set(this.#recorded?.milestones.map(({ digest }) => digest));
    return this.#newIn(edit).filter((each) => !recorded.has(digestOfMilestone(each)));
  }

  /** Law 3: the milestones that a drift pull request brings back, unless an apply has seen that already. */
  #copiedBy(edit: DocumentEdit): Milestone[] {
    if (!edit.driftRecord || this.#recorded?.milestones.some(({ commit }) => commit === edit.commit)) return [];
    return this.#newIn(edit).filter((each) => isCopiedMilestone(edit, this.#environment, each));
  }

  #newIn(edit: DocumentEdit): Milestone[] {
    if (!edit.after?.schedules) return [];
    const after = fieldsOf(asWritten(edit.after), this.#environment);
    const found = newInMeaning(kindNamed(edit.after.kind), restatedUnit(edit, this.#environment), after);
    return found.filter((each) => this.#isUnfired(each));
  }

  #isUnfired({ at }: Milestone): boolean {
    return at > (this.#recorded?.fired ?? -Infinity);
  }
}
