export type RoleAttributes = Map<string, string[]>;

export interface Member {
  _id: string;
  email: string;
  firstName?: string;
  lastName?: string;
  role: string;
  /** Ids, where teams hold keys. */
  customRoles: string[];
  roleAttributes: RoleAttributes;
  _pendingInvite: boolean;
  _lastSeen: number;
  creationDate: number;
  version: number;
}

export interface Grant {
  memberId: string;
  actionSet?: string;
  actions?: string[];
}

export interface Team {
  key: string;
  name: string;
  description: string;
  memberIds: Set<string>;
  roleKeys: string[];
  grants: Grant[];
  roleAttributes: RoleAttributes;
  _idpSynced: boolean;
  _creationDate: number;
  _lastModified: number;
  _version: number;
}

export interface Statement {
  effect: 'allow' | 'deny';
  resources?: string[];
  notResources?: string[];
  actions?: string[];
  notActions?: string[];
}

export interface CustomRole {
  _id: string;
  key: string;
  name: string;
  description: string;
  policy: Statement[];
  basePermissions: string;
  resourceCategory: string;
  /** Only on the roles that LaunchDarkly supplies. */
  _presetBundleVersion?: number;
}

/** Whoever sent a request, or set off a change that fires by itself. */
export interface Caller {
  /** Absent for a service token. */
  member?: Member;
  /** Absent for a person in the UI, and for a change that fires by itself. */
  token?: { _id: string; name: string; serviceToken: boolean };
  /** What fired a change that nobody sent. */
  automation?: string;
  readOnly?: boolean;
  bypassesApprovals?: boolean;
  /** Paths that answer 403. */
  barredFrom?: RegExp;
}
