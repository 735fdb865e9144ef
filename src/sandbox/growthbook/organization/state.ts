import { randomUUID } from 'node:crypto';
import { ApiError } from '../api/errors.ts';
import type { Connection } from '../connections/types.ts';
import type { Constant } from '../constants/types.ts';
import type { Experiment } from '../experiments/types.ts';
import type { CustomField, Feature, RampSchedule } from '../features/types.ts';
import type { SavedGroup, GroupRevision } from '../groups/types.ts';

export interface Organization {
  id: string;
  serverVersion: string;
  licensed: boolean;
  /** No REST route shows this setting. */
  requireRegisteredAttributes: boolean;
  requireReviews: FeatureReviewRule[];
  groupReviews: GroupReviewRule[];
  projects: Map<string, Project>;
  environments: Map<string, Environment>;
  attributes: Map<string, Attribute>;
  /** Absent until the first is created. The list is replaced, and never changed in place. */
  namespaces?: Namespace[];
  members: Map<string, Member>;
  teams: Map<string, Team>;
  features: Map<string, Feature>;
  /** The most drafts that one feature may have open, or 0 for any number. `GET /v1/settings` does not show it. */
  maxConcurrentDrafts: number;
  customFields: CustomField[];
  rampSchedules: RampSchedule[];
  experiments: Map<string, Experiment>;
  /** By key. */
  constants: Map<string, Constant>;
  connections: Map<string, Connection>;
  groups: Map<string, SavedGroup>;
  /** By group id, oldest first. */
  groupRevisions: Map<string, GroupRevision[]>;
}

interface ReviewRule {
  projects?: string[];
  resetReviewOnChange?: boolean;
  autopublishOnApproval?: boolean;
}

export interface FeatureReviewRule extends ReviewRule {
  requireReviewOn: boolean;
  environments?: string[];
  featureRequireEnvironmentReview?: boolean;
  featureRequireMetadataReview?: boolean;
}

export interface GroupReviewRule extends ReviewRule {
  required: boolean;
  requireMetadataReview?: boolean;
}

export interface Project {
  id: string;
  name: string;
  description: string;
  /** Absent where the name had no ASCII letter or digit to make one from. */
  publicId?: string;
  dateCreated: string;
  dateUpdated: string;
  settings: object;
}

export interface Environment {
  id: string;
  projects: string[];
  description: string;
  defaultState: boolean;
  toggleOnList: boolean;
}

export interface Attribute {
  property: string;
  datatype: string;
  hashAttribute?: boolean;
  enum?: string;
  archived?: boolean;
  projects?: string[];
}

export interface Namespace {
  id: string;
  displayName: string;
  description: string;
  status: 'active' | 'inactive';
  format: 'legacy' | 'multiRange';
  /** Only the `multiRange` format has these two. */
  hashAttribute?: string;
  seed?: string;
}

export interface RoleGrant {
  role: string;
  environments: string[];
  limitAccessByEnvironment?: boolean;
  project?: string;
  additionalRoles?: RoleGrant[];
}

export interface Member {
  id: string;
  name: string;
  email: string;
  globalRole: string;
  teams: string[];
  environments: string[];
  limitAccessByEnvironment: boolean;
  additionalRoles: RoleGrant[];
  projectRoles: RoleGrant[];
  lastLoginDate?: string;
  dateCreated: string;
  managedbyIdp: boolean;
}

export interface Team extends RoleGrant {
  id: string;
  name: string;
  createdBy: string;
  description: string;
  projectRoles?: RoleGrant[];
  managedByIdp: boolean;
  organization: string;
  dateCreated: string;
  dateUpdated: string;
}

export const newId = (prefix: string): string => `${prefix}_${randomUUID().replaceAll('-', '').slice(-14)}`;

export const releaseOrder = new Intl.Collator('en', { numeric: true });

export const isOlderThan = (org: Organization, release: string): boolean =>
  releaseOrder.compare(org.serverVersion, release) < 0;

/** A member's e-mail address becomes their id; any other text is kept. */
export function resolveOwner(org: Organization, owner: string): string {
  if (owner.startsWith('u_') && !org.members.has(owner)) throw new ApiError(`Unable to find user: ${owner}`);
  return [...org.members.values()].find(({ email }) => email === owner)?.id ?? owner;
}

export function ownerEmail(org: Organization, owner: string): string | undefined {
  return org.members.get(owner)?.email ?? (owner.includes('@') ? owner : undefined);
}

export const findNamespace = (org: Organization, id: string): Namespace | undefined =>
  org.namespaces?.find((namespace) => namespace.id === id);

/** A scope is a list of projects, in which none means all. Without a project to ask about, everything is in scope. */
export function isInScope({ projects = [] }: { projects?: string[] }, project: string | undefined): boolean {
  return !project || projects.length === 0 || projects.includes(project);
}

/** For environments, attributes and SDK connections, whose routes word the refusal in their own way. */
export function assertScopeExists(org: Organization, projects: string[] = []): void {
  const unknown = projects.filter((id) => !org.projects.has(id));
  if (unknown.length > 0) throw new ApiError(`The following projects do not exist: ${unknown.join(', ')}`);
}

export function assertProjectsExist(org: Organization, ids: (string | undefined)[] = []): void {
  const unknown = ids.find((id) => id && !org.projects.has(id));
  if (unknown) throw new ApiError(`Project id ${unknown} is not a valid project.`);
}
