import type { Address } from './address.ts';
import type { Comparison } from './comparison.ts';
import type { Json } from './json.ts';
import type { FieldPath, Fields, Resource } from './resource.ts';
import type { Line, Sentence } from './sentence.ts';

/**
 * One thing as the ledger last recorded it (base), as the file declares it (desired) and as the vendor holds it (live).
 */
export interface Sides<T> {
  readonly base?: T;
  readonly desired?: T;
  readonly live?: T;
}

/**
 * The order of writes. A turn-off goes first, so that no other change's failure or block can delay it. Approval settings
 * go last, so that the rest of an apply is reviewed as it would have been without them.
 */
export const PHASES = ['turn-off', 'prepare', 'update', 'clean-up', 'approvals'] as const;
export type Phase = (typeof PHASES)[number];

export interface Transition<T> {
  /** For a whole field, absent means that the resource is new; for an item, that it is being added. */
  readonly before?: T;
  /** Absent when an item is being removed. */
  readonly after?: T;
}

export interface ComparedUnit<T> extends Transition<T> {
  /** Set if an earlier step of the same plan turns it off, so that the reader has just been told that. */
  readonly followsTurnOff?: boolean;
}

export interface FieldTransition extends Transition<Json> {
  readonly field: string;
}

export interface Wording {
  /** The field's name for people. */
  readonly label: Sentence;
  /** Plans speak in the present and drift in the past. */
  readonly is: Sentence;
  readonly goes: Sentence;
  readonly now: number;
  /** False for a field that the vendor cannot store, and that stays in the file. */
  readonly stores: (field: string) => boolean;
  /** The variation that a rollout starts from, which is usually the off variation. A ramp is told by the other's share. */
  readonly baseline?: string;
  /** What people call a variation of this resource or, given its address, of another. */
  readonly variation: (ref: string, of?: Address) => string;
}

/** How one field merges and reads. `T` is the field's value or, for a set or entries, one of its items. */
export interface FieldSpec<T extends Json = Json> {
  readonly label?: string;
  /**
   * `value` merges whole. A `set` is a list that merges item by item. `entries` is an object owned key by key, in
   * which `null` asks for a key's absence.
   */
  readonly shape: 'value' | 'set' | 'entries';
  /** What makes two items of a set the same item. By default, being equal. */
  identify?(item: T): string;
  /** Lines up the three sides of a set whose items can change identity, as a variation does with its value. */
  pair?(sides: Sides<readonly T[]>): Sides<T>[];
  /** For a value that is an ordered list whose elements merge one by one, as rules do. */
  readonly elements?: {
    /** For each element of `after`, the index of the element of `before` that it continues. */
    pair(before: T, after: T): (number | undefined)[];
    /** The names by which an element is recognised in another version of the list. Sharing one is enough. */
    names(element: Json): string[];
  };
  /** For a set of objects that each have a `key`: their settings, which a file owns and which merge one by one. */
  readonly settings?: readonly string[];
  /** The form in which values are compared, where parts of a value, or their order, do not count. */
  normalise?(value: T): Json;
  /** Decides what is served. It is written apart from metadata and after creation, and approvals can gate it. */
  readonly targeting?: boolean;
  /** Whether its kind's `compare` tells of every change to it. */
  readonly compared?: boolean;
  /** Decides what people may do. Like a serving field, it is contested by a later edit at the vendor. */
  readonly grantsAccess?: boolean;
  /** For a set that takes one request for each item. Each gets its own step, so a failure shows which were written. */
  readonly writtenByItem?: boolean;
  /** A step that writes a weak reference to the resource waits for a change to this field, as it does for a creation. */
  readonly awaited?: boolean;
  /** Set at creation, and cannot be changed afterwards. */
  readonly fixed?: boolean;
  /** Whether this change would discard something that is live. In a field with no base, that makes it a takeover. */
  loses?(change: Transition<T>): boolean;
  /**
   * Why this change needs a second look, as when data would go to a new address. A reason trips the guard `sensitive`.
   * It is asked of a creation too, where `before` is absent.
   */
  sensitive?(change: Transition<T> & { readonly item?: string }): Sentence | undefined;
  /** For a field that can hold a secret: whether a live value, or that of the entry `item`, must never be shown. */
  conceals?(value: Json, fields: Fields, item?: string): boolean;
  /** When it is written. By default, in the kind's phase. */
  phase?(change: Transition<T>): Phase | undefined;
  /** Whether this change can go in the same request as a turn-off, because it cannot make that request fail. */
  joinsTurnOff?(change: Transition<T>, isVariation: (ref: string) => boolean): boolean;
  /** Whether a change to this resource-wide field alters what is served in every environment, managed or not. */
  reachesEverywhere?(change: Transition<T>): boolean;
  /** For a value of which parts can belong to the vendor. */
  readonly vendorOwned?: {
    /** The live value as if the vendor had taken nothing over. */
    hide(sides: Sides<T> & { live: T; desired: T }): T;
    /** The desired value with the vendor's parts back in place, or why it cannot be written. */
    restore(sides: Sides<T> & { desired: T }): { readonly value: T } | { readonly refusal: Sentence };
    describe(live: T, wording: Wording): Sentence[];
  };
  /** Words for the changes to this field. A value has one change; a set or entries have one for each item. */
  describe?(changes: readonly (Transition<T> & { readonly item?: string })[], wording: Wording): Line[];
}

