// Policy statements: what a role allows and denies, and which changes a webhook or an integration is told of.
import type { Cursor } from '../model/cursor.ts';
import { unordered } from '../model/fields.ts';
import { canonical, without } from '../model/json.ts';
import type { FieldSpec } from '../model/kind.ts';
import * as s from '../model/schema.ts';
import { joined, type Line, plain, say, type Sentence } from '../model/sentence.ts';
import { adminGain } from './access.ts';
import { decodeOneOrMore, encodeOneOrMore, type Field, type OneOrMore } from './fields.ts';

const OPPOSITES = [
  ['actions', 'notActions'],
  ['resources', 'notResources'],
] as const;
const LISTS = OPPOSITES.flat();

/** Has one of `actions` and `notActions`, and one of `resources` and `notResources`. */
export type Statement = { readonly effect: 'allow' | 'deny' } & {
  readonly [List in (typeof LISTS)[number]]?: readonly string[];
};

function oneOrMore(description: string): s.Schema<OneOrMore> {
  return s.either([s.nonEmptyText(), s.list(s.nonEmptyText())], description, { minItems: 1 });
}

const statementSchema = s.object(
  {
    effect: s.required(s.choice(['allow', 'deny'], 'A denial beats an allowance in the same role.')),
    actions: oneOrMore('The actions that it covers, such as updateOn, or "*" for all.'),
    notActions: oneOrMore('It covers every action but these.'),
    resources: oneOrMore('The resources that it covers, such as proj/shop:env/*:flag/*.'),
    notResources: oneOrMore('It covers every resource but these.'),
  },
  'Has actions or notActions, and resources or notResources.',
);

type WrittenStatement = s.TypeOf<typeof statementSchema>;

export function statements(description: string): Field<readonly Statement[], readonly WrittenStatement[]> {
  return {
    ...statementList,
    schema: s.list(s.define('role', 'statement', statementSchema), description, { default: [] }),
    empty: () => [],
    alwaysImported: true,
    decode: (written, at) => written.map((statement, index) => decodeStatement(statement, at.at(index))),
    encode: (list, previous) => list.map((statement) => encodeStatement(statement, previous)),
  };
}

/** Statements that choose among the changes in the account. They give nobody a right. */
export function eventFilter(description: string): Field<readonly Statement[], readonly WrittenStatement[]> {
  return { ...statements(description), ...filterList, alwaysImported: false };
}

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

/** If any statement of the document writes a list as a single value, such as `actions: "*"`, the others do too. */
function encodeStatement(statement: Statement, previous: readonly WrittenStatement[] = []): WrittenStatement {
  const lists = LISTS.flatMap((list) => {
    const bare = previous.map((each) => each[list]).find((written) => typeof written === 'string');
    return statement[list] ? [[list, encodeOneOrMore(statement[list], bare)] as const] : [];
  });
  return { effect: statement.effect, ...Object.fromEntries(lists) };
}

/** The resources through which someone can hand out rights, to themselves too. */
const ADMIN_RESOURCES = /^(acct|member|role|team)(?![\w-])[^:]*$|^\*$/;

/** Whether a statement covers changes to the account, its members, its teams or its roles. */
export function concernsAdmin({ actions, resources }: Statement): boolean {
  const onlyViews = actions?.every((action) => action.startsWith('view')) ?? false;
  return !onlyViews && (resources?.some((resource) => ADMIN_RESOURCES.test(resource)) ?? true);
}

/** Equal for two statements that differ only in the order of their lists. */
function statementKey(statement: Statement): string {
  return canonical([statement.effect, ...LISTS.map((list) => unordered(statement[list] ?? []))]);
}

function statementText({ effect, actions, notActions = [], resources, notResources = [] }: Statement): Sentence {
  const what = actions ? joined(actions) : say`every action but ${joined(notActions)}`;
  const where = resources ? joined(resources) : say`everything but ${joined(notResources)}`;
  return say`${plain(effect)} ${what} on ${where}`;
}

/** The list merges whole, as statements take effect together. A `deny` wins anywhere, so order does not count. */
const statementList: FieldSpec<readonly Statement[]> = {
  shape: 'value',
  normalise: (statements) => unordered(statements.map(statementKey)),
  loses: ({ before = [], after = [] }) => without(before, after, statementKey).length > 0,
  describe: (changes, { is }) =>
    changes.flatMap(({ before: existing, after = [] }) => {
      const before = existing ?? [];
      const line = (statement: Statement, verb: string, widens: Statement['effect']): Line => {
        const text = say`a statement ${is} ${plain(verb)}: ${statementText(statement)}`;
        const empowers = statement.effect === widens && concernsAdmin(statement);
        if (empowers) return adminGain(say`${text}, which can give admin rights`);
        const isSweeping = statement.effect === 'deny' || (statement.actions?.includes('*') ?? true);
        return existing && statement.effect === widens && isSweeping ? { ...text, danger: true } : text;
      };
      return [
        ...without(after, before, statementKey).map((statement) => line(statement, 'added', 'allow')),
        ...without(before, after, statementKey).map((statement) => line(statement, 'removed', 'deny')),
      ];
    }),
};

const filterList: Pick<FieldSpec<readonly Statement[]>, 'describe' | 'sensitive'> = {
  describe: (changes, { is }) =>
    changes.flatMap(({ before = [], after = [] }) => [
      ...without(after, before, statementKey).map((each) => say`a statement ${is} added: ${statementText(each)}`),
      ...without(before, after, statementKey).map((each) => say`a statement ${is} removed: ${statementText(each)}`),
    ]),
  sensitive({ before, after = [] }) {
    if (!before) return undefined;
    // With no statement at all, LaunchDarkly decides what is sent.
    const widens =
      after.length === 0 ||
      without(after, before, statementKey).some(({ effect }) => effect === 'allow') ||
      without(before, after, statementKey).some(({ effect }) => effect === 'deny');
    return widens ? say`It may be told of changes that it was not told of before.` : undefined;
  },
};
