import type { VendorOptions } from '../core/vendor.ts';

/** Where accounts differ, or the real behaviour is unknown, an option offers each answer. */
export interface LaunchDarklyOptions extends VendorOptions {
  /** What shares one `rateLimit`: a route (the default), a writing route with reads left free, a token, or all. */
  rateLimitScope?: 'route' | 'writes' | 'token' | 'global';
  /** What removing a variation in use does. The default is `refuse`. */
  removeVariation?: 'refuse' | 'cascade';
  /** Leaves deprecated flags out of the flag list unless a filter asks for them. */
  hideDeprecatedFlags?: boolean;
  /** Puts the flags that back AI configs in the flag list. */
  listBackingFlags?: boolean;
  /** Leaves `totalCount` out of the lists in which it is optional, and an empty `items` likewise. */
  omitTotalCount?: boolean;
  /** Makes any change to variations or defaults need approval, also where no gated environment serves the variation. */
  approvalsCoverVariations?: boolean;
  /** Refuses an approval request for an AI variation, for which the spec names no instruction. */
  refuseAiVariationRequests?: boolean;
  /**
   * False refuses teams, custom roles, approvals, schedules, prerequisites, big segments, views, triggers and bulk
   * member edits.
   */
  enterprise?: boolean;
  /** Whether the account has the Data Export add-on, which destinations need. It follows `enterprise` by default. */
  dataExport?: boolean;
  /** Makes deleting a team answer 409 while it has members or maintainers. */
  teamsMustBeEmptied?: boolean;
  /** How many members the account may have. */
  seatLimit?: number;
  /** An identity provider owns the members: it alone adds and removes them, and it undoes edits. */
  scim?: boolean;
  /** Addresses that belong to another account and so cannot be invited. */
  emailsTakenElsewhere?: string[];
  /** Makes an edit to a flag's own settings raise the `version` and `lastModified` of each of its environments. */
  flagEditsRaiseEnvironments?: boolean;
  /** How long it takes until a search of the audit log finds a new entry. */
  auditLagMs?: number;
  /** How long it takes until the list of context kinds shows a write. */
  contextKindLagMs?: number;
  /** How many reads of an AI variation miss its latest write. */
  laggingReads?: number;
  /** Shows each AI targeting rule's id and what it serves. Otherwise only the backing flag does. */
  fullAiRules?: boolean;
  /** Leaves `description` and `instructions` out of AI variations that are read. */
  hideAgentText?: boolean;
  /** How many times deleting an AI config fails before it works. */
  failingAiDeletes?: number;
}
