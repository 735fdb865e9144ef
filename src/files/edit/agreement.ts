import { itemsOf, specOf } from '../../model/change.ts';
import { same } from '../../model/fields.ts';
import { type Json, own, unique } from '../../model/json.ts';
import type { FieldSpec } from '../../model/kind.ts';
import { fieldsOf, type Resource } from '../../model/resource.ts';
import { kindNamed } from '../../kinds/index.ts';

/** The first field in which two states of a resource mean different things. */
export function disagreement(a: Resource, b: Resource): string | undefined {
  if (a.kind !== b.kind || a.key !== b.key) return 'key';
  const kind = kindNamed(a.kind);
  for (const environment of [undefined, ...unique([...Object.keys(a.environments), ...Object.keys(b.environments)])]) {
    const [ours, theirs] = [fieldsOf(a, environment), fieldsOf(b, environment)];
    if (!ours || !theirs) return 'environments';
    const field = unique([...Object.keys(ours), ...Object.keys(theirs)]).find(
      (name) => !agree(specOf(kind, { environment, field: name }), own(ours, name), own(theirs, name)),
    );
    if (field !== undefined) return field;
  }
  return undefined;
}

function agree(spec: FieldSpec, a: Json | undefined, b: Json | undefined): boolean {
  if (spec.shape === 'value') return same(spec, a, b);
  const [ours, theirs] = [itemsOf(spec, a), itemsOf(spec, b)];
  return [...ours.keys(), ...theirs.keys()].every((item) => same(spec, ours.get(item), theirs.get(item)));
}
