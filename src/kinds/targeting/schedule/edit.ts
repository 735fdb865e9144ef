// What becomes of a document's schedules when a command edits it.
import { equal, mapValues, own } from '../../../model/json.ts';
import type { Kind } from '../../../model/kind.ts';
import { bare, type Declared, type Fields, fieldsOf, type Resource } from '../../../model/resource.ts';
import { type Milestone, SCHEDULE } from '../../../model/schedule.ts';
import { nonEmpty, present } from '../../codec.ts';
import { conditionKey } from '../rules.ts';
import type { Targeting } from '../types.ts';
import { afterMilestone, asWritten, changesNothing, isTurnOff } from './fold.ts';

/** What an edit to one unit does to its schedule. */
export interface ScheduleEdit {
  /** The due milestones. They leave the schedule, since they would override the edit. */
  readonly folded: readonly Milestone[];
  /** The upcoming milestones that leave it because they would change nothing, which a document may not have. */
  readonly idle: readonly Milestone[];
  readonly remaining: readonly Milestone[];
  /** The rules that a remaining milestone names, and that the edit renames: the new description by the old. */
  readonly renamed: ReadonlyMap<string, string>;
  /** The remaining milestones whose rule the edit takes away. */
  readonly orphaned: readonly Milestone[];
  /** The key of the template that the schedule came from, if the document now needs a copy of its own. */
  readonly copiedFrom?: string;
}

/** The document to write, so that it asks for `target` now. The units that are not edited stay as they are written. */
export function withRemainingMilestones(kind: Kind, declared: Declared, target: Resource): Resource {
  if (!declared.schedules) return target;
  const written = asWritten(declared);
  const edits = scheduleEdits(kind, declared, target);
  const environments = mapValues(target.environments, (fields, environment) => {
    const edit = edits.get(environment);
    if (edit) return present({ ...fields, [SCHEDULE]: nonEmpty(edit.remaining) });
    return (own(declared.schedules, environment) && own(written.environments, environment)) ?? fields;
  });
  return { ...bare(target), environments };
}

/** By environment, for each unit that has a schedule and that `target` changes. */
export function scheduleEdits(kind: Kind, declared: Declared, target: Resource): Map<string, ScheduleEdit> {
  const edits = new Map<string, ScheduleEdit>();
  for (const [environment, { milestones, due }] of Object.entries(declared.schedules ?? {})) {
    const [before = {}, after] = [fieldsOf(declared, environment), fieldsOf(target, environment)];
    if (!after || equal(before, after)) continue;
    const { upcoming, renamed, orphaned } = followingRules(milestones.slice(due), before, after);
    const template = declared.source.expansion?.templateOfList({ environment, field: SCHEDULE });
    // A template's milestone may change nothing, so that alone is no reason to stop following the template.
    const staysShared = template !== undefined && equal(upcoming, milestones);
    const needed = staysShared ? upcoming : [...withoutIdle(kind, upcoming, after), ...orphaned];
    const idle = upcoming.filter((each) => !needed.includes(each));
    edits.set(environment, {
      ...{ folded: milestones.slice(0, due), idle, renamed, orphaned },
      remaining: upcoming.filter((each) => !idle.includes(each)),
      copiedFrom: staysShared ? undefined : template,
    });
  }
  return edits;
}

/** Gives the milestones the new descriptions of the rules that they name. */
function followingRules(
  milestones: readonly Milestone[],
  before: Targeting,
  after: Targeting,
): Pick<ScheduleEdit, 'renamed' | 'orphaned'> & { upcoming: Milestone[] } {
  const renamed = new Map<string, string>();
  const orphaned: Milestone[] = [];
  let namesTodaysRules = true;
  const upcoming = milestones.map((milestone) => {
    const { fields, rule } = milestone;
    if (fields.rules) namesTodaysRules = false;
    if (!rule || !namesTodaysRules) return milestone;
    const name = descriptionAfter(rule.name, before, after);
    if (name === undefined) orphaned.push(milestone);
    else if (name !== rule.name) renamed.set(rule.name, name);
    return name === undefined ? milestone : { ...milestone, rule: { ...rule, name } };
  });
  return { upcoming, renamed, orphaned };
}

/** A rule counts as renamed only if its condition stays. A looser likeness could launch to people whom nobody chose. */
function descriptionAfter(
  name: string,
  { rules: before = [] }: Targeting,
  { rules: after = [] }: Targeting,
): string | undefined {
  if (after.some(({ description }) => description === name)) return name;
  const old = before.find(({ description }) => description === name);
  const [successor, rival] = after
    .filter((rule) => old && conditionKey(rule) === conditionKey(old))
    .filter((rule) => !before.some(({ description }) => description === rule.description));
  return rival ? undefined : successor?.description;
}

/** Leaves out the milestones that would change nothing. A turn-off always stays. */
function withoutIdle(kind: Kind, milestones: readonly Milestone[], start: Fields): Milestone[] {
  let unit = start;
  return milestones.filter((milestone) => {
    const isIdle = !isTurnOff(milestone) && changesNothing(milestone, unit, kind.environmentFields);
    unit = afterMilestone(unit, milestone);
    return !isIdle;
  });
}
