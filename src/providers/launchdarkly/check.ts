import { groupBy } from '../../model/json.ts';
import type { FlagFields } from '../../kinds/flag/index.ts';
import type { SegmentFields } from '../../kinds/segment/index.ts';
import type { Diagnostic } from '../../model/problems.ts';
import type { Declared } from '../../model/resource.ts';
import { supportOf } from './kinds/index.ts';
import type { FieldError } from './kinds/support.ts';

const KEY = /^[a-zA-Z0-9][\w.-]*$/;
export const TAG = /^[\w.-]{1,64}$/;
const CHARACTERS = 'letters, digits, ".", "_" and "-"';
/** For the custom properties of a flag, the values of one, and the characters of each string in it. */
export const PROPERTY_LIMIT = 64;

/** What LaunchDarkly would reject, and what only GrowthBook has. */
export function checkDeclared(declared: readonly Declared[]): Diagnostic[] {
  const keyed = declared.filter(({ kind }) => supportOf(kind)?.hasStrictKeys);
  const spellings = groupBy(keyed, ({ kind, key }) => `${kind}/${key.toLowerCase()}`);
  const diagnostics = declared.flatMap((resource) => {
    const { kind, key, fields, environments, source } = resource;
    const first = spellings.get(`${kind}/${key.toLowerCase()}`)?.[0];
    const faults = [
      ...(first
        ? [...keyFaults(key, first), ...tagFaults(fields), ...viewFaults(fields), ...propertyFaults(fields)]
        : []),
      ...Object.entries(environments).flatMap(([environment, values]) =>
        [...tagFaults(values), ...viewFaults(values), ...growthBookFaults(values)].map((fault) => ({
          ...fault,
          environment,
        })),
      ),
      ...(supportOf(kind)?.check?.(resource, declared) ?? []),
    ];
    return faults.map(({ message, hint, ...path }): Diagnostic => {
      return { severity: 'error', message, hint, place: source.locate(path) };
    });
  });
  // A segment's fields can be written once for every environment.
  return [...groupBy(diagnostics, (each) => JSON.stringify(each)).values()].map(([first]) => first);
}

function keyFaults(key: string, first: Declared): FieldError[] {
  if (!KEY.test(key)) {
    const hint = `Use ${CHARACTERS}, and start with a letter or a digit.`;
    return [{ field: 'key', message: `LaunchDarkly does not accept the key "${key}".`, hint }];
  }
  if (first.key === key) return [];
  const message = `The key "${key}" differs only in case from "${first.key}" in ${first.source.file}.`;
  return [{ field: 'key', message, hint: 'LaunchDarkly may take them for one. Give one of them another key.' }];
}

function tagFaults({ tags = [] }: Pick<FlagFields, 'tags'>): FieldError[] {
  const hint = `Use up to 64 ${CHARACTERS}.`;
  return tags.flatMap((tag, index) =>
    TAG.test(tag)
      ? []
      : { field: 'tags', within: [index], message: `LaunchDarkly does not accept the tag "${tag}".`, hint },
  );
}

function viewFaults({ views = [] }: Pick<FlagFields, 'views'>): FieldError[] {
  return views.flatMap((view, index) => {
    if (KEY.test(view) && view === view.toLowerCase()) return [];
    const hint = KEY.test(view)
      ? `LaunchDarkly stores a view's key in lower case. Write "${view.toLowerCase()}".`
      : `Give the view's key and not its name. A key has lower-case ${CHARACTERS}.`;
    return { field: 'views', within: [index], message: `"${view}" cannot be the key of a view.`, hint };
  });
}

function propertyFaults({ customProperties = {} }: FlagFields): FieldError[] {
  const hint = `A flag holds ${PROPERTY_LIMIT} properties of ${PROPERTY_LIMIT} values, with ${PROPERTY_LIMIT} characters in each key, name and value.`;
  return Object.entries(customProperties).flatMap(([key, property], index) => {
    if (!property) return [];
    const sizes = [
      index + 1,
      property.values.length,
      ...[key, property.name, ...property.values].map(({ length }) => length),
    ];
    if (sizes.every((size) => size <= PROPERTY_LIMIT)) return [];
    return {
      field: 'customProperties',
      within: [key],
      message: `The custom property "${key}" is over LaunchDarkly's limits.`,
      hint,
    };
  });
}

function growthBookFaults({ id, rules = [] }: SegmentFields): FieldError[] {
  const faults = rules.flatMap(({ when }, index) =>
    when.flatMap((clause, position): FieldError[] => {
      if (!('condition' in clause)) return [];
      const hint = 'Write it with `attribute` and an operator, or with `segment`.';
      return [
        {
          field: 'rules',
          within: [index, 'when', position],
          message: 'Only GrowthBook takes a raw `condition`.',
          hint,
        },
      ];
    }),
  );
  if (id === undefined) return faults;
  return [...faults, { field: 'id', message: 'Only a GrowthBook saved group has an `id`.', hint: 'Remove it.' }];
}
