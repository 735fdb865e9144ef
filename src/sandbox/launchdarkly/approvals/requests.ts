import type { Context } from '../http/call.ts';
import { ApiError, invalid } from '../http/errors.ts';
import { filledText, integer, oneOf, text, type Fields } from '../http/input.ts';
import { instructionList } from '../http/semantic-patch.ts';
import { memberById, teamByKey } from '../people/members.ts';
import { addSchedule, futureDate, removeSchedule, schedulesOf } from '../schedules/schedules.ts';
import type { Account } from '../state/account.ts';
import type { ApprovalRequest, ApprovalSettings } from '../state/pending.ts';
import type { Caller } from '../state/people.ts';
import type { Subject } from '../state/references.ts';
import { newId, union } from '../values.ts';
import { auditPending, prepareChange } from './changes.ts';
import { defaultApprovalSettings } from './settings.ts';

// An approval request is filed, reviewed, then applied or withdrawn.

const MOST_REVIEWERS = 10;

function actorId({ member, token }: Caller): string | undefined {
  return member?._id ?? token?._id;
}

export function settingsOf(account: Account, { subject }: ApprovalRequest): ApprovalSettings {
  const environment = account.projects.get(subject.project)?.environments.get(subject.environment);
  return environment?.approvals[subject.kind] ?? defaultApprovalSettings();
}

export function readReviewers(account: Account, input: Fields): string[] {
  const memberIds = input.list('notifyMemberIds', text);
  if (memberIds.length > MOST_REVIEWERS) invalid(`At most ${MOST_REVIEWERS} members can be asked to review`);
  return union(
    memberIds.map((id) => memberById(account, id)._id),
    input.list('notifyTeamKeys', text).flatMap((key) => [...teamByKey(account, key).memberIds]),
  );
}

/** Nothing stops the same request from being filed twice. */
export function fileRequest(context: Context, subject: Subject, body: Fields): ApprovalRequest {
  const executionDate = body.maybe('executionDate', integer);
  const request: ApprovalRequest = {
    _id: newId(),
    _version: 1,
    subject,
    creationDate: context.now,
    requestorId: actorId(context.caller),
    description: body.get('description', filledText),
    comment: body.maybe('comment', text),
    instructions: body.get('instructions', instructionList),
    notifyMemberIds: readReviewers(context.account, body),
    allReviews: [],
    status: 'pending',
    executionDate: executionDate && futureDate(context, executionDate),
  };
  if (executionDate && subject.kind !== 'flag') invalid('Only a change to a flag can be scheduled');
  prepareChange(context, subject, request.instructions);
  context.account.approvalRequests.set(request._id, request);
  auditPending(context, subject, 'createApprovalRequest', 'requested approval for changes to', request.comment);
  return request;
}

/** Each reviewer's last verdict counts. */
export function reviewStatusOf(account: Account, request: ApprovalRequest): 'pending' | 'approved' | 'declined' {
  const { minNumApprovals, canApplyDeclinedChanges } = settingsOf(account, request);
  const reviews = request.allReviews.filter(({ kind }) => kind !== 'comment');
  const verdicts = [
    ...new Map(reviews.map((review) => [review.memberId ?? review.serviceTokenId, review.kind])).values(),
  ];
  const hasEnough = verdicts.filter((kind) => kind === 'approve').length >= minNumApprovals;
  if (verdicts.includes('decline') && !(hasEnough && canApplyDeclinedChanges)) return 'declined';
  return hasEnough ? 'approved' : 'pending';
}

export function requirePending({ status }: ApprovalRequest): void {
  if (status !== 'pending') invalid(`This approval request is already ${status}`);
}

export function reviewRequest(context: Context, request: ApprovalRequest, body: Fields): void {
  const { account, caller, now } = context;
  const kind = body.get('kind', oneOf('approve', 'decline', 'comment'));
  const comment = body.maybe('comment', text);
  requirePending(request);
  if (
    kind === 'approve' &&
    actorId(caller) === request.requestorId &&
    !settingsOf(account, request).canReviewOwnRequest
  ) {
    throw new ApiError(405, 'You cannot approve your own request');
  }
  const reviewer = caller.member ? { memberId: caller.member._id } : { serviceTokenId: caller.token?._id };
  request.allReviews.push({ _id: newId(), kind, comment, creationDate: now, ...reviewer });
  request._version += 1;
  auditPending(context, request.subject, 'reviewApprovalRequest', 'reviewed changes to', comment);
}

/** A request with an execution date becomes a scheduled change. */
export function applyRequest(context: Context, request: ApprovalRequest, comment = request.comment): void {
  const { account, caller, now } = context;
  const { subject, instructions, executionDate } = request;
  requirePending(request);
  if (reviewStatusOf(account, request) !== 'approved') invalid('This approval request is not approved');
  const store = prepareChange(context, subject, instructions, comment);

  const isLater = executionDate !== undefined && executionDate > now;
  if (isLater) addSchedule(context, subject, { executionDate, instructions, comment, request });
  else store();
  request.status = isLater ? 'scheduled' : 'completed';
  request._version += 1;
  request.appliedDate = now;
  if (caller.member) request.appliedByMemberId = caller.member._id;
  else request.appliedByServiceTokenId = caller.token?._id;
}

export function withdrawRequest(context: Context, request: ApprovalRequest): void {
  const { account } = context;
  const { subject } = request;
  if (request.status === 'scheduled') {
    const schedules = schedulesOf(account, subject);
    for (const schedule of schedules.filter((other) => other.request === request))
      removeSchedule(account, subject, schedule);
  }
  account.approvalRequests.delete(request._id);
  auditPending(context, subject, 'deleteApprovalRequest', 'deleted an approval request for');
}