/** Something that must exist for a field to make sense. */
export interface Reference {
  readonly from: FieldPath & { readonly field: string };
  /** With an environment when what counts is the other resource's state in that environment. */
  readonly to: Address;
  /** An item that the other resource must hold in one of its resource-wide sets. */
  readonly item?: { readonly field: string; readonly id: string };
  /** Only orders the writes. The target need not have been read, and may be removed while this still names it. */
  readonly weak?: boolean;
  /** For a weak reference: its target need not exist, but one that does cannot be removed while this names it. */
  readonly blocksRemoval?: boolean;
  /**
   * Deleting the target also removes this reference, as with a team's member. So the reference blocks that deletion
   * only while a file declares it.
   */
  readonly cascades?: boolean;
}

/** A kind that another can refer to, and how firmly. */
export interface KindReference extends Pick<Reference, 'weak' | 'blocksRemoval' | 'cascades'> {
  readonly kind: string;
}

export interface AlignContext {
  readonly now: number;
  readonly revertDrift: boolean;
  /** The sides of another resource, as they were read. */
  readonly sidesOf: (address: Address) => Sides<Resource>;
}

export interface Fault extends FieldPath {
  readonly message: Sentence;
}

/** All that the merge, the guards and the renderers know about a kind of resource. */
export interface Kind<R extends Resource = Resource> {
  /** As in addresses: `flag`, `ai-config`. */
  readonly name: string;
  /** As in sentences: `flag`, `AI config`. */
  readonly noun: string;
  /**
   * Where its resources live. With `environment`, each environment has its own copy, and there are no resource-wide
   * fields.
   */
  readonly home: 'account' | 'project' | 'environment';
  /** `import` takes a kind of a group only with that group's option, or by name. It always takes the others. */
  readonly group?: 'people' | 'platform';
  /** Set for a container: the home that one of its resources is to others. It is created first, and removed last. */
  readonly contains?: 'project' | 'environment';
  /** The environment whose flags SDKs get through a resource. Removing it while any is on there trips `in-use`. */
  servesFlagsOf?(resource: R): string | undefined;
  /** Whether it outlasts its document, whose removal then only ends its management. */
  readonly permanent?: boolean;
  /** Whether the vendor knows its resources by ids of its own, so that a document can get a new key with no write. */
  readonly renamable?: boolean;
  /** What the guard `delete` says of a removal, in place of that it cannot be undone. */
  readonly removalCost?: Sentence;
  /** Whether the vendor gives every project some. Which ones cannot be read before the project exists. */
  readonly hasBuiltIns?: boolean;
  readonly phase: Phase;
  /** Whether removal only sets its `archived` field, which can be undone. */
  readonly archives?: boolean;
  /** Every kind that `references` can name. The order of writes, and what to read before a removal, follow from it. */
  readonly refersTo: readonly KindReference[];
  readonly fields: Readonly<Record<string, FieldSpec>>;
  readonly environmentFields: Readonly<Record<string, FieldSpec>>;
  /** What an environment holds just after creation, as far as every vendor agrees. */
  readonly blankEnvironment?: Fields;
  /** Restates the three sides in common terms before they are merged. */
  align?(sides: Sides<R>, context: AlignContext): Sides<R>;
  /** Restates a resource's references to its own variations, for the values that `changes` give to those. */
  followValueEdits?(resource: R, changes: readonly FieldTransition[]): R;
  references?(resource: R): Reference[];
  /** Its references to others of its own kind, for a kind that can give those at far less cost than all. */
  links?(resource: R): Reference[];
  /** For a kind that documents can name without declaring it: whether one that is named should have a file, and has none. */
  lacksFile?(key: string, declaredKeys: readonly string[]): boolean;
  /** Faults in the merged state that neither the file nor live has by itself. */
  check?(target: R, live: R | undefined, changes: readonly FieldTransition[]): Fault[];
  /** What people call one of its variations, if the resource knows it. */
  variationLabel?(resource: R, ref: string): string | undefined;
  /** See `Wording.baseline`. */
  baselineVariation?(resource: R, environment: string | undefined): string | undefined;
  /** What one environment serves before and after a change. Without `before`, it is new. */
  compare?(environment: ComparedUnit<Fields>, wording: Wording): Comparison[];
  /** What one environment serves, in a few words. */
  summarise?(environment: Fields, wording: Wording): Sentence;
  /** Effects that no single field shows, such as gaining admin rights. `lookup` gives the state after the plan. */
  consequences?(
    change: Transition<R> & { readonly after: R },
    lookup: (address: Address) => Resource | undefined,
  ): Line[];
  /** Words for creating or removing a resource, in place of "is created" and "is deleted". */
  describeLifecycle?(event: 'create' | 'remove', resource: R, wording: Wording): Line[] | undefined;
  /** The resource with the values that it is created with, where its file leaves them out and they matter. */
  withCreationDefaults?(resource: R): R;
  /** What is probably a mistake in a new resource, and is none in one that exists. */
  creationWarnings?(resource: R, wording: Wording): Sentence[];
}

/** Whether a reference keeps its target from being removed. */
export function holdsTarget({ weak, blocksRemoval }: Pick<Reference, 'weak' | 'blocksRemoval'>): boolean {
  return !weak || blocksRemoval === true;
}

export function specsOf(kind: Kind, environment: string | undefined): Readonly<Record<string, FieldSpec>> {
  return environment === undefined ? kind.fields : kind.environmentFields;
}
