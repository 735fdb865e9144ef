import type { Reply } from '../../core/vendor.ts';
import { auditChange } from '../audit/platform.ts';
import { isTargetingInstruction } from '../flags/edit.ts';
import { variationInstructions } from '../flags/setting-instructions.ts';
import { bodyOf, created, enterpriseOnly, expansions, NO_CONTENT, ok, projectOf, requireBeta } from '../http/call.ts';
import type { Call, Routes } from '../http/call.ts';
import { invalid, notFound } from '../http/errors.ts';
import { Fields, filledText, oneOf, text } from '../http/input.ts';
import { apiLink, itemLinks } from '../http/links.ts';
import { operatorFilter, pageOf } from '../http/lists.ts';
import {
  instructionList,
  kindOf,
  readStrictSemanticPatch,
  runInstruction,
  type Instructions,
} from '../http/semantic-patch.ts';
import { FLAG_IN_ENVIRONMENT, flagSubjectOf } from '../schedules/routes.ts';
import { environmentSnapshot } from '../projects/snapshots.ts';
import type { Account } from '../state/account.ts';
import type { ApprovalRequest } from '../state/pending.ts';
import { parseSpecifier, specifier, type ResourceKind } from '../state/references.ts';
import { union } from '../values.ts';
import { conflictsOf } from './changes.ts';
import { applyRequest, fileRequest, readReviewers, requirePending, reviewRequest } from './requests.ts';
import { reviewStatusOf, settingsOf, withdrawRequest } from './requests.ts';
import { defaultApprovalSettings, readApprovalSettings } from './settings.ts';

const RESOURCE_KINDS: ResourceKind[] = ['flag', 'segment', 'aiconfig'];

function requestOf(call: Call): ApprovalRequest {
  return call.account.approvalRequests.get(call.param('id')) ?? notFound('approval request');
}

function render(call: Call, request: ApprovalRequest): object {
  const { subject, instructions, comment, ...plain } = request;
  const settings = settingsOf(call.account, request);
  // A PATCH, and the routes below a flag, answer in an older shape.
  const isFullReply = call.request.method !== 'PATCH' && !call.param('key');
  return {
    ...plain,
    instructions: instructions.map(({ raw }) => raw),
    reviewStatus: reviewStatusOf(call.account, request),
    conflicts: request.status === 'completed' ? [] : conflictsOf(call, subject, instructions),
    serviceKind: settings.serviceKind,
    ...(isFullReply && { resourceId: specifier(subject), approvalSettings: settings }),
    _links: itemLinks('/approval-requests', request._id),
  };
}

function listRequests(call: Call): Reply {
  expansions(call, []);
  const by =
    (valuesOf: (request: ApprovalRequest) => (string | undefined)[]) =>
    (wanted: string[]) =>
    (request: ApprovalRequest) =>
      wanted.some((value) => valuesOf(request).includes(value));
  const matches = operatorFilter(call, {
    'projectKey equals': by(({ subject }) => [subject.project]),
    'resourceId equals': by(({ subject }) => [specifier(subject)]),
    'resourceKind equals': by(({ subject }) => [subject.kind === 'aiconfig' ? 'aiConfig' : subject.kind]),
    'requestorId equals': by(({ requestorId }) => [requestorId]),
    'notifyMemberIds anyOf': by(({ notifyMemberIds }) => notifyMemberIds),
    'reviewStatus anyOf': by((request) => [reviewStatusOf(call.account, request)]),
    'status anyOf': by(({ status }) => [status]),
  });
  const requests = [...call.account.approvalRequests.values()].filter(matches);
  return ok(pageOf(call, requests, { max: 200, alwaysCounted: true }, (request) => render(call, request)));
}

function requireKinds(body: Fields, isAllowed: (instruction: Fields) => boolean): void {
  const misplaced = body.get('instructions', instructionList).find((instruction) => !isAllowed(instruction));
  if (misplaced) invalid(`${kindOf(misplaced)} cannot be requested through this route`);
}

