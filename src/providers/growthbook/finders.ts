// Ways to find where a resource asks for something, for the table of capabilities.
import { unordered } from '../../model/fields.ts';
import { equal, type Json, own } from '../../model/json.ts';
import type { Flag } from '../../kinds/flag/index.ts';
import { type Declared, type FieldPath, fieldsOf, type Resource, unitsOf } from '../../model/resource.ts';
import { type Clause, DEFAULT_CONTEXT_KIND, type Serve } from '../../kinds/targeting/types.ts';

export type Finder = (resource: Declared) => FieldPath[];

function isSet(value: Json | undefined): boolean {
  return Boolean(value) && !equal(value, []) && !equal(value, {});
}

/** Fields that GrowthBook has no place for, wherever they are set. */
export function unsent(...names: string[]): { subject: string; unsent: string[]; find: Finder } {
  return {
    subject: names.map((name) => `\`${name}\``).join(', '),
    unsent: names,
    find: (resource) =>
      unitsOf(resource).flatMap((environment) =>
        names
          .filter((field) => isSet(own(fieldsOf(resource, environment), field)))
          .map((field) => ({ environment, field })),
      ),
  };
}

/** The items of a list field that pass a test, in every environment. */
export function items<T>(
  resource: Resource,
  field: string,
  test: (item: T) => boolean,
  ...below: string[]
): FieldPath[] {
  return Object.entries(resource.environments).flatMap(([environment, fields]) =>
    ((own(fields, field) ?? []) as T[]).flatMap((item, index) =>
      test(item) ? [{ environment, field, within: [index, ...below] }] : [],
    ),
  );
}

export function clauses(test: (clause: Clause) => boolean): Finder {
  return (resource) =>
    Object.entries((resource as Flag).environments).flatMap(([environment, { rules = [] }]) =>
      rules.flatMap(({ when }, rule) =>
        when.flatMap((clause, index) =>
          test(clause) ? [{ environment, field: 'rules', within: [rule, 'when', index] }] : [],
        ),
      ),
    );
}

export function operators(...names: string[]): Finder {
  return clauses((clause) => 'op' in clause && names.includes(clause.op));
}

export function hashesNested(serve: Serve | undefined): boolean {
  if (!serve || !('rollout' in serve)) return false;
  return (serve.contextKind ?? DEFAULT_CONTEXT_KIND) !== DEFAULT_CONTEXT_KIND || /^\/.*\//.test(serve.by ?? '');
}

export function differingPrerequisites(flag: Declared): FieldPath[] {
  const isOwned = (key: string): boolean =>
    !flag.ignored.some(({ field, environment = key }) => field === 'prerequisites' && environment === key);
  const lists = Object.entries((flag as Flag).environments)
    .filter(([key]) => isOwned(key))
    .map(([environment, { prerequisites = [] }]) => ({
      environment,
      keys: unordered(prerequisites.map((each) => each.flag)),
    }));
  const longest = lists.toSorted((a, b) => b.keys.length - a.keys.length)[0];
  return lists
    .filter(({ keys }) => !equal(keys, longest?.keys))
    .map(({ environment }) => ({ environment, field: 'prerequisites' }));
}
