import type { JsonObject } from './json.ts';
import type { Sentence } from './sentence.ts';

/** The field under which a codec gives and takes one unit's milestones. It is never compared with live or recorded. */
export const SCHEDULE = 'schedule';

/** One entry of a schedule: the values that a unit's file asks for from a moment on. */
export type Milestone = {
  readonly at: number;
  /** The fields that it replaces whole. */
  readonly fields: JsonObject;
  /** One rule, named by its description, with the settings that it gets. */
  readonly rule?: { readonly name: string; readonly settings: JsonObject };
};

export interface Schedule {
  /** What the file says above the schedule, for each field that a milestone sets. Undefined where it says nothing. */
  readonly start: JsonObject;
  /** In the order of their moments. Several can share one. */
  readonly milestones: readonly Milestone[];
  /** How many of the milestones are due, and so are folded into the unit's fields. */
  readonly due: number;
}

/** What stops a unit's schedule: as a rule, someone else's edit to a serving field. */
export interface Incident {
  readonly at: number;
  readonly reason: Sentence;
  /** The guard that holds the milestones, if it is not `conflict`. */
  readonly guard?: 'takeover';
}

/** What the ledger remembers about one unit's schedule. */
export interface ScheduleRecord {
  /** The milestones up to this moment have fired. Absent if none has. */
  readonly fired?: number;
  /** While some milestones are held: the later moment up to which each of the other fields has followed them. */
  readonly firedByField?: Readonly<Record<string, number>>;
  /** The unfired milestones up to this moment were sent for approval, so they are not overdue while that is open. */
  readonly requested?: number;
  /** Only an edit at the vendor after this time is a new incident. */
  readonly watchedFrom: number;
  /** Set while the schedule is stopped. */
  readonly incident?: Incident;
  /** The milestones that have not fired, each with the commit that declared it. */
  readonly milestones: readonly MilestoneRecord[];
}

export interface MilestoneRecord {
  readonly at: number;
  /** Stands for what it sets. */
  readonly digest: string;
  readonly commit?: string;
}
