// A fact metric's numerator or denominator: a column of a fact table, and the rows of it that count.
import type { FieldSpec } from '../../model/kind.ts';
import * as s from '../../model/schema.ts';
import { joined, plain, say, type Sentence } from '../../model/sentence.ts';
import { type Field, field } from '../fields.ts';

const OPERATORS = [
  ...['=', '!=', '>', '<', '>=', '<=', 'between', 'not_between', 'in', 'not_in', 'is_null', 'not_null'],
  ...['is_true', 'is_false', 'contains', 'not_contains', 'starts_with', 'ends_with', 'sql_expr', 'saved_filter'],
];

const rowFilter = s.object({ column: s.text(), operator: s.required(s.choice(OPERATORS)), values: s.list(s.text()) });

const schema = s.object({
  table: s.required(s.nonEmptyText("The fact table's key.")),
  column: s.nonEmptyText('A column of the table, $$count or $$distinctUsers.'),
  aggregation: s.choice(
    ['sum', 'max', 'count distinct', 'hll merge', 'kll merge'],
    "How one user's rows become one value. Omitted: sum.",
  ),
  rowFilters: s.list(rowFilter, 'The conditions that a row must meet.', { default: [] }),
  aggregateFilterColumn: s.nonEmptyText('With aggregateFilter: the column whose sum decides whether a user counts.'),
  aggregateFilter: s.nonEmptyText('A comparison for that sum, such as >= 3.'),
});

export type FactColumn = s.TypeOf<typeof schema>;

function columnText(value: FactColumn | null | undefined): Sentence {
  if (!value) return plain('nothing');
  const { table, column, aggregation = 'sum', rowFilters = [], aggregateFilterColumn, aggregateFilter = '' } = value;
  const conditions = [
    ...rowFilters.map((each) =>
      joined([each.column || [], each.operator, each.values?.length ? joined(each.values) : []].flat(), ' '),
    ),
    ...(aggregateFilterColumn === undefined ? [] : [say`the sum of ${aggregateFilterColumn} is ${aggregateFilter}`]),
  ];
  const what = column === undefined ? say`users in ${table}` : say`the ${aggregation} of ${column} in ${table}`;
  return conditions.length === 0 ? what : say`${what} where ${joined(conditions, ' and ')}`;
}

const spec: FieldSpec<FactColumn | null> = {
  shape: 'value',
  normalise: (value) =>
    value && {
      ...value,
      aggregation: value.aggregation ?? 'sum',
      rowFilters: (value.rowFilters ?? []).map(({ column = '', operator, values = [] }) => [column, operator, values]),
    },
  describe: (changes, { label, goes }) =>
    changes.map(({ before, after }) =>
      before === undefined
        ? say`${label}: ${columnText(after)}`
        : say`${label} ${goes} from ${columnText(before)} to ${columnText(after)}`,
    ),
};

export function factColumn(description: string, label: string): Field<FactColumn | null, FactColumn | null> {
  return field<FactColumn | null>(s.either([schema, s.nothing()], description), null, {
    ...spec,
    label,
    decode(written, at) {
      if ((written?.aggregateFilter === undefined) !== (written?.aggregateFilterColumn === undefined)) {
        at.error('aggregateFilter and aggregateFilterColumn go together.', 'Give both, or neither.');
      }
      return written;
    },
    refersTo: [{ kind: 'fact-table' }],
    names: (value) => (value ? [{ kind: 'fact-table', key: value.table }] : []),
  });
}
