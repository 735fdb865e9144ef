import type { AuditLog } from '../audit/log.ts';
import type { LaunchDarklyOptions } from '../options.ts';
import type { AiConfig, AiTool, ModelConfig } from './ai.ts';
import type { Collection } from './collection.ts';
import type { ApprovalRequest, ApprovalSettings, Expiry, ScheduledChange } from './pending.ts';
import type { CustomRole, Member, Team } from './people.ts';
import type { ResourceKind } from './references.ts';
import type { Availability, Flag, Segment } from './resources.ts';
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
  environments: Map<string, Environment>;
  flags: Collection<Flag>;
  aiConfigs: Map<string, AiConfig>;
  modelConfigs: Map<string, ModelConfig>;
  /** Every version of each tool, oldest first. */
  aiTools: Map<string, AiTool[]>;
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
  settings: EnvironmentSettings;
  approvals: Record<ResourceKind, ApprovalSettings>;
  segments: Collection<Segment>;
  /** When an SDK last asked for each flag. */
  lastRequested: Map<string, number>;
  /** By flag key. */
  schedules: Map<string, ScheduledChange[]>;
  /** By flag or segment key. */
  expiries: Record<'flag' | 'segment', Map<string, Expiry[]>>;
}
