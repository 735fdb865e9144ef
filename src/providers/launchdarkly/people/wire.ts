import type { Statement } from '../../../kinds/role.ts';

type WireAttributes = Readonly<Record<string, readonly string[]>>;

interface WireGrant {
  readonly resource: string;
  readonly actionSet?: string;
  readonly actions?: readonly string[];
}

export interface WireMember {
  readonly _id: string;
  readonly email: string;
  readonly role: string;
  /** Ids, although an invitation takes keys. */
  readonly customRoles?: readonly string[];
  /** Only when expanded. */
  readonly roleAttributes?: WireAttributes;
  readonly teams?: readonly { readonly key: string; readonly customRoleKeys?: readonly string[] }[];
  readonly permissionGrants?: readonly WireGrant[];
  /** Present when an identity provider has provisioned the member. */
  readonly _integrationMetadata?: unknown;
  readonly creationDate?: number;
  readonly version?: number;
}

/** The start of a list, inside the reply for something else. */
export interface FirstPage<T> {
  readonly totalCount?: number;
  readonly items?: readonly T[];
}

export interface WireTeam {
  readonly key: string;
  readonly roleAttributes?: WireAttributes;
  readonly members?: { readonly totalCount?: number };
  readonly roles?: FirstPage<{ readonly key: string }>;
  readonly maintainers?: FirstPage<Pick<WireMember, '_id' | 'email'>>;
  readonly _idpSynced?: boolean;
  readonly _version?: number;
  readonly _creationDate?: number;
  readonly _lastModified?: number;
}

export interface WireRole {
  readonly _id: string;
  readonly key: string;
  readonly policy?: readonly Statement[];
  readonly basePermissions?: string;
  readonly _presetBundleVersion?: number;
}
