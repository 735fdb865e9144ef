import { type Approvals, inBrief, inFull } from '../../../kinds/platform/approvals.ts';
import { environmentKind, type EnvironmentSettings } from '../../../kinds/platform/environment.ts';
import { equal, type JsonObject } from '../../../model/json.ts';
import { changingContainers } from '../../containers.ts';
import type { Request } from '../../http/index.ts';
import type { Update } from '../../mapping.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { api, BETA } from '../api.ts';
import { onlyAtGrowthBook } from '../check-fields.ts';
import { collection } from '../collection.ts';
import { needingEnterprise } from '../enterprise.ts';
import type { ApprovalSettings, WireEnvironment } from '../environments.ts';
import { assign, pointer } from '../patch.ts';
import type { Session } from '../session.ts';
import type { KindSupport } from './support.ts';

const GROWTHBOOK_ONLY = ['description', 'defaultState', 'toggleOnList', 'shared'];
/** These are written by requests of their own, after everything else. */
const APPROVALS = ['approvals', 'segmentApprovals'];

export const environment: KindSupport = {
  kind: environmentKind,
  unsigned: true,
  hasStrictKeys: true,
  check: onlyAtGrowthBook(GROWTHBOOK_ONLY),
  adapter(session) {
    const adapter = restAdapter(environmentKind, {
      ...collection<WireEnvironment>(session, api`/projects/${session.project}/environments`),
      lacks: GROWTHBOOK_ONLY,
      decode: ({ approvalSettings, resourceApprovalSettings }) => ({
        approvals: decodeApprovals(approvalSettings),
        segmentApprovals: decodeApprovals(resourceApprovalSettings?.segment),
      }),
      create: ({ key, fields }) => environmentBody(key, fields),
      update: (update) => [...settingsPatch(update), ...segmentApprovalsPatch(session.project, update)],
      // The reply to a change of the segments' approvals is no environment.
      afterWrite: (reply, { changes }) => (changes.some(({ field }) => APPROVALS.includes(field)) ? undefined : reply),
    });
    const explained = needingEnterprise('approvals', adapter);
    return changingContainers(session, {
      ...adapter,
      async preview(edit) {
        const isFirst = edit.action === 'create' && edit.target?.key === bornWithProject(session);
        return isFirst && !(await session.hasProject()) ? { requests: [] } : adapter.preview(edit);
      },
      write: (edit, context) => (edit.phase === 'approvals' ? explained : adapter).write(edit, context),
    });
  },
};

/** A project that is created with no environment gets two that nobody asked for, so its request brings the first. */
export function bornWithProject({ connection }: Session): string {
  return connection.environments[0] ?? '';
}

export function environmentBody(key: string, fields: EnvironmentSettings['fields']): JsonObject {
  const { name, color } = environmentKind.emptyFields(key);
  const settings = Object.entries(fields).filter(([field]) => !APPROVALS.includes(field));
  return { key, name, color, ...Object.fromEntries(settings) };
}

function decodeApprovals(wire: ApprovalSettings | undefined): Approvals {
  const { required, requiredApprovalTags, minNumApprovals, canReviewOwnRequest, canApplyDeclinedChanges } = wire ?? {};
  const defaults = inFull({});
  return inBrief({
    required: required ?? false,
    // Tags count for nothing while everything needs approval.
    tags: required ? [] : (requiredApprovalTags ?? []),
    minApprovals: minNumApprovals || defaults.minApprovals,
    allowSelfReview: canReviewOwnRequest ?? defaults.allowSelfReview,
    allowDeclined: canApplyDeclinedChanges ?? defaults.allowDeclined,
    skipForPendingChanges: wire?.bypassApprovalsForPendingChanges ?? defaults.skipForPendingChanges,
  });
}

function encodeApprovals(approvals: Approvals | undefined): JsonObject {
  const { required, tags, minApprovals, allowSelfReview, allowDeclined, skipForPendingChanges } = inFull(approvals);
  return {
    required,
    requiredApprovalTags: tags,
    minNumApprovals: minApprovals,
    canReviewOwnRequest: allowSelfReview,
    canApplyDeclinedChanges: allowDeclined,
    bypassApprovalsForPendingChanges: skipForPendingChanges,
  };
}

/** The settings that differ. `required` and the tags exclude each other, so they are sent together. */
function approvalChanges(live: Approvals | undefined, target: Approvals | undefined): JsonObject {
  const [before, after] = [encodeApprovals(live), encodeApprovals(target)];
  const changed = Object.fromEntries(Object.entries(after).filter(([name, value]) => !equal(before[name], value)));
  const { required, requiredApprovalTags } = after;
  return 'required' in changed || 'requiredApprovalTags' in changed
    ? { ...changed, required, requiredApprovalTags }
    : changed;
}

type EnvironmentUpdate = Update<EnvironmentSettings, WireEnvironment>;

/** Each approval setting has its own path, so that those of an external service stay. */
function settingsPatch({ path, live, target, changed }: EnvironmentUpdate): Request[] {
  const native = live.native as unknown as JsonObject;
  const body = [
    ...Object.entries(changed)
      .filter(([name]) => !APPROVALS.includes(name))
      .flatMap(([name, value]) => assign(pointer(name), native[name], value)),
    ...Object.entries(approvalChanges(live.fields.approvals, target.fields.approvals)).flatMap(([name, value]) =>
      assign(pointer('approvalSettings', name), (native.approvalSettings as JsonObject | undefined)?.[name], value),
    ),
  ];
  return body.length === 0 ? [] : [{ method: 'PATCH', path, body }];
}

function segmentApprovalsPatch(project: string, { live, target }: EnvironmentUpdate): Request[] {
  const changes = approvalChanges(live.fields.segmentApprovals, target.fields.segmentApprovals);
  if (Object.keys(changes).length === 0) return [];
  const body = { environmentKey: live.key, resourceKind: 'segment', ...changes };
  return [{ method: 'PATCH', path: api`/approval-requests/projects/${project}/settings`, headers: BETA, body }];
}
