// A fact table's columns: those that a caller declares, and those that the server finds by running the table's SQL in
// the background. The sandbox has no warehouse, so it reads their names from the SQL's select list.
import { boolean, description, oneOf, strict, string, strings, unsupported, type Infer } from '../api/schema.ts';
import type { Column, FactTable } from './types.ts';

const DETECTION_MS = 2000;

export const declaredColumn = strict(
  { column: string },
  {
    datatype: oneOf('number', 'string', 'date', 'boolean', 'json', 'binary', 'other', ''),
    numberFormat: oneOf('', 'currency', 'time:seconds', 'memory:bytes', 'memory:kilobytes'),
    name: string,
    description,
    alwaysInlineFilter: boolean,
    deleted: boolean,
    isAutoSliceColumn: boolean,
    autoSlices: strings,
    lockedAutoSlices: strings,
    jsonFields: unsupported,
    isVirtual: unsupported,
    sql: unsupported,
  },
);

/** Columns that are not named stay as they are. */
export function withDeclared(columns: Column[], declared: Infer<typeof declaredColumn>[], now: string): Column[] {
  const byName = new Map(columns.map((column) => [column.column, column]));
  for (const fields of declared) {
    const before = byName.get(fields.column) ?? {
      ...{ name: fields.column, datatype: '', numberFormat: '', description: '', deleted: false, dateCreated: now },
      ...{ alwaysInlineFilter: false, isAutoSliceColumn: false, autoSlices: [], lockedAutoSlices: [], topValues: [] },
    };
    const after = { ...before, ...fields, dateUpdated: now };
    byName.set(fields.column, after);
  }
  return [...byName.values()];
}

export const detectionDueAfter = (now: string): number => Date.parse(now) + DETECTION_MS;

/** Does the work of the background job, if it is due. A column that the SQL no longer selects is marked as deleted. */
export function detectColumns(table: FactTable, now: string): void {
  if (table.detectionDue === undefined || Date.parse(now) < table.detectionDue) return;
  table.detectionDue = undefined;
  const sql = table.sql.replace(/--.*/g, '');
  const firstWord = /\w+/.exec(sql)?.[0] ?? '';
  table.columnsError = /^(select|with)$/i.test(firstWord) ? null : `syntax error at or near "${firstWord}"`;
  if (table.columnsError) return;

  const selectList = [...sql.matchAll(/\bselect\b(.*?)\bfrom\b/gis)].at(-1)?.[1] ?? '';
  const names = selectList.split(/,(?![^(]*\))/).flatMap((term) => /(\w+)\s*$/.exec(term)?.[1] ?? []);
  const detected = names.map((column) => ({ column, deleted: false }));
  const selectsAll = /\*\s*(,|$)/.test(selectList);
  table.columns = withDeclared(table.columns, detected, now).map((column) => ({
    ...column,
    datatype: column.datatype || (column.column === 'timestamp' ? 'date' : 'string'),
    deleted: !selectsAll && !names.includes(column.column),
  }));
}
