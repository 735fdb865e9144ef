// A line that is indented too little or too much is valid YAML. It shows only as a field at the wrong level.
import { type Path, type Problem, quoted } from '../../model/cursor.ts';
import { isObject, type Json, own } from '../../model/json.ts';
import type { Schema } from '../../model/schema.ts';
import { childOf, schemaAt } from './shape.ts';

/**
 * Replaces a problem inside an entry whose name is that of an entry's field. `enabled` right under `environments`
 * would otherwise be reported as an environment that is not a set of fields.
 */
export function asMisplacedField(problem: Problem, root: Schema): Problem {
  for (const [depth, name] of problem.path.entries()) {
    const { additionalProperties: entry } = schemaAt(root, problem.path.slice(0, depth));
    if (typeof name !== 'string' || !entry || !entry.type) continue;
    const parent = quoted(String(problem.path[depth - 1]));
    const place = { severity: 'error', path: problem.path.slice(0, depth + 1), inKey: true } as const;
    if (!entry.properties && own(schemaAt(root, problem.path.slice(0, depth - 1)).properties, name)) {
      const message = `${quoted(name)} is indented too much: it stands under ${parent}.`;
      return { ...place, message, hint: `Line it up with ${parent}.` };
    }
    if (!own(entry.properties, name)) continue;
    return {
      ...place,
      message: `${quoted(name)} is indented too little: it stands right under ${parent}.`,
      hint: `Indent it further, under the entry of ${parent} that it belongs to.`,
    };
  }
  return problem;
}

/** The hint for an unknown field whose own fields are those of an entry, as `production` beside `environments` has. */
export function whoseEntry(value: Json | undefined, { properties = {} }: Schema): string | undefined {
  const fields = isObject(value) ? Object.keys(value) : [];
  const [parent] =
    Object.entries(properties).find(
      ([, { additionalProperties: entry }]) =>
        entry && fields.length > 0 && fields.every((field) => own(entry.properties, field)),
    ) ?? [];
  return parent && `Check its indentation: it belongs further in, under ${quoted(parent)}.`;
}

/** The hint for a field that is unknown at `path`, if it is known one or two levels further in, or further out. */
export function whereItBelongs(name: string, path: Path, root: Schema): string | undefined {
  const inner = Object.entries(schemaAt(root, path).properties ?? {}).flatMap(([field, schema]) => {
    if (own(schema.properties, name)) return quoted(field);
    if (own(childOf(schema, 0).properties, name)) return `an item of ${quoted(field)}`;
    return schema.additionalProperties && own(schema.additionalProperties.properties, name)
      ? `an entry of ${quoted(field)}`
      : [];
  });
  const depth = path.findLastIndex((_, length) => own(schemaAt(root, path.slice(0, length)).properties, name));
  const places = [
    ...(inner.length > 0 ? [`further in, under ${inner.join(' or ')}`] : []),
    ...(depth >= 0 ? [`further out, beside ${quoted(String(path[depth]))}`] : []),
  ];
  return places.length > 0 ? `Check its indentation: it belongs ${places.join(', or ')}.` : undefined;
}
