// An edit is worked out on the expanded document. This restates it for the document as it is written, with its `use`
// and `"*"` lines, so that a template is never edited and the document keeps following it wherever it still can.
import { canonical, equal, isList, isObject, type Json, type JsonObject, own, unique } from '../../model/json.ts';
import { ANY_ENVIRONMENT, type Schema } from '../../model/schema.ts';
import { childOf } from '../schema/shape.ts';
import type { PlainExpander } from '../templates/plain.ts';
import { membersOf } from '../yaml/render.ts';
import { alignItems } from './align.ts';
import { argumentsFor, withValueAt } from './arguments.ts';

/** One place in a document. Any of its values may be absent. */
interface Spot<T = Json | undefined> {
  readonly schema: Schema;
  /** What the document itself writes here. */
  readonly written?: Json;
  /** What templates put beneath that. */
  readonly inherited?: Json;
  /** What the place means now, and what it should come to mean. */
  readonly before?: Json;
  readonly after: T;
}

/** The answer where a template gives something that no field beside its `use` can take away. */
const STUCK = Symbol('stuck');
type Restated<T> = T | typeof STUCK;

/** A document before and after an edit. */
export interface Versions {
  readonly before: JsonObject;
  readonly after: JsonObject;
}

/**
 * Which uses are replaced with their template's fields, if anything in them is edited: none, those inside the document,
 * or also that at its top. An override can turn out invalid, as when a template's rollout names a variation that is gone.
 */
const WRITTEN_OUT: readonly ((site: Schema) => boolean)[] = [() => false, ({ identity }) => !identity, () => true];

/** Edits to a written document that should have the effect of `edit` on the expanded one, the least invasive first. */
export function* overridesFor(
  written: JsonObject,
  edit: Versions,
  schema: Schema,
  expander: PlainExpander,
): Generator<Versions> {
  const spot = { schema, written, ...edit };
  for (const writesOut of WRITTEN_OUT) {
    const after = new Overrider(expander, spot, writesOut).restate(spot);
    if (isObject(after)) yield { before: written, after };
  }
}

class Overrider {
  readonly #expander: PlainExpander;
  readonly #writesOut: (site: Schema) => boolean;
  /** The rules that the document gets through a `use`, by what they mean. A copy of one uses the template too. */
  readonly #spellings = new Map<string, Json>();

  constructor(expander: PlainExpander, { schema, written, before }: Spot, writesOut: (site: Schema) => boolean) {
    this.#writesOut = writesOut;
    this.#expander = expander;
    this.#collectSpellings(written, before, schema);
  }

  /** What the document should write at a spot. Undefined for nothing. */
  restate(spot: Spot): Restated<Json | undefined> {
    const { schema, written, inherited, before, after } = spot;
    if (equal(before, after)) return written;
    if (after === undefined) return inherited === undefined ? undefined : (blankFor(inherited, schema) ?? STUCK);
    if (written === undefined && equal(inherited, after)) return undefined;
    if (isList(after)) return this.#list({ ...spot, after });
    if (!isObject(after)) return after;
    // Where the document has a scalar, a mapping in its place would merge with whatever mapping is beneath.
    const mapping = isObject(before) ? spot : { ...spot, written: undefined, before: objectOr(inherited) };
    if (schema.isByEnvironment) return this.#environments({ ...mapping, after });
    return schema.takesTemplate ? this.#use({ ...mapping, after }) : this.#fields({ ...mapping, after });
  }

