/** Never changed in place, so a revision can keep one as its base. Its names show in a revision's patches. */
export interface SavedGroup {
  id: string;
  organization: string;
  groupName: string;
  owner: string;
  type: 'list' | 'condition';
  condition: string;
  attributeKey?: string;
  values: string[];
  description?: string;
  projects?: string[];
  archived?: boolean;
  useEmptyListGroup?: boolean;
  dateCreated: string;
  dateUpdated: string;
}

export type GroupChanges = Partial<
  Pick<SavedGroup, 'groupName' | 'owner' | 'condition' | 'values' | 'description' | 'projects' | 'archived'>
>;

export interface GroupRevision {
  id: string;
  version: number;
  title?: string;
  status: string;
  authorId: string;
  contributors: string[];
  reviews: { id: string; userId: string; decision: string; comment?: string; dateCreated: string; stale?: boolean }[];
  activityLog: object[];
  resolution?: { action: string; userId: string; dateCreated: string };
  dateCreated: string;
  dateUpdated: string;
  base: SavedGroup;
  changes: GroupChanges;
  /** The user id that asked for a publish on approval. */
  armedBy?: string;
}
