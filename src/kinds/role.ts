import { type Address, addressOf } from '../model/address.ts';
import { fixedField, unordered, valueField } from '../model/fields.ts';
import { canonical, type Json } from '../model/json.ts';
import type { FieldSpec, Kind } from '../model/kind.ts';
import type { Resource } from '../model/resource.ts';
import { joined, type Line, plain, say, type Sentence } from '../model/sentence.ts';
import { type Access, adminGain } from './access.ts';

/** Has one of `actions` and `notActions`, and one of `resources` and `notResources`. */
export type Statement = {
  readonly effect: 'allow' | 'deny';
  readonly actions?: readonly string[];
  readonly notActions?: readonly string[];
  readonly resources?: readonly string[];
  readonly notResources?: readonly string[];
};

export type RoleFields = {
  readonly name?: string;
  readonly description?: string;
  readonly policy?: readonly Statement[];
  /** What the role allows before its policy is read. */
  readonly basePermissions?: string;
  readonly resourceCategory?: string;
};

export type Role = Resource<RoleFields, never>;

/** The resources through which someone can hand out rights, to themselves too. */
const SEATS_OF_POWER = /^(acct|member|role|team)(?![\w-])[^:]*$|^\*$/;

/** Whether a statement speaks of changing the account, its members, its teams or its roles. */
function concernsAdmin({ actions, resources }: Statement): boolean {
  const onlyViews = actions?.every((action) => action.startsWith('view')) ?? false;
  return !onlyViews && (resources?.some((resource) => SEATS_OF_POWER.test(resource)) ?? true);
}

/** Those of someone's custom roles that can give admin rights. */
export function adminRoles({ customRoles = [] }: Access, lookup: (address: Address) => Resource | undefined): string[] {
  return customRoles.filter((key) => {
    const { policy = [] }: RoleFields = lookup(addressOf({ kind: 'role', key }))?.fields ?? {};
    return policy.some((statement) => statement.effect === 'allow' && concernsAdmin(statement));
  });
}

function meaning({ effect, actions = [], notActions = [], resources = [], notResources = [] }: Statement): Json {
  return [effect, ...[actions, notActions, resources, notResources].map(unordered)];
}

function without(statements: readonly Statement[], others: readonly Statement[]): Statement[] {
  const known = new Set(others.map((other) => canonical(meaning(other))));
  return statements.filter((statement) => !known.has(canonical(meaning(statement))));
}

function statementText({ effect, actions, notActions = [], resources, notResources = [] }: Statement): Sentence {
  const what = actions ? joined(actions) : say`every action but ${joined(notActions)}`;
  const where = resources ? joined(resources) : say`everything but ${joined(notResources)}`;
  return say`${plain(effect)} ${what} on ${where}`;
}

/** A denial beats an allowance wherever it stands, so order means nothing. It merges whole, as it is read whole. */
const policy: FieldSpec<readonly Statement[]> = {
  shape: 'value',
  normalise: (statements) => unordered(statements.map(meaning)),
  loses: ({ before = [], after = [] }) => without(before, after).length > 0,
  describe: (changes, { is }) =>
    changes.flatMap(({ before = [], after = [] }) => {
      const line = (statement: Statement, verb: string, widens: Statement['effect']): Line => {
        const text = say`a statement ${is} ${plain(verb)}: ${statementText(statement)}`;
        const empowers = statement.effect === widens && concernsAdmin(statement);
        return empowers ? adminGain(say`${text}, which can give admin rights`) : text;
      };
      return [
        ...without(after, before).map((statement) => line(statement, 'added', 'allow')),
        ...without(before, after).map((statement) => line(statement, 'removed', 'deny')),
      ];
    }),
};

export const roleKind: Kind<Role> = {
  name: 'role',
  noun: 'role',
  home: 'account',
  phase: 'prepare',
  referrers: ['member', 'team'],
  fields: {
    name: valueField,
    description: valueField,
    basePermissions: { ...valueField, label: 'base permissions' },
    resourceCategory: { ...fixedField, label: 'resource category' },
    policy,
  },
  environmentFields: {},
};
