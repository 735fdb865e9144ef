// Features and their revisions as they are stored.

export type ValueType = 'boolean' | 'string' | 'number' | 'json';

export interface Prerequisite {
  id: string;
  condition: string;
}

export interface GroupTargeting {
  match: 'all' | 'any' | 'none';
  ids: string[];
}

/**
 * A rule as stored. Absent, null and empty are different here, as in the real database: the nulls show in reads, and
 * a merge counts a step from absent to empty as an edit.
 */
export interface Rule {
  id: string;
  type: 'force' | 'rollout' | 'experiment' | 'experiment-ref' | 'safe-rollout' | 'contextual-bandit-ref';
  description: string;
  enabled: boolean;
  condition?: string | null;
  savedGroups?: GroupTargeting[] | null;
  prerequisites?: Prerequisite[] | null;
  scheduleRules?: { enabled: boolean; timestamp: string | null }[] | null;
  scheduleType?: string | null;
  allEnvironments: boolean;
  environments?: string[] | null;
  allProjects?: boolean;
  projects?: string[];
  /** An inline experiment keeps its arms here. */
  value?: string | { value: string; weight: number }[];
  sparse?: boolean;
  coverage?: number;
  hashAttribute?: string;
  seed?: string;
  hashVersion?: number;
  experimentId?: string;
  variations?: { variationId: string; value: string }[];
  controlValue?: string;
  variationValue?: string;
  trackingKey?: string;
  safeRolloutId?: string;
  status?: string;
}

export interface Metadata {
  description: string;
  owner: string;
  project: string;
  targetingAllProjects: boolean;
  targetingProjects: string[];
  tags: string[];
  neverStale?: boolean | null;
  customFields?: Record<string, unknown> | null;
  jsonSchema: { schemaType: string; schema: string; simple: object; date: string; enabled: boolean };
  valueType: ValueType;
  baseConfig: string | null;
}

/** All that a revision can change. Never changed in place, so revisions share what they have in common. */
export interface Content {
  defaultValue: string;
  rules: Rule[];
  environmentsEnabled: Record<string, boolean>;
  prerequisites: Prerequisite[];
  archived: boolean;
  metadata: Metadata;
}

/** `environmentsEnabled` and `metadata` merge by key; the rest is replaced whole. */
export type Changes = Partial<Omit<Content, 'metadata'>> & { metadata?: Partial<Metadata> };

export interface RampAction {
  mode: 'create';
  name: string;
  ruleId: string;
  steps: never[];
  startDate?: string;
  cutoffDate?: string;
}

export interface Author {
  type: 'api_key' | 'dashboard' | 'system';
  id?: string;
  name?: string;
  email?: string;
}

export interface Revision {
  id: string;
  featureId: string;
  version: number;
  baseVersion: number;
  comment: string;
  date: string;
  dateUpdated: string;
  status: string;
  createdBy?: Author;
  publishedBy?: Author;
  /** What was live when the draft was opened or last rebased. */
  base: Content;
  content: Content;
  rampActions: RampAction[];
  reviews: { userId: string; user: Author; status: string; timestamp: string }[];
  autoPublishOnApproval?: boolean;
  autoPublishEnabledBy?: string;
  scheduledPublishAt?: string;
  scheduledPublishLockOthers?: boolean;
}

export interface Feature {
  id: string;
  dateCreated: string;
  dateUpdated: string;
  /** After a merge this is more than the live revision's own content. */
  live: Content;
  liveRevision: Revision;
  /** By rising version. */
  revisions: Revision[];
  /** Ramp schedule ids, by rule id. */
  ramps: Map<string, string>;
  /** Seeded fields that the sandbox shows but cannot change. */
  fixed: { holdout?: object | null; defaultValueConfig?: string | null };
}

export interface CustomField {
  id: string;
  name: string;
  type: string;
  required: boolean;
  active: boolean;
  /** Empty for all. */
  projects: string[];
  sections: string[];
}

export interface RampSchedule {
  id: string;
  name: string;
  /** The feature's key. */
  entityId: string;
  status: string;
  lockdownConfig?: { mode: 'none' | 'locked' };
}
