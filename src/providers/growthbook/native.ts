// GrowthBook's own shapes, as far as flagplan reads them.

type GroupMatch = 'all' | 'any' | 'none';

export type GroupTargeting = { readonly matchType: GroupMatch; readonly savedGroups: readonly string[] };

/** Whom a rule is for. `condition` is JSON inside a string. */
export type RuleAudience = {
  readonly condition?: string;
  readonly savedGroupTargeting?: readonly GroupTargeting[];
};

/** A rule without its id and its environments. */
export type RuleContent = RuleAudience & {
  readonly type: string;
  readonly description?: string;
  readonly enabled: boolean;
  readonly value?: string;
  readonly coverage?: number;
  readonly hashAttribute?: string;
  readonly seed?: string;
  readonly hashVersion?: number;
};

export type FeatureRule = RuleContent & {
  /** Empty for a rule that is not written yet. */
  readonly id: string;
  readonly allEnvironments?: boolean;
  readonly environments?: readonly string[] | null;
  readonly experimentId?: string;
  readonly allProjects?: boolean;
  readonly projects?: readonly string[] | null;
  readonly prerequisites?: readonly { readonly id: string; readonly condition: string }[] | null;
  readonly scheduleRules?: readonly { readonly timestamp: string | null; readonly enabled: boolean }[] | null;
  readonly scheduleType?: string | null;
  readonly rampScheduleId?: string | null;
  readonly config?: string | null;
  readonly sparse?: boolean | null;
  /** The values that a rule gives to the variations of its experiment. */
  readonly variations?: readonly { readonly value: string }[];
};

export type ValueType = 'boolean' | 'string' | 'number' | 'json';

type Actor = { readonly type: string; readonly name?: string; readonly email?: string };

export type Feature = {
  readonly id: string;
  readonly project: string;
  readonly archived: boolean;
  readonly description: string;
  readonly tags: readonly string[];
  readonly owner: string;
  readonly ownerEmail?: string;
  readonly valueType: ValueType;
  readonly defaultValue: string;
  readonly baseConfig?: string | null;
  readonly defaultValueConfig?: string | null;
  readonly holdout?: { readonly id: string } | null;
  readonly rules: readonly FeatureRule[];
  readonly prerequisites?: readonly string[];
  /** `definition` is what SDKs are sent, as JSON inside a string. */
  readonly environments: Readonly<Record<string, { readonly enabled: boolean; readonly definition?: string }>>;
  readonly revision?: { readonly version: number; readonly createdBy?: Actor };
  readonly dateCreated?: string;
  readonly dateUpdated?: string;
};

export type FeatureRevision = {
  readonly featureId: string;
  readonly version: number;
  readonly baseVersion: number;
  readonly status: string;
  readonly comment: string;
  /** When it was opened, which for a draft is not when it was published. */
  readonly date: string;
  readonly createdBy?: Actor;
  readonly publishedBy?: Actor;
  readonly defaultValue?: string;
  readonly rules: readonly FeatureRule[];
  readonly environmentsEnabled?: Readonly<Record<string, boolean>>;
  readonly prerequisites?: readonly { readonly id: string }[];
  readonly metadata?: Partial<Pick<Feature, 'description' | 'tags' | 'owner' | 'project'>> & {
    readonly jsonSchema?: { readonly enabled: boolean; readonly schemaType: string; readonly schema: string };
  };
  readonly scheduledPublishAt?: string;
  readonly scheduledPublishLockOthers?: boolean;
};

export type Experiment = {
  readonly id: string;
  readonly name: string;
  readonly status: string;
  readonly archived: boolean;
  /** SDKs are sent the last. */
  readonly phases: readonly { readonly prerequisites?: readonly { readonly id: string }[] }[];
  readonly resultSummary?: { readonly releasedVariationId?: string; readonly excludeFromPayload?: boolean };
};

export type Attribute = {
  readonly property: string;
  readonly datatype: string;
  /** The values that it may have, with commas between them. */
  readonly enum?: string;
  /** Empty or absent for an attribute of the whole organisation. */
  readonly projects?: readonly string[];
};

export type GroupContent =
  | { readonly type: 'list'; readonly attributeKey: string; readonly values?: readonly string[] }
  | { readonly type: 'condition'; readonly condition: string };

export type SavedGroup = GroupContent & {
  readonly id: string;
  readonly name: string;
  readonly description?: string;
  readonly owner?: string;
  /** Empty for a group of the whole organisation. */
  readonly projects?: readonly string[];
  readonly archived?: boolean;
  readonly useEmptyListGroup?: boolean;
  readonly dateCreated?: string;
  readonly dateUpdated?: string;
};

export type GroupRevision = {
  readonly version: number;
  readonly title?: string;
  readonly status: string;
  readonly authorId: string;
  readonly authorEmail?: string;
  readonly dateUpdated: string;
  readonly resolution?: { readonly dateCreated: string };
  readonly baseSavedGroup: SavedGroup;
  readonly proposedSavedGroup: SavedGroup;
  readonly proposedChanges: readonly { readonly path: string }[];
};

/** Part of a reply to a write: the checks that the key was entitled to skip, and did. */
export type Gated = { readonly bypassedGates?: readonly { readonly type: string; readonly via: string }[] };
