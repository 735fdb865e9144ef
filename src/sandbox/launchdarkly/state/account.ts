import type { AuditLog } from '../audit/log.ts';
import type { LaunchDarklyOptions } from '../options.ts';
import type { AgentGraph, AiConfig, AiTool, ModelConfig, PromptSnippet } from './ai.ts';
import type { Collection } from './collection.ts';
import type { ApprovalRequest, ApprovalSettings, Expiry, ScheduledChange } from './pending.ts';
import type { CustomRole, Member, Team } from './people.ts';
import type { Destination, FlagDefaults, Metric, MetricGroup, RandomizationUnit, Trigger } from './platform.ts';
import type { ResourceKind } from './references.ts';
import type { Availability, Flag, Maintained, Segment } from './resources.ts';
import type { Timers } from './timers.ts';

export interface Account {
  _id: string;
  options: LaunchDarklyOptions;
  projects: Map<string, Project>;
  owner: Member;
  /** By id. */
  members: Map<string, Member>;
  teams: Map<string, Team>;
  roles: Map<string, CustomRole>;
  /** By id. */
  approvalRequests: Map<string, ApprovalRequest>;
  auditLog: AuditLog;
  timers: Timers;
}

export interface Project {
  _id: string;
  key: string;
  name: string;
  tags: string[];
  defaultClientSideAvailability: Availability;
  requireViewAssociationForNewFlags: boolean;
  requireViewAssociationForNewSegments: boolean;
  flagDefaults: FlagDefaults;
  /** Oldest first. */
  environments: Map<string, Environment>;
  contextKinds: Map<string, ContextKind>;
  randomizationUnits: RandomizationUnit[];
  metrics: Map<string, Metric>;
  metricGroups: Map<string, MetricGroup>;
  views: Map<string, View>;
  flags: Collection<Flag>;
  aiConfigs: Map<string, AiConfig>;
  modelConfigs: Map<string, ModelConfig>;
  /** Every version of each tool, oldest first. */
  aiTools: Map<string, AiTool[]>;
  promptSnippets: Map<string, PromptSnippet>;
  agentGraphs: Map<string, AgentGraph>;
}

export interface EnvironmentSettings {
  name: string;
  color: string;
  defaultTtl: number;
  secureMode: boolean;
  defaultTrackEvents: boolean;
  requireComments: boolean;
  confirmChanges: boolean;
  critical: boolean;
  tags: string[];
}

export interface Environment {
  _id: string;
  key: string;
  apiKey: string;
  mobileKey: string;
  /** False for an environment that was created together with its project. */
  addedLater: boolean;
  settings: EnvironmentSettings;
  approvals: Record<ResourceKind, ApprovalSettings>;
  segments: Collection<Segment>;
  /** When an SDK last asked for each flag. */
  lastRequested: Map<string, number>;
  /** By flag key. */
  schedules: Map<string, ScheduledChange[]>;
  /** By flag or segment key. */
  expiries: Record<'flag' | 'segment', Map<string, Expiry[]>>;
  triggers: Map<string, Trigger>;
  destinations: Map<string, Destination>;
}

export interface ContextKind {
  key: string;
  name: string;
  description: string;
  archived: boolean;
  version: number;
  creationDate: number;
  lastModified: number;
  createdFrom: 'api' | 'sdk' | 'auto-add';
  /** The kind before its latest write, for a list that lags. */
  previous?: ContextKind;
}

/** Something that a view can hold. Only a segment has an environment. */
export interface Linkable {
  type: 'flag' | 'segment' | 'aiConfig';
  key: string;
  environment?: Environment;
}

export interface View extends Maintained {
  id: string;
  key: string;
  name: string;
  description: string;
  tags: string[];
  version: number;
  createdAt: number;
  updatedAt: number;
  /** Oldest first, by `linkId`. */
  links: Map<string, Linkable & { linkedAt: number }>;
}
