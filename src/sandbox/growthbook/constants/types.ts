/** A named value that feature values refer to. GrowthBook fills it in when it builds an SDK's payload. */
export interface Constant {
  id: string;
  key: string;
  name: string;
  type: 'string' | 'json';
  value?: string;
  /** By environment. One that is listed here does not get `value`. */
  environmentValues?: Record<string, string>;
  description?: string;
  /** Empty for a constant of the whole organisation. */
  project: string;
  archived?: boolean;
  dateCreated: string;
  dateUpdated: string;
}
