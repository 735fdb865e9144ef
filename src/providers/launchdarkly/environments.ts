import { byLikeness } from '../../model/cursor.ts';
import { unique } from '../../model/json.ts';
import { FlagplanError } from '../../model/problems.ts';
import { type Environment, isNamedLikeProduction } from '../../model/resource.ts';
import { hasStatus, HOW_TO_CREATE_A_PROJECT } from '../errors.ts';
import type { HttpClient } from '../http/index.ts';
import { api, readList } from './api.ts';

export interface ApprovalSettings {
  readonly required?: boolean;
  readonly minNumApprovals?: number;
  readonly requiredApprovalTags?: readonly string[] | null;
  readonly canReviewOwnRequest?: boolean;
  readonly canApplyDeclinedChanges?: boolean;
  readonly bypassApprovalsForPendingChanges?: boolean;
}

export interface ProjectEnvironment extends Environment {
  /** Views name a segment's environment by this, and not by its key. */
  readonly id: string;
  /** By LaunchDarkly's name for the type of resource: `flag`, `segment`, `aiconfig`. */
  readonly approvals: Readonly<Record<string, ApprovalSettings | undefined>>;
  /** Set if it stands in for an environment that a turn-off could not read. */
  readonly isAssumed?: boolean;
}

export interface WireEnvironment {
  readonly _id: string;
  readonly key: string;
  readonly critical?: boolean;
  readonly approvalSettings?: ApprovalSettings;
  readonly resourceApprovalSettings?: Readonly<Record<string, ApprovalSettings>>;
}

/** Undefined if there is no such project. The replies hold SDK keys, which go no further than this. */
export async function readEnvironments(http: HttpClient, project: string): Promise<ProjectEnvironment[] | undefined> {
  try {
    const environments = await readList<WireEnvironment>(http, api`/projects/${project}/environments`, {
      size: 100,
      query: { sort: 'createdOn' },
      keyOf: ({ key }) => key,
    });
    return environments.map(({ _id, key, critical, approvalSettings, resourceApprovalSettings }) => ({
      id: _id,
      key,
      critical: critical === true || isNamedLikeProduction(key),
      approvals: { ...resourceApprovalSettings, flag: approvalSettings },
    }));
  } catch (error) {
    if (!hasStatus(error, 404)) throw error;
    return undefined;
  }
}

export async function missingProject(http: HttpClient, project: string): Promise<FlagplanError> {
  return new FlagplanError(
    `LaunchDarkly has no project "${project}" that this token can see: check the project's key.${await nearestProjects(http, project)} ${HOW_TO_CREATE_A_PROJECT}`,
  );
}

/** People often give a project's name for its key, so both are compared. If the list cannot be read, nothing is said. */
async function nearestProjects(http: HttpClient, wanted: string): Promise<string> {
  const listing = { size: 100, keyOf: ({ key }: { key: string }) => key };
  const projects = await readList<{ key: string; name?: string }>(http, api`/projects`, listing).catch(() => []);
  const spellings = projects.flatMap(({ key, name = key }) => [key, name].map((text) => ({ key, text })));
  const keys = unique(byLikeness(wanted, spellings, ({ text }) => text).map(({ key }) => key));
  return keys.length > 0 ? ` The nearest: ${keys.slice(0, 5).join(', ')}.` : '';
}
