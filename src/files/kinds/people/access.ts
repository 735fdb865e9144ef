import { mapValues, own, unique } from '../../../model/json.ts';
import { type Access, attributeList, attributeMap } from '../../../kinds/access.ts';

export type OneOrMore = string | readonly string[];

export type WrittenAccess = Omit<Access, 'roleAttributes'> & {
  readonly roleAttributes?: Readonly<Record<string, OneOrMore>>;
};

export function decodeEmail(written: string): string {
  return written.trim().toLowerCase();
}

export function decodeOneOrMore(written: OneOrMore): string[] {
  return unique([written].flat());
}

/** A single value stays bare where the document has it so. */
export function encodeOneOrMore(values: readonly string[], previous: OneOrMore | undefined): OneOrMore {
  const [only, ...others] = values;
  return typeof previous === 'string' && only !== undefined && others.length === 0 ? only : values;
}

export function decodeAccess({ role, customRoles, roleAttributes }: WrittenAccess): Access {
  return {
    role,
    customRoles: customRoles && unique(customRoles),
    roleAttributes: roleAttributes && attributeList(mapValues(roleAttributes, decodeOneOrMore)),
  };
}

export function encodeAccess({ role, customRoles, roleAttributes }: Access, previous?: WrittenAccess): WrittenAccess {
  const spell = (values: string[], key: string): OneOrMore =>
    encodeOneOrMore(values, own(previous?.roleAttributes, key));
  return { role, customRoles, roleAttributes: roleAttributes && mapValues(attributeMap(roleAttributes), spell) };
}
