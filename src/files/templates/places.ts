// Finds where a value of an expanded document was typed: in the document, or in a template that it uses.
import type { Path } from '../../model/cursor.ts';
import { type Json, unique } from '../../model/json.ts';
import type { Place } from '../../model/problems.ts';
import type { FieldPath, Override } from '../../model/resource.ts';
import { Places } from '../places.ts';
import { placeOf } from './definition.ts';
import { childAt, isBlank, type Origin, textOf, type Value } from './values.ts';

/** A place in the document itself. For a part of a template that is the use, and `template` says where the part is. */
export function placeAtUse(origin: Origin): Place {
  let outermost = origin;
  while (outermost.use) outermost = outermost.use.origin;
  return { ...placeOf(outermost), ...(origin.use && { template: { key: origin.use.template, ...placeOf(origin) } }) };
}

/** Expanded documents are large, so only the one that was last asked about is kept. */
let recent: { readonly owner: ExpandedPlaces; readonly root: Value } | undefined;

export class ExpandedPlaces extends Places {
  readonly #expandAgain: () => Value;

  constructor(root: Value, expandAgain: () => Value) {
    super();
    this.#expandAgain = expandAgain;
    recent = { owner: this, root };
  }

  /** The keys of the templates that spell out a field, or a part of it. */
  templatesAt(field: FieldPath): string[] {
    const path = this.pathOf(field);
    const { value, steps } = this.#follow(path, false);
    // What is left out was left out by the template that the nearest mapping is built on.
    const origins = steps < path.length ? [baseOf(value)] : leavesOf(value);
    return unique(origins.flatMap(({ use }) => use?.template ?? []));
  }

  /** The key of the template that holds a list, and so decides which items it has and in what order. */
  templateOfList(field: FieldPath): string | undefined {
    const path = this.pathOf(field);
    const { value, steps } = this.#follow(path, false);
    return (steps < path.length ? baseOf(value) : value.origin).use?.template;
  }

  overrides(): Override[] {
    return overridesIn(this.#follow([], false).value, []);
  }

  protected find(path: Path, inKey: boolean): { readonly place: Place; readonly steps: number } {
    const { value, shown, steps } = this.#follow(path, inKey);
    const isIncomplete = steps < path.length && value.type === 'mapping' && value.base;
    return { place: placeAtUse(isIncomplete ? baseOf(value) : shown), steps };
  }

  /** The value at `path` or the nearest one around it, the spot to point to, and how many steps could be taken. */
  #follow(path: Path, inKey: boolean): { value: Value; shown: Origin; steps: number } {
    if (recent?.owner !== this) recent = { owner: this, root: this.#expandAgain() };
    let value = recent.root;
    let shown = value.origin;
    for (const [steps, step] of path.entries()) {
      const child = childAt(value, step);
      if (!child) return { value, shown, steps };
      const key = value.type === 'mapping' ? value.members.get(String(step))?.key : undefined;
      const showsValue = !inKey && (child.type === 'scalar' ? !isBlank(child) : child.origin.use !== key?.origin.use);
      [value, shown] = [child, key && !showsValue ? key.origin : child.origin];
    }
    return { value, shown, steps: path.length };
  }
}

function baseOf(value: Value): Origin {
  return (value.type === 'mapping' ? value.base : undefined) ?? value.origin;
}

function leavesOf(value: Value): Origin[] {
  if (value.type === 'scalar') return [value.origin];
  const children = value.type === 'list' ? value.items : [...value.members.values()].map((member) => member.value);
  return children.length > 0 ? children.flatMap(leavesOf) : [value.origin];
}

function overridesIn(value: Value, path: Path): Override[] {
  if (value.type === 'scalar') return [];
  if (value.type === 'list') return value.items.flatMap((item, index) => overridesIn(item, [...path, index]));
  return [...value.members].flatMap(([name, member]): Override[] => {
    const steps = [...path, name];
    const { key, hidden } = member;
    if (!hidden || key.origin.use) return overridesIn(member.value, steps);
    const environment = steps[0] === 'environments' && steps.length > 2 ? String(steps[1]) : undefined;
    const field = steps.slice(environment === undefined ? 0 : 2).join('.');
    return [{ environment, field, template: hidden.template, hidden: asTyped(hidden.value) }];
  });
}

function asTyped(value: Value): Json {
  if (value.type === 'scalar') return textOf(value) ?? null;
  if (value.type === 'list') return value.items.map(asTyped);
  return Object.fromEntries([...value.members].map(([name, member]) => [name, asTyped(member.value)]));
}
