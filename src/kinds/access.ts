// The fields through which members and teams hold rights.
import { addressOf } from '../model/address.ts';
import { groupBy } from '../model/json.ts';
import type { FieldSpec, Reference, Transition } from '../model/kind.ts';
import { joined, type Line, listed, say, type Sentence } from '../model/sentence.ts';

/** One value of a role attribute. An attribute with three values is three of these, so each merges by itself. */
export type RoleAttribute = { readonly key: string; readonly value: string };

export type Access = {
  /** A role that the vendor has built in. Only GrowthBook gives one to a team. */
  readonly role?: string;
  /** The keys of `Role` resources. */
  readonly customRoles?: readonly string[];
  readonly roleAttributes?: readonly RoleAttribute[];
};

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

const role: FieldSpec<string> = {
  shape: 'value',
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

const roleAttributes: FieldSpec<RoleAttribute> = {
  label: 'role attributes',
  shape: 'set',
  describe(changes, { label }) {
    const added = attributesText(changes, 'after').map((text) => say`${text} added`);
    const removed = attributesText(changes, 'before').map((text) => say`${text} removed`);
    return [say`${label}: ${joined([...added, ...removed], '; ')}`];
  },
};

export const accessFields: Readonly<Record<keyof Access, FieldSpec>> = {
  role,
  customRoles: { label: 'custom roles', shape: 'set' },
  roleAttributes,
};

export function roleReferences({ customRoles = [] }: Access): Reference[] {
  return customRoles.map((key) => ({ from: { field: 'customRoles' }, to: addressOf({ kind: 'role', key }) }));
}
