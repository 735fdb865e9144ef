// A plan's schedules, as one table with a row for each milestone.
import { parseAddress } from '../../model/address.ts';
import { stressed } from '../../model/comparison.ts';
import { groupBy, ranked } from '../../model/json.ts';
import { type Cell, counted, joined, plain, say, type Sentence } from '../../model/sentence.ts';
import { moment } from '../../model/time.ts';
import { howToRestart } from '../../plan/schedule/incidents.ts';
import type { Plan, Timeline, TimelineEntry } from '../../plan/types.ts';
import type { Entry, Item, Row, Section } from '../page.ts';
import { addressRank, nounOf, resourceCounts, subjectOf } from './words.ts';

const COLUMNS = ['Schedule', 'When', 'Change', 'From then on'].map(plain);

/** A pull request is shown only the schedules of the units that it changes. */
function shownIn({ timelines = [] }: Plan): Timeline[] {
  return timelines.filter(({ earlier }) => !earlier);
}

function isEdited({ isNew, status }: TimelineEntry): boolean {
  return isNew === true || status === 'cancelled';
}

function needsAttention({ milestones, stopped, restarted, restartedByEdit }: Timeline): boolean {
  return (stopped ?? restarted ?? restartedByEdit) !== undefined || milestones.some(isEdited);
}

/** Schedules that say the very same, as those from one template do, share an entry. */
export function timelineSection(plan: Plan): Section {
  const rankOf = addressRank(plan.environments);
  const ordered = ranked(shownIn(plan), (each) => [Number(!needsAttention(each)), rankOf(each.address)]);
  const crowds = groupBy(ordered, (timeline) => {
    const { address, milestones } = timeline;
    const rows = milestones.map((entry) => [cellsOf(entry, timeline), entry.impact?.warnings]);
    return JSON.stringify([nounOf(address), parseAddress(address).environment, stopItems(timeline), rows]);
  });
  return {
    title: say`Schedules`,
    weight: 'normal',
    table: { columns: COLUMNS },
    entries: [...crowds.values()].map(entryOf),
  };
}

function entryOf(crowd: readonly [Timeline, ...Timeline[]]): Entry {
  const [first] = crowd;
  const rows = first.milestones.map((entry, index): Row => {
    const warnings = (entry.impact?.warnings ?? []).map((warning): Item => ({ ...warning, role: 'warning' }));
    const affected = crowd.flatMap(({ milestones }) => milestones[index]?.impact?.lines ?? []);
    return { cells: cellsOf(entry, first), items: [...warnings, ...affectedItems(affected, crowd.length)] };
  });
  const shared = { rows, items: stopItems(first), vital: needsAttention(first) };
  if (crowd.length === 1) return { ...shared, subject: subjectOf(first.address) };
  const subject = say`${resourceCounts(crowd)} in ${parseAddress(first.address).environment ?? ''}`;
  return { ...shared, subject, crowd: { keys: crowd.map(({ address }) => parseAddress(address).key), folded: true } };
}

/** `lines` are those of all the resources that share a row. A large crowd is evaluated only in part. */
function affectedItems(lines: readonly Sentence[], resources: number): Item[] {
  return [...groupBy(lines, ({ text }) => text).values()].map(({ 0: line, length }) =>
    length >= resources ? say`${line}` : say`for at least ${length} of them: ${line}`,
  );
}

function cellsOf(entry: TimelineEntry, { stopped }: Timeline): Cell[] {
  const { lines, served = plain('') } = entry;
  const change = lines.length > 0 ? joined(lines, '; ') : plain('nothing in the file');
  return [whenCell(entry, stopped !== undefined), change, served];
}

function whenCell({ at, status, isNew, changes }: TimelineEntry, isStopped: boolean): Cell {
  const onlyTurnsOff = changes.every(({ field, after }) => field === 'enabled' && after === false);
  const isHeld = isStopped && !onlyTurnsOff && (status === 'due' || status === 'upcoming');
  const label = isHeld ? 'held' : status === 'upcoming' ? isNew && 'new' : status;
  return label ? stressed(label, plain(`: ${moment(at)}`)) : plain(moment(at));
}

function stopItems({ stopped, guard, restarted, restartedByEdit }: Timeline): Item[] {
  if (restartedByEdit)
    return [{ ...say`This edit restarts a schedule that was stopped. ${restartedByEdit}`, danger: true }];
  if (restarted)
    return [{ ...say`The schedule is restarted, since the guard is lifted. ${restarted}`, role: 'warning' }];
  if (!stopped) return [];
  const message = say`The schedule is stopped, except for turn-offs. ${stopped} ${howToRestart({ guard })}`;
  return [{ ...message, role: 'warning' }];
}

/** What the plan's edits do to schedules, for the verdict. Undefined if they do nothing. */
export function scheduleChanges(plan: Plan): { readonly text: Sentence; readonly isRisky: boolean } | undefined {
  const restarted = shownIn(plan).filter(({ restartedByEdit }) => restartedByEdit);
  const takenOver = shownIn(plan).filter(({ guard }) => guard === 'takeover');
  const risks = [
    ...(restarted.length > 0 ? [say`${resourceCounts(restarted)} with a stopped schedule will be restarted`] : []),
    ...(takenOver.length > 0 ? [say`${resourceCounts(takenOver)} with a schedule will be held as a takeover`] : []),
  ];
  const parts = [milestoneCounts(plan) ?? [], risks].flat();
  return parts.length > 0 ? { text: joined(parts, '; '), isRisky: risks.length > 0 } : undefined;
}

/** "3 milestones scheduled for 1 flag". Undefined if the plan's edits change no upcoming milestone. */
function milestoneCounts(plan: Plan): Sentence | undefined {
  const edited = shownIn(plan).filter(({ milestones }) => milestones.some(isEdited));
  const all = edited.flatMap(({ milestones }) => milestones);
  const counts = {
    scheduled: all.filter(({ isNew }) => isNew),
    cancelled: all.filter(({ status }) => status === 'cancelled'),
  };
  const parts = Object.entries(counts).flatMap(([verb, { length }]) =>
    length > 0 ? plain(`${counted(length, 'milestone')} ${verb}`) : [],
  );
  return edited.length > 0 ? say`${joined(parts, ' and ')} for ${resourceCounts(edited)}` : undefined;
}
