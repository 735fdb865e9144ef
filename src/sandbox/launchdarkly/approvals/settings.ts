import { invalid } from '../http/errors.ts';
import { between, boolean, fields, object, oneOf, tags, type Fields } from '../http/input.ts';
import type { Environment } from '../state/account.ts';
import type { ApprovalSettings } from '../state/pending.ts';

export function defaultApprovalSettings(required = false): ApprovalSettings {
  return {
    required,
    requiredApprovalTags: [],
    minNumApprovals: 1,
    canReviewOwnRequest: false,
    canApplyDeclinedChanges: true,
    bypassApprovalsForPendingChanges: false,
    serviceKind: 'launchdarkly',
    serviceConfig: {},
  };
}

export function readApprovalSettings(input: Fields | undefined, base: ApprovalSettings): ApprovalSettings {
  if (!input) return base;
  const settings = {
    ...base,
    required: input.maybe('required', boolean) ?? base.required,
    requiredApprovalTags: input.maybe('requiredApprovalTags', tags) ?? base.requiredApprovalTags,
    minNumApprovals: input.maybe('minNumApprovals', between(1, 5)) ?? base.minNumApprovals,
    canReviewOwnRequest: input.maybe('canReviewOwnRequest', boolean) ?? base.canReviewOwnRequest,
    canApplyDeclinedChanges: input.maybe('canApplyDeclinedChanges', boolean) ?? base.canApplyDeclinedChanges,
    bypassApprovalsForPendingChanges:
      input.maybe('bypassApprovalsForPendingChanges', boolean) ?? base.bypassApprovalsForPendingChanges,
    serviceKind: input.maybe('serviceKind', oneOf('launchdarkly', 'servicenow')) ?? base.serviceKind,
    serviceConfig: input.maybe('serviceConfig', object) ?? base.serviceConfig,
    autoApplyApprovedChanges: input.maybe('autoApplyApprovedChanges', boolean) ?? base.autoApplyApprovedChanges,
  };
  if (settings.required && settings.requiredApprovalTags.length > 0)
    invalid('Set either required or requiredApprovalTags');
  if (settings.autoApplyApprovedChanges && settings.serviceKind === 'launchdarkly')
    invalid('Only an external approval service can apply approved changes by itself');
  return settings;
}

export function readEnvironmentApprovals(input: Fields, base: Environment['approvals']): Environment['approvals'] {
  const otherKinds = input.maybe('resourceApprovalSettings', fields);
  return {
    flag: readApprovalSettings(input.maybe('approvalSettings', fields), base.flag),
    segment: readApprovalSettings(otherKinds?.maybe('segment', fields), base.segment),
    aiconfig: readApprovalSettings(otherKinds?.maybe('aiconfig', fields), base.aiconfig),
  };
}
