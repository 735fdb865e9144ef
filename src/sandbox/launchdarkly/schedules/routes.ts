import { auditPending, conflictsOf, prepareChange } from '../approvals/changes.ts';
import { needsApproval } from '../approvals/gate.ts';
import { isTargetingInstruction } from '../flags/edit.ts';
import { flagOf } from '../flags/routes.ts';
import {
  bodyOf,
  created,
  enterpriseOnly,
  environmentOf,
  isSet,
  NO_CONTENT,
  ok,
  projectOf,
  type Call,
} from '../http/call.ts';
import { ApiError, invalid, notFound } from '../http/errors.ts';
import { integer, text, type Fields } from '../http/input.ts';
import {
  instructionList,
  kindOf,
  readStrictSemanticPatch,
  runInstruction,
  type Instructions,
} from '../http/semantic-patch.ts';
import type { ScheduledChange } from '../state/pending.ts';
import type { Subject } from '../state/references.ts';
import { addSchedule, futureDate, removeSchedule, schedulesOf, storeSchedule } from './schedules.ts';

export const FLAG_IN_ENVIRONMENT = '/projects/:project/flags/:key/environments/:env';
const SCHEDULES = `${FLAG_IN_ENVIRONMENT}/scheduled-changes`;

export function flagSubjectOf(call: Call): Subject {
  return { project: projectOf(call).key, environment: environmentOf(call).key, kind: 'flag', key: flagOf(call).key };
}

function scheduleOf(call: Call): ScheduledChange {
  return (
    schedulesOf(call.account, flagSubjectOf(call)).find(({ _id }) => _id === call.param('id')) ??
    notFound('scheduled change')
  );
}

function refuseUnapproved(call: Call): void {
  if (needsApproval(call, environmentOf(call), 'flag', flagOf(call))) {
    throw new ApiError(405, 'Approval is required to schedule changes in this environment');
  }
}

function checked(call: Call, instructions: Fields[]): Fields[] {
  const misplaced = instructions.find((instruction) => !isTargetingInstruction(instruction));
  if (misplaced) invalid(`${kindOf(misplaced)} cannot be scheduled`);
  if (!isSet(call, 'ignoreConflicts')) prepareChange(call, flagSubjectOf(call), instructions);
  return instructions;
}

function render(call: Call, { author, instructions, comment, request, ...plain }: ScheduledChange): object {
  return {
    ...plain,
    _maintainerId: author.member?._id ?? '',
    _maintainerServiceTokenId: author.member ? undefined : author.token?._id,
    instructions: instructions.map(({ raw }) => raw),
    conflicts: conflictsOf(call, flagSubjectOf(call), instructions),
  };
}

function cancel(call: Call, schedule: ScheduledChange): void {
  removeSchedule(call.account, flagSubjectOf(call), schedule);
  if (schedule.request) schedule.request.status = 'failed';
  auditPending(call, flagSubjectOf(call), 'updateScheduledChanges', 'deleted scheduled changes to');
}

const scheduleInstructions: Instructions<{ call: Call; schedule: ScheduledChange; deleted: boolean }> = {
  replaceScheduledChangesInstructions({ call, schedule }, input) {
    schedule.instructions = checked(call, input.get('value', instructionList));
  },
  updateScheduledChangesExecutionDate({ call, schedule }, input) {
    schedule.executionDate = futureDate(call, input.get('value', integer));
  },
  deleteScheduledChange(copy) {
    copy.deleted = true;
  },
};

export const scheduleRoutes = enterpriseOnly('scheduled changes', {
  [`GET ${SCHEDULES}`]: (call) =>
    ok({ items: schedulesOf(call.account, flagSubjectOf(call)).map((schedule) => render(call, schedule)) }),
  [`POST ${SCHEDULES}`](call) {
    refuseUnapproved(call);
    const body = bodyOf(call);
    const schedule = addSchedule(call, flagSubjectOf(call), {
      executionDate: futureDate(call, body.get('executionDate', integer)),
      instructions: checked(call, body.get('instructions', instructionList)),
      comment: body.maybe('comment', text),
    });
    return created(render(call, schedule));
  },
  [`GET ${SCHEDULES}/:id`]: (call) => ok(render(call, scheduleOf(call))),
  [`PATCH ${SCHEDULES}/:id`](call) {
    refuseUnapproved(call);
    const stored = scheduleOf(call);
    const copy = { call, schedule: { ...stored, _version: stored._version + 1 }, deleted: false };
    for (const input of readStrictSemanticPatch(call).instructions) runInstruction(scheduleInstructions, copy, input);
    if (copy.deleted) cancel(call, stored);
    else storeSchedule(call, flagSubjectOf(call), copy.schedule);
    return ok(render(call, copy.schedule));
  },
  [`DELETE ${SCHEDULES}/:id`](call) {
    refuseUnapproved(call);
    cancel(call, scheduleOf(call));
    return NO_CONTENT;
  },
});
