import { type Role, type RoleFields, roleKind, type Statement } from '../../../kinds/role.ts';
import { type Codec, present, unusual } from '../../codec.ts';
import type { Cursor } from '../../problem.ts';
import { decodeOneOrMore, encodeOneOrMore, type OneOrMore } from './access.ts';

const OPPOSITES = [
  ['actions', 'notActions'],
  ['resources', 'notResources'],
] as const;
const LISTS = OPPOSITES.flat();

type WrittenStatement = Pick<Statement, 'effect'> & { readonly [List in (typeof LISTS)[number]]?: OneOrMore };

type WrittenRole = Omit<RoleFields, 'policy'> & {
  readonly key: string;
  readonly policy?: readonly WrittenStatement[];
};

function decodeStatement(written: WrittenStatement, at: Cursor): Statement {
  for (const [list, opposite] of OPPOSITES) {
    if (written[list] === undefined && written[opposite] === undefined) {
      at.error(`The statement names no ${list}.`, `Add "${list}" or "${opposite}".`);
    } else if (written[list] !== undefined && written[opposite] !== undefined) {
      at.at(opposite).keyError(`A statement cannot have both "${list}" and "${opposite}".`, 'Keep one of the two.');
    }
  }
  const lists = LISTS.flatMap((list) => (written[list] ? [[list, decodeOneOrMore(written[list])] as const] : []));
  return { effect: written.effect, ...Object.fromEntries(lists) };
}

/** A list that any statement of the document spells as a bare value is spelled so in all. */
function encodeStatement(statement: Statement, previous: readonly WrittenStatement[] = []): WrittenStatement {
  const lists = LISTS.flatMap((list) => {
    const bare = previous.map((each) => each[list]).find((written) => typeof written === 'string');
    return statement[list] ? [[list, encodeOneOrMore(statement[list], bare)] as const] : [];
  });
  return { effect: statement.effect, ...Object.fromEntries(lists) };
}

export const roleCodec: Codec<Role, WrittenRole> = {
  name: 'Role',
  kind: roleKind,
  schema: 'role.schema.json',
  folder: 'roles',
  decode: ({ key, name, description, basePermissions, resourceCategory, policy }, { at }) => ({
    kind: roleKind.name,
    key,
    fields: present({
      ...{ name, description, basePermissions, resourceCategory },
      policy: policy?.map((statement, index) => decodeStatement(statement, at.at('policy', index))),
    }),
    environments: {},
  }),
  encode: ({ key, fields: { name, description, basePermissions, resourceCategory, policy } }, { previous }) =>
    present({
      ...{ key, name, description, basePermissions, resourceCategory },
      policy: policy?.map((statement) => encodeStatement(statement, previous?.policy)),
    }),
  omitDefaults: (role) => ({
    ...role,
    fields: unusual(role.fields, { name: role.key, description: '', resourceCategory: 'any' }),
  }),
};