const requestInstructions: Instructions<{ account: Account; request: ApprovalRequest }> = {
  addReviewers({ account, request }, input) {
    request.notifyMemberIds = union(request.notifyMemberIds, readReviewers(account, input));
  },
  updateDescription({ request }, input) {
    request.description = input.get('value', filledText);
  },
};

/** These exist both account-wide and below a flag. */
function singleRequestRoutes(path: string): Routes {
  return {
    [`GET ${path}`]: (call) => ok(render(call, requestOf(call))),
    [`DELETE ${path}`](call) {
      withdrawRequest(call, requestOf(call));
      return NO_CONTENT;
    },
    [`POST ${path}/reviews`](call) {
      reviewRequest(call, requestOf(call), bodyOf(call));
      return ok(render(call, requestOf(call)));
    },
    [`POST ${path}/apply`](call) {
      applyRequest(call, requestOf(call), new Fields(call.request.body ?? {}).maybe('comment', text));
      return ok(render(call, requestOf(call)));
    },
  };
}

function renderSettings(call: Call): Reply {
  const { query } = call.request;
  const isAsked = (parameter: string, value: string): boolean => (query.get(parameter) ?? value) === value;
  const environments = [...projectOf(call).environments.values()].filter(({ key }) => isAsked('environmentKey', key));
  const byKind = RESOURCE_KINDS.filter((kind) => isAsked('resourceKind', kind)).map((kind): [string, object] => [
    kind,
    {
      environments: Object.fromEntries(environments.map(({ key, approvals }) => [key, approvals[kind]])),
      _default: defaultApprovalSettings(),
    },
  ]);
  return ok(Object.fromEntries(byKind));
}

export const approvalRoutes = enterpriseOnly('approvals', {
  'GET /approval-requests': listRequests,
  'POST /approval-requests'(call) {
    const body = bodyOf(call);
    const subject =
      parseSpecifier(body.get('resourceId', text)) ?? invalid('resourceId must be like proj/P:env/E:flag/K');
    if (subject.kind === 'flag')
      requireKinds(body, (instruction) => Object.hasOwn(variationInstructions, kindOf(instruction)));
    return created(render(call, fileRequest(call, subject, body)));
  },
  ...singleRequestRoutes('/approval-requests/:id'),
  'PATCH /approval-requests/:id'(call) {
    requireBeta(call);
    const [stored, { account }] = [requestOf(call), call];
    requirePending(stored);
    const request = { ...stored, _version: stored._version + 1 };
    for (const input of readStrictSemanticPatch(call).instructions)
      runInstruction(requestInstructions, { account, request }, input);
    return ok(render(call, Object.assign(stored, request)));
  },

  [`GET ${FLAG_IN_ENVIRONMENT}/approval-requests`](call) {
    const resourceId = specifier(flagSubjectOf(call));
    const requests = [...call.account.approvalRequests.values()].filter(
      ({ subject }) => specifier(subject) === resourceId,
    );
    return ok({
      items: requests.map((request) => render(call, request)),
      _links: { parent: apiLink('/approval-requests') },
    });
  },
  [`POST ${FLAG_IN_ENVIRONMENT}/approval-requests`](call) {
    const [subject, body] = [flagSubjectOf(call), bodyOf(call)];
    requireKinds(body, isTargetingInstruction);
    return created(render(call, fileRequest(call, subject, body)));
  },
  ...singleRequestRoutes(`${FLAG_IN_ENVIRONMENT}/approval-requests/:id`),

  'GET /approval-requests/projects/:project/settings'(call) {
    requireBeta(call);
    return renderSettings(call);
  },
  'PATCH /approval-requests/projects/:project/settings'(call) {
    requireBeta(call);
    const body = bodyOf(call);
    const kind = body.get('resourceKind', oneOf(...RESOURCE_KINDS));
    const environment =
      projectOf(call).environments.get(body.get('environmentKey', text)) ?? notFound('environment key');
    const before = environmentSnapshot(call, environment);
    environment.approvals[kind] = readApprovalSettings(body, environment.approvals[kind]);
    auditChange(call, before, environmentSnapshot(call, environment));
    return renderSettings(call);
  },
});
