import { type Address, type Identity, parseAddress } from './address.ts';
import { equal, type Json, type JsonObject, own, unique } from './json.ts';
import type { Place } from './problems.ts';
import type { Schedule } from './schedule.ts';
import type { Sentence } from './sentence.ts';

/** Field values by name. An absent field is one that this side says nothing about; `null` is "unset". */
export type Fields = JsonObject;

/** The vendor-neutral shape in which files, ledger and vendor are compared. */
export interface Resource<Wide extends Fields = Fields, PerEnvironment extends Fields = Fields> extends Identity {
  readonly fields: Wide;
  readonly environments: Readonly<Record<string, PerEnvironment>>;
}

/** Names one unit of a resource: an environment's key, or `undefined` for the resource-wide settings. */
export type Unit = string | undefined;

/** Where something stands in a resource. Without an environment, it is in the resource-wide fields. */
export interface FieldPath {
  readonly environment?: string;
  readonly field?: string;
  /** The way further down, in the terms of the YAML document: `[0, 'when', 1]`. */
  readonly within?: readonly (string | number)[];
}

export interface Source {
  readonly file: string;
  /** Other files that the document reads, such as prompts. */
  readonly attachments: readonly string[];
  /** False for a document with no `environments`. A segment's then applies to every environment of the config. */
  readonly namesEnvironments: boolean;
  /** Absent for a document that uses no template and no `"*"`. */
  readonly expansion?: Expansion;
  /** The position of a field, or of the nearest thing around it that the document spells out. */
  locate(path?: FieldPath): Place;
}

/** What a document's templates and its `"*"` environment brought into it. */
export interface Expansion {
  /** The files of the templates that it uses, directly or through others. */
  readonly files: readonly string[];
  /** The environments that have no block of their own, and take that of `"*"`. */
  readonly covered: readonly string[];
  /** The keys of the templates that spell out a field, or a part of it. */
  templatesAt(path: FieldPath): readonly string[];
  /** The key of the template that holds a list, and so decides which items it has and in what order. */
  templateOfList(path: FieldPath): string | undefined;
  overrides(): readonly Override[];
}

/** A value that a document gives in the place of its template's. */
export interface Override {
  readonly environment?: string;
  /** With the way further down, as in `fallthrough.rollout`. */
  readonly field: string;
  readonly template: string;
  /** The template's value, with each scalar as it was typed. */
  readonly hidden: Json;
}

/** The file that holds a document, followed by the others that its meaning depends on. */
export function filesOf({ source }: Declared): string[] {
  return unique([source.file, ...source.attachments, ...(source.expansion?.files ?? [])]);
}

/** True if a document has an environment only because flagplan.yaml lists it. */
export function isImplied({ source }: Declared, environment: Unit): boolean {
  return !source.namesEnvironments || (source.expansion?.covered.some((each) => each === environment) ?? false);
}

/** Says what is wrong with a value, or returns undefined if nothing is. */
export type ValueCheck = (value: Json) => string | undefined;

/** A flag's JSON Schema. */
export interface ValueSchema {
  readonly check: ValueCheck;
  /** The schema and the files that it refers to, by the URLs against which their references are resolved. */
  readonly documents: ReadonlyMap<string, JsonObject>;
  /** The URL of the schema itself. */
  readonly root: string;
}

/** What a document says about its resource that no vendor stores, and that no plan compares. */
export interface Annotations {
  readonly schema?: ValueSchema;
  readonly removeBy?: number;
  /** The attachments that were read for these. Other flags may come to share one, so no edit deletes it. */
  readonly files?: readonly string[];
}

/** A resource as its file declares it. */
export type Declared<R extends Resource = Resource> = R & {
  /** The fields under `ignore`, in every environment unless an entry names one. They are written at creation only. */
  readonly ignored: readonly { readonly field: string; readonly environment?: string }[];
  readonly source: Source;
  readonly annotations?: Annotations;
  /** By environment. The milestones that are due are folded into the fields. */
  readonly schedules?: Readonly<Record<string, Schedule>>;
};

/** The vendor's version of one unit. */
export interface Revision {
  /** It changes with every write, and is compared for equality only. Absent until the first edit after creation. */
  readonly version?: string;
  readonly modifiedAt?: number;
}

/** How one rollout deals its contexts out among the variations. No file can say this. */
export interface Buckets {
  readonly environment: string;
  /** The names by which its rule is recognised. */
  readonly rule: readonly string[];
  /** Absent if the rollout has the seed and the order of variations that any new one gets. */
  readonly layout?: { readonly seed?: number; readonly order: readonly string[] };
}

/** A resource as the vendor holds it, with every field that the vendor has. */
export type Live<R extends Resource = Resource, Native = unknown> = R & {
  readonly revision: Revision;
  readonly environmentRevisions: Readonly<Record<string, Revision>>;
  /** For a kind whose ids the vendor chooses. */
  readonly id?: string;
  readonly createdAt?: number;
  /** One for each rollout, at a vendor that forgets them when a rollout ends. */
  readonly buckets?: readonly Buckets[];
  /** A sentence for each rule that stands where no field can say: behind the default rule, or above the targets. */
  readonly unreached?: readonly { readonly environment: string; readonly message: Sentence }[];
  /** What a plan should say about how it was recognised. */
  readonly notes?: readonly { readonly level: 'info' | 'warning'; readonly message: Sentence }[];
  /** Supplied by the vendor: it can be referred to, and needs no file. */
  readonly builtIn?: boolean;
  /** The vendor's own form, with the ids and salts that writes and evaluation need. Never stored or shown. */
  readonly native: Native;
};

