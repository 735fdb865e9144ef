// The fields through which members and teams hold rights.
import { groupBy, mapValues, own } from '../model/json.ts';
import type { FieldSpec, Transition } from '../model/kind.ts';
import * as s from '../model/schema.ts';
import { joined, type Line, listed, say, type Sentence } from '../model/sentence.ts';
import type { ValuesOf } from './define.ts';
import { decodeOneOrMore, encodeOneOrMore, type Field, field, type OneOrMore, references } from './fields.ts';

/** One value of a role attribute. An attribute with three values is three of these, so each merges by itself. */
export type RoleAttribute = { readonly key: string; readonly value: string };

export type Access = ValuesOf<ReturnType<typeof access>>;

export function isAdminRole(role: string | undefined): boolean {
  return role === 'owner' || /admin$/i.test(role ?? '');
}

export function adminGain(sentence: Sentence): Line {
  return { ...sentence, danger: true, foremost: true };
}

/** An attribute's values by its key, as files and vendors spell them. */
export function attributeMap(attributes: readonly RoleAttribute[] = []): Record<string, string[]> {
  const groups = [...groupBy(attributes, ({ key }) => key)];
  return Object.fromEntries(groups.map(([key, group]) => [key, group.map(({ value }) => value)]));
}

export function attributeList(map: Readonly<Record<string, readonly string[]>>): RoleAttribute[] {
  return Object.entries(map).flatMap(([key, values]) => [...new Set(values)].map((value) => ({ key, value })));
}

const roleSpec: FieldSpec<string> = {
  shape: 'value',
  grantsAccess: true,
  describe: (changes, { goes }) =>
    changes.map(({ before, after = '' }): Line => {
      const line = before === undefined ? say`role: ${after}` : say`the role ${goes} from ${before} to ${after}`;
      return isAdminRole(after) && !isAdminRole(before) ? adminGain(say`${line}, with admin rights`) : line;
    }),
};

function attributesText(changes: readonly Transition<RoleAttribute>[], side: 'before' | 'after'): Sentence[] {
  const map = attributeMap(changes.flatMap((change) => change[side] ?? []));
  return Object.entries(map).map(([key, values]) => say`${key} = ${listed(values)}`);
}

const attributesSpec: FieldSpec<RoleAttribute> = {
  label: 'role attributes',
  grantsAccess: true,
  shape: 'set',
  describe(changes, { label }) {
    const added = attributesText(changes, 'after').map((text) => say`${text} added`);
    const removed = attributesText(changes, 'before').map((text) => say`${text} removed`);
    return [say`${label}: ${joined([...added, ...removed], '; ')}`];
  },
};

const attributesSchema = s.record(
  s.either([s.nonEmptyText(), s.list(s.nonEmptyText())], 'One value, or a list.'),
  'Values for the ${roleAttribute/KEY} placeholders in custom roles, by KEY. One that is left out is removed.',
  { default: {} },
);

const roleAttributes: Field<readonly RoleAttribute[], Readonly<Record<string, OneOrMore>>> = {
  ...attributesSpec,
  schema: s.define('member', 'roleAttributes', attributesSchema),
  empty: () => [],
  decode: (written) => attributeList(mapValues(written, decodeOneOrMore)),
  encode: (list, previous) =>
    mapValues(attributeMap(list), (values, key) => encodeOneOrMore(values, own(previous, key))),
};

const roleKeys = s.list(s.nonEmptyText(), 'The keys of custom roles. Their order does not count.', { default: [] });

const customRoles = references({ kind: 'role' }, s.define('member', 'customRoles', roleKeys), {
  label: 'custom roles',
  grantsAccess: true,
  alwaysImported: true,
});

/** `role` is one that the vendor has built in. Each kind describes it in its own words. */
export function access(role: s.Schema<string>): {
  role: Field<string, string>;
  customRoles: typeof customRoles;
  roleAttributes: typeof roleAttributes;
} {
  return { role: field(role, '', { ...roleSpec, alwaysImported: true }), customRoles, roleAttributes };
}