  /** Lists replace, so the whole list is written. Its items keep their spelling, and so their `use`. */
  #list({ schema, written, inherited, before, after }: Spot<readonly Json[]>): Restated<Json> {
    const current = written ?? inherited;
    const isAligned = isList(current) && isList(before) && current.length === before.length;
    const origins = isAligned ? alignItems(before, after) : [];
    const items = after.map((item, index) => {
      const origin = origins[index];
      if (!isAligned || origin === undefined) return this.#spellings.get(canonical(item)) ?? item;
      if (equal(before[origin], item)) return current[origin];
      const spot = { schema: childOf(schema, index), written: current[origin], before: before[origin], after: item };
      return this.#spellings.get(canonical(item)) ?? this.restate(spot);
    });
    return items.includes(STUCK) ? STUCK : (items as Json[]);
  }

  /** A place where a template can be used. If no override will do, the template's fields are written out. */
  #use(spot: Spot<JsonObject>): Restated<JsonObject> {
    const { schema } = spot;
    const inherited = objectOr(spot.inherited);
    const merged = this.#expander.merge(inherited, objectOr(spot.written), schema);
    if (merged.use === undefined) return this.#fields(spot);
    // A `use` that a template further out puts here cannot be taken away from here.
    if (inherited.use !== undefined) return this.#overridden(spot, merged);
    const overridden = this.#writesOut(schema) ? STUCK : this.#overridden(spot, merged);
    return overridden === STUCK
      ? this.#fields({ ...spot, written: this.#expander.unfold(merged, schema) })
      : overridden;
  }

  /** Gives the template's parameters new values where that helps, and puts the rest of the edit beside `use`. */
  #overridden(spot: Spot<JsonObject>, merged: JsonObject): Restated<JsonObject> {
    const { schema, after } = spot;
    const inherited = objectOr(spot.inherited);
    let [written, before] = [objectOr(spot.written), objectOr(spot.before)];
    for (const { name, value, paths } of argumentsFor(merged, { before, after }, schema, this.#expander)) {
      written = withArgument(written, name, value);
      for (const path of paths) before = objectOr(withValueAt(before, path, value));
    }
    const { use, with: given } = this.#expander.merge(inherited, written, schema);
    const beneath = this.#expander.unfold({ ...inherited, use, with: given }, schema);
    return this.#fields({ schema, written, inherited: beneath, before, after });
  }

  #fields(spot: Spot<JsonObject>): Restated<JsonObject> {
    const { schema, after } = spot;
    const [written, inherited, before] = [objectOr(spot.written), objectOr(spot.inherited), objectOr(spot.before)];
    const result = new Map(membersOf(written));
    // The shares of a rollout replace those of a template, so all of them are written.
    const isRollout = childOf(schema, '').format === 'percent';
    for (const name of unique([...Object.keys(after), ...Object.keys(before)])) {
      const child = childSpot({ schema, written, inherited, before, after }, name);
      const value = isRollout ? child.after : this.restate(child);
      if (value === STUCK) return STUCK;
      if (value === undefined) result.delete(name);
      else result.set(name, value);
    }
    return Object.fromEntries(result);
  }

  /** A block of its own takes an environment out of `"*"`, so it starts as a copy of that block. */
  #environments(spot: Spot<JsonObject>): Restated<JsonObject> {
    const { schema, after } = spot;
    const [written, inherited, before] = [objectOr(spot.written), objectOr(spot.inherited), objectOr(spot.before)];
    const { [ANY_ENVIRONMENT]: any, ...blocks } = this.#expander.merge(inherited, written, schema);
    if (any === undefined) return this.#fields(spot);

    // No block can say that a segment is absent from one environment, so then `"*"` must give way to a list of the rest.
    const losesOne = Object.keys(before).some((name) => own(after, name) === undefined);
    if (losesOne && own(inherited, ANY_ENVIRONMENT) !== undefined) return STUCK;
    const copies = Object.keys(after)
      .filter((name) => own(blocks, name) === undefined && (losesOne || !equal(own(before, name), own(after, name))))
      .map((name) => [name, any] as const);
    const kept = { ...written, ...(losesOne && { [ANY_ENVIRONMENT]: undefined }) };
    return this.#fields({ ...spot, written: { ...kept, ...Object.fromEntries(copies) } });
  }

  #collectSpellings(written: Json | undefined, meant: Json | undefined, schema: Schema): void {
    if (isList(written) && isList(meant) && schema.items?.takesTemplate) {
      for (const [index, item] of written.entries())
        if (isObject(item) && item.use !== undefined) this.#spellings.set(canonical(meant[index] ?? null), item);
    }
    if (!isObject(written) || !isObject(meant) || !(schema.takesTemplate || schema.isByEnvironment)) return;
    const unfolded = schema.takesTemplate ? this.#expander.unfold(written, schema) : written;
    for (const [name, value] of membersOf(meant))
      this.#collectSpellings(own(unfolded, name) ?? own(unfolded, ANY_ENVIRONMENT), value, childOf(schema, name));
  }
}

function childSpot(
  parent: Record<'written' | 'inherited' | 'before' | 'after', JsonObject> & { schema: Schema },
  name: string,
): Spot {
  const { schema, written, inherited, before, after } = parent;
  return {
    schema: childOf(schema, name),
    ...{ written: own(written, name), inherited: own(inherited, name), before: own(before, name) },
    after: own(after, name),
  };
}

/** A new `with` goes right after `use`, and a percentage keeps its sign. */
function withArgument(written: JsonObject, name: string, value: Json): JsonObject {
  const old = own(objectOr(written.with), name);
  const keepsSign = typeof value === 'number' && typeof old === 'string' && old.endsWith('%');
  const given = { ...objectOr(written.with), [name]: keepsSign ? `${value}%` : value };
  const members = membersOf(written);
  if (written.with === undefined)
    members.splice(members.findIndex(([field]) => field === 'use') + 1, 0, ['with', given]);
  return { ...Object.fromEntries(members), with: given };
}

/** A field from a template cannot be removed, only overridden with a value that means the same as none. */
function blankFor(inherited: Json, { default: usual }: Schema): Json | undefined {
  if (isList(inherited)) return [];
  if (typeof inherited === 'boolean') return false;
  return typeof usual === 'string' ? usual : undefined;
}

function objectOr(value: Json | undefined): JsonObject {
  return isObject(value) ? value : {};
}