export function fieldsOf(resource: Resource | undefined, environment: Unit): Fields | undefined {
  return environment === undefined ? resource?.fields : own(resource?.environments, environment);
}

/** A copy of the resource with one unit's fields replaced. Without `fields`, an environment is left out. */
export function withFields<R extends Resource>(resource: R, environment: Unit, fields?: Fields): R {
  if (environment === undefined) return { ...resource, fields: fields ?? {} };
  const { [environment]: replaced, ...others } = resource.environments;
  return { ...resource, environments: fields ? { ...resource.environments, [environment]: fields } : others };
}

/** The resource-wide unit, followed by each environment. */
export function unitsOf(resource: Resource): Unit[] {
  return [undefined, ...Object.keys(resource.environments)];
}

/** The names of the fields in which two versions of a unit differ. */
export function differingFields(
  { before, after }: { readonly before: Resource; readonly after: Resource },
  unit: Unit,
): string[] {
  const [old = {}, next = {}] = [fieldsOf(before, unit), fieldsOf(after, unit)];
  return unique([...Object.keys(old), ...Object.keys(next)]).filter((field) => !equal(old[field], next[field]));
}

/** A resource with no fields, to which changes can be applied. */
export function blankResource(address: Address): Resource {
  const { kind, key } = parseAddress(address);
  return { kind, key, fields: {}, environments: {} };
}

/** The part of a resource that is compared and stored, without its source or the vendor's own form. */
export function bare({ kind, key, fields, environments }: Resource): Resource {
  return { kind, key, fields, environments };
}

export function revisionOf(
  live: Pick<Live, 'revision' | 'environmentRevisions'> | undefined,
  environment: Unit,
): Revision {
  return (environment === undefined ? live?.revision : own(live?.environmentRevisions, environment)) ?? {};
}

export interface Environment {
  readonly key: string;
  /** Marked critical at the vendor, or named like production. Its changes are shown first. */
  readonly critical: boolean;
}

/** What the vendor's approval settings mean for how changes are grouped into steps. */
export interface ApprovalRules {
  /** Each tag that makes an environment ask for approval of changes to the resources of a kind that have it. */
  readonly gatingTags: readonly { readonly kind: string; readonly environment: string; readonly tag: string }[];
  /** Set if a turn-off had to go ahead without reading the settings. */
  readonly areUnread: boolean;
}

export function isNamedLikeProduction(key: string): boolean {
  return /(^|[^a-z])(prod|production|prd|live)([^a-z]|$)/i.test(key) && !/(pre|non)[-_.]?prod/i.test(key);
}

/** An entry in the vendor's record of who changed what. */
export interface HistoryEntry {
  readonly at: number;
  /** A person's address, or the name of a token or an integration. */
  readonly actor?: string;
  /** The vendor's words for what happened. */
  readonly summary: string;
  readonly comment?: string;
  /** Whether it turned the resource on or off in the environment asked about. */
  readonly toggled: boolean;
  /** True if its route takes no comment. Such an entry may be flagplan's although it has no mark. */
  readonly unsigned?: boolean;
  /** Set when the vendor acted by itself, on what `actor` arranged earlier. */
  readonly cause?: 'schedule' | 'expiry';
}

/** An entry of the vendor's history, with all that the vendor shows of the edit. */
export interface LoggedEdit extends HistoryEntry {
  readonly created?: boolean;
  readonly deleted?: boolean;
  /** The resource on both sides of the edit. It has at least the unit that was asked about. */
  readonly sides?: { readonly before: Resource; readonly after: Resource };
  /** The unit's fields that it can have touched, which may be none. If this is absent, it may have touched any. */
  readonly fields?: readonly string[];
  /** The version that the unit had once the edit was made. */
  readonly version?: string;
  /** True if the entry itself shows that an apply of merged files made the edit, or asked a reviewer for it. */
  readonly isOwn?: boolean;
  /** True if it was made with an API key that the vendor does not show as a person. */
  readonly isByKey?: boolean;
}

/** An edit to one unit at the vendor, made by someone other than flagplan. */
export interface LiveEdit extends Pick<LoggedEdit, 'at' | 'actor' | 'comment' | 'deleted' | 'fields'> {
  /** The unit's fields on both sides of the edit, if the vendor shows them. They count instead of `fields`. */
  readonly values?: { readonly before: Fields; readonly after: Fields };
  /** True for a deletion that the vendor does not record. `at` is then a time at which the resource should have existed. */
  readonly isInferred?: boolean;
}

/** What the vendor knows about the use of a flag in one environment. */
export interface Usage {
  readonly lastRequested?: number;
  readonly status: 'new' | 'active' | 'inactive' | 'launched';
}
