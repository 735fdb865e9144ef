import type { Fields } from '../http/input.ts';
import type { Caller } from './people.ts';
import type { Subject } from './references.ts';

// Changes that wait, for a review or for their time.

export interface ApprovalSettings {
  required: boolean;
  requiredApprovalTags: string[];
  minNumApprovals: number;
  canReviewOwnRequest: boolean;
  canApplyDeclinedChanges: boolean;
  bypassApprovalsForPendingChanges: boolean;
  autoApplyApprovedChanges?: boolean;
  serviceKind: string;
  serviceConfig: object;
}

export interface Review {
  _id: string;
  kind: 'approve' | 'decline' | 'comment';
  creationDate: number;
  comment?: string;
  memberId?: string;
  serviceTokenId?: string;
}

export interface ApprovalRequest {
  _id: string;
  _version: number;
  subject: Subject;
  creationDate: number;
  requestorId?: string;
  description: string;
  comment?: string;
  instructions: Fields[];
  notifyMemberIds: string[];
  allReviews: Review[];
  status: 'pending' | 'scheduled' | 'completed' | 'failed';
  executionDate?: number;
  appliedDate?: number;
  appliedByMemberId?: string;
  appliedByServiceTokenId?: string;
}

export interface ScheduledChange {
  _id: string;
  _version: number;
  _creationDate: number;
  author: Caller;
  executionDate: number;
  instructions: Fields[];
  comment?: string;
  /** The approved request that this change carries out. */
  request?: ApprovalRequest;
}

export interface Expiry {
  _id: string;
  _version: number;
  expirationDate: number;
  contextKind: string;
  contextKey: string;
  /** The list that holds the target: a flag's variation id, or a segment's `included` or `excluded`. */
  list: string;
}
