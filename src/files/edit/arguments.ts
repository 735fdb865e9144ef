// If an edit changes a value that a parameter gives, a person would edit `with`. This finds such parameters, by giving
// each a marker for its value and looking where the marker comes out.
import type { Path } from '../../model/cursor.ts';
import { equal, isList, isObject, type Json, type JsonObject, memberAt, own } from '../../model/json.ts';
import type { Schema } from '../../model/schema.ts';
import type { PlainExpander } from '../templates/plain.ts';
import { membersOf } from '../yaml/render.ts';

const MARKER = '\0parameter\0';

export interface Argument {
  readonly name: string;
  readonly value: Json;
  /** Each place that the parameter fills. */
  readonly paths: readonly Path[];
}

/** New values for the parameters of a use. A parameter gets one only if the edit wants it in every place that it fills. */
export function argumentsFor(
  use: JsonObject,
  { before, after }: { readonly before: JsonObject; readonly after: JsonObject },
  schema: Schema,
  expander: PlainExpander,
): Argument[] {
  const given = isObject(use.with) ? use.with : {};
  return expander.parametersOf(use).flatMap((name) => {
    const paths = pathsOfMarker(expander.expand({ ...use, with: { ...given, [name]: MARKER } }, schema) ?? null, []);
    const [first] = paths;
    const value = first && valueAt(after, first);
    if (value === undefined) return [];
    const isWanted = (path: Path | undefined): path is Path =>
      path !== undefined &&
      keepsItsPlace(before, after, path) &&
      equal(valueAt(after, path), value) &&
      !equal(valueAt(before, path), value);
    return paths.every(isWanted) ? [{ name, value, paths }] : [];
  });
}

/** Undefined stands for a place where the marker is only a part of a text or of a field's name. */
function pathsOfMarker(value: Json, path: Path): (Path | undefined)[] {
  if (typeof value === 'string') return value === MARKER ? [path] : value.includes(MARKER) ? [undefined] : [];
  if (isList(value)) return value.flatMap((item, index) => pathsOfMarker(item, [...path, index]));
  return (isObject(value) ? membersOf(value) : []).flatMap(([name, member]) =>
    name.includes(MARKER) ? [undefined] : pathsOfMarker(member, [...path, name]),
  );
}

/** False if a list on the way gains or loses items, so that an index may mean another item afterwards. */
function keepsItsPlace(before: Json, after: Json, path: Path): boolean {
  return path.every((_, depth) => {
    const [old, next] = [before, after].map((root) => valueAt(root, path.slice(0, depth)));
    return isList(old) ? isList(next) && old.length === next.length : isObject(old);
  });
}

function valueAt(root: Json, path: Path): Json | undefined {
  return path.reduce<Json | undefined>(memberAt, root);
}

export function withValueAt(root: Json | undefined, [step, ...rest]: Path, value: Json): Json {
  if (step === undefined) return value;
  if (isList(root)) return root.with(Number(step), withValueAt(root[Number(step)], rest, value));
  const object = isObject(root) ? root : {};
  return { ...object, [step]: withValueAt(own(object, String(step)), rest, value) };
}
