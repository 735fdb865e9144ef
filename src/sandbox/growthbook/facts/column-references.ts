// A metric's numerator and denominator: a column of a fact table, and the rows of it that count.
import { ApiError, found } from '../api/errors.ts';
import { array, oneOf, record, strict, string, strings, type Infer } from '../api/schema.ts';
import { detectColumns } from './columns.ts';
import type { ColumnReference, FactMetric, Facts, FactTable, RowFilter } from './types.ts';

const operator = oneOf(
  ...['=', '!=', '>', '<', '>=', '<=', 'between', 'not_between', 'in', 'not_in', 'is_null', 'not_null'],
  ...['is_true', 'is_false', 'contains', 'not_contains', 'starts_with', 'ends_with', 'sql_expr', 'saved_filter'],
);
const selection = {
  aggregation: oneOf('sum', 'max', 'count distinct', 'hll merge', 'kll merge'),
  rowFilters: array(strict({ operator }, { values: strings, column: string })),
  // The older spellings of `rowFilters`.
  filters: strings,
  inlineFilters: record(strings),
};
export const numerator = strict(
  { factTableId: string },
  { ...selection, column: string, aggregateFilterColumn: string, aggregateFilter: string },
);
export const denominator = strict({ factTableId: string, column: string }, selection);

/** These types count users or days, and drop a column or an aggregation that is sent. */
const COUNTED = new Map([
  ['proportion', '$$distinctUsers'],
  ['retention', '$$distinctUsers'],
  ['dailyParticipation', '$$distinctDates'],
]);

/** With `rowFilters`, even empty ones, the older spellings are ignored. */
export function storedReference(input: Infer<typeof numerator>, metricType = ''): ColumnReference {
  const { filters = [], inlineFilters = {}, ...fields } = input;
  const saved = filters.map((id) => ({ operator: 'saved_filter', values: [id] }));
  const inline = Object.entries(inlineFilters).flatMap(([column, given]) => {
    const values = given.filter(Boolean);
    return values.length === 0 ? [] : { operator: values.length > 1 ? 'in' : '=', column, values };
  });
  const counted = COUNTED.get(metricType);
  return {
    ...fields,
    column: counted ?? (fields.column || '$$distinctUsers'),
    aggregation: counted ? undefined : fields.aggregation,
    rowFilters: fields.rowFilters ?? [...saved, ...inline],
  };
}

function savedFilterIds(rowFilters: RowFilter[]): string[] {
  return rowFilters.flatMap(({ operator, values }) => (operator === 'saved_filter' ? (values?.[0] ?? []) : []));
}

/** Shows the filters in both spellings. */
export function viewReference(reference: ColumnReference): object {
  const inline = reference.rowFilters.flatMap(({ operator, column = '', values = [] }): [string, string[]][] => {
    if (operator === 'is_true' || operator === 'is_false') return [[column, [String(operator === 'is_true')]]];
    return operator === '=' || operator === 'in' ? [[column, values]] : [];
  });
  return { ...reference, filters: savedFilterIds(reference.rowFilters), inlineFilters: Object.fromEntries(inline) };
}

/** The table and its saved filters must exist. The column need not, once the table's columns have been detected. */
export function assertReference(
  facts: Facts,
  metric: FactMetric,
  role: 'numerator' | 'denominator',
  now: string,
): void {
  const reference = metric[role];
  if (!reference) return;
  const table = found(facts.tables.get(reference.factTableId), `Could not find ${role} fact table`);
  if (table.datasource !== metric.datasource)
    throw new ApiError(`The ${role} Fact Table must belong to the metric's Data Source`);
  const unknown = savedFilterIds(reference.rowFilters).find((id) => !table.filters.has(id));
  if (unknown) throw new ApiError(`Invalid ${role} filter id: ${unknown}`);
  assertDetected(table, reference.column, now);
  if (!reference.aggregateFilter !== !reference.aggregateFilterColumn)
    throw new ApiError('Must specify both "aggregateFilter" and "aggregateFilterColumn" or neither.');
  if (reference.aggregateFilter && !['retention', 'proportion', 'ratio'].includes(metric.metricType))
    throw new ApiError('Aggregate filter is only supported for retention, proportion, and ratio metrics.');
}

function assertDetected(table: FactTable, name: string, now: string): void {
  detectColumns(table, now);
  if (name.startsWith('$$') || table.columns.some(({ column, datatype }) => column === name && datatype)) return;
  if (table.detectionDue !== undefined)
    throw new ApiError(`Column "${name}" type is still being detected. Retry later.`);
  if (table.columnsError)
    throw new ApiError(`Column detection failed for fact table "${table.name}": ${table.columnsError}`);
}
