import { auditPending, placeOfSubject, prepareChange } from '../approvals/changes.ts';
import type { Context } from '../http/call.ts';
import { invalid, refusalOf } from '../http/errors.ts';
import type { Account } from '../state/account.ts';
import type { ScheduledChange } from '../state/pending.ts';
import type { Subject } from '../state/references.ts';
import { newId } from '../values.ts';

type ScheduleFields = Pick<ScheduledChange, 'executionDate' | 'instructions' | 'comment' | 'request'>;

export function futureDate({ now }: Context, date: number): number {
  return date > now ? date : invalid('The execution date must be in the future');
}

/** Soonest first. */
export function schedulesOf(account: Account, subject: Subject): ScheduledChange[] {
  const schedules = placeOfSubject(account, subject).environment.schedules.get(subject.key) ?? [];
  return schedules.toSorted((a, b) => a.executionDate - b.executionDate);
}

export function addSchedule(context: Context, subject: Subject, fields: ScheduleFields): ScheduledChange {
  const schedule = { ...fields, _id: newId(), _version: 1, _creationDate: context.now, author: context.caller };
  storeSchedule(context, subject, schedule);
  return schedule;
}

/** Adds a schedule, or replaces the one with its id. */
export function storeSchedule(context: Context, subject: Subject, schedule: ScheduledChange): void {
  const { account } = context;
  removeSchedule(account, subject, schedule);
  placeOfSubject(account, subject).environment.schedules.set(subject.key, [...schedulesOf(account, subject), schedule]);
  account.timers.set({ id: schedule._id, at: schedule.executionDate, fire: () => fire(account, subject, schedule) });
  auditPending(context, subject, 'updateScheduledChanges', 'scheduled changes to', schedule.comment);
}

export function removeSchedule(account: Account, subject: Subject, { _id }: ScheduledChange): void {
  account.timers.cancel(_id);
  const others = schedulesOf(account, subject).filter((schedule) => schedule._id !== _id);
  placeOfSubject(account, subject).environment.schedules.set(subject.key, others);
}

/** A change that no longer fits its flag is dropped whole. */
function fire(account: Account, subject: Subject, schedule: ScheduledChange): void {
  const { author, executionDate, instructions, comment, request } = schedule;
  const context = { account, caller: { member: author.member, automation: 'Scheduled change' }, now: executionDate };
  const failure = refusalOf(() => {
    removeSchedule(account, subject, schedule);
    prepareChange(context, subject, instructions, comment)();
  });
  if (failure !== undefined)
    auditPending(context, subject, 'updateScheduledChanges', 'failed to apply scheduled changes to', failure);
  if (request) request.status = failure === undefined ? 'completed' : 'failed';
}
