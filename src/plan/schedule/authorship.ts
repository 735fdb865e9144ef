// Finds who last spoke about one unit's schedule. A person's edit restarts a schedule that an incident stopped, so it
// must be told from what `pull`, `set` and `promote` do to it, which is only to take out what is no longer needed,
// and to follow a rule's new name.
import { kindNamed } from '../../kinds/index.ts';
import { followingRules, withoutIdle } from '../../kinds/targeting/schedule/edit.ts';
import { asOf, asWritten, milestonesOf } from '../../kinds/targeting/schedule/fold.ts';
import { canonical, own } from '../../model/json.ts';
import { type Milestone, SCHEDULE, type ScheduleRecord } from '../../model/schedule.ts';
import type { DocumentEdit, ScheduleHistory } from '../laws/history.ts';
import { digestOf } from '../laws/newer-word-wins.ts';
import { inValuesOf } from '../laws/words.ts';

export function digestOfMilestone(milestone: Milestone): string {
  return digestOf(canonical(milestone));
}

/** The milestones of an earlier version, with each variation named by the value that it has in a later one. */
export function restatedMilestones(
  { before, after }: Pick<DocumentEdit, 'before' | 'after'>,
  environment: string,
): readonly Milestone[] {
  if (!before?.schedules || !after) return milestonesOf(before, environment);
  const restated = inValuesOf(after, asWritten(before));
  return (own(restated.environments, environment)?.[SCHEDULE] ?? []) as readonly Milestone[];
}

export class Authorship {
  readonly #environment: string;
  readonly #recorded: ScheduleRecord | undefined;
  readonly #now: number;
  readonly #commits: Map<number, string | undefined>;
  #editedAt: number | undefined;

  constructor(environment: string, recorded: ScheduleRecord | undefined, now: number) {
    this.#environment = environment;
    this.#recorded = recorded;
    this.#now = now;
    this.#commits = new Map(recorded?.milestones.map(({ at, commit }) => [at, commit]));
  }

  get result(): ScheduleHistory {
    return { editedAt: this.#editedAt, commits: this.#commits };
  }

  add(edit: DocumentEdit): void {
    const { added, cancelled } = this.#editsBy(edit);
    for (const { at } of added) this.#commits.set(at, edit.commit);
    const moments = [...added, ...cancelled].map(({ at }) => at);
    if (moments.length > 0) this.#editedAt = Math.max(this.#editedAt ?? 0, this.#dateOf(edit, moments));
  }

  /** As in law 2, a merge or a squash is only as young as the commit of its pull request that made the edit. */
  #dateOf(edit: DocumentEdit, moments: readonly number[]): number {
    const own = edit.branch.findLast((each) => {
      const { added, cancelled } = this.#editsBy(each);
      return [...added, ...cancelled].some(({ at }) => moments.includes(at));
    });
    return own ? this.#dateOf(own, moments) : edit.at;
  }

  /** The earlier milestones, with the names that the edit gives to variations and to rules. */
  #milestonesBefore(edit: DocumentEdit): readonly Milestone[] {
    const milestones = restatedMilestones(edit, this.#environment);
    const [before = {}, after = {}] = [edit.before, edit.after].map(
      (version) => version && own(asOf(version, edit.at).environments, this.#environment),
    );
    const due = milestones.filter(({ at }) => at <= edit.at);
    return [...due, ...followingRules(milestones.slice(due.length), before, after).upcoming];
  }

  /** A milestone that was changed counts as added. */
  #editsBy(edit: DocumentEdit): { added: Milestone[]; cancelled: Milestone[] } {
    const [before, after] = [this.#milestonesBefore(edit), milestonesOf(edit.after, this.#environment)];
    // After a force-push, the version before is the ledger's record, and only its digests tell what the schedule was.
    const recorded = this.#recorded?.milestones.map(({ digest }) => digest) ?? [];
    const known = new Set([...before.map(digestOfMilestone), ...recorded]);
    const fired = this.#recorded?.fired ?? -Infinity;
    const added = after.filter((each) => each.at > fired && !known.has(digestOfMilestone(each)));

    const unit = edit.after && own(asOf(edit.after, this.#now).environments, this.#environment);
    const upcoming = before.filter(({ at }) => at > this.#now);
    const needed = edit.after && unit ? withoutIdle(kindNamed(edit.after.kind), upcoming, unit) : upcoming;
    const kept = new Set(after.map(digestOfMilestone));
    return { added, cancelled: needed.filter((each) => !kept.has(digestOfMilestone(each))) };
  }
}
