// A fact table is a SQL query with a name. Names repeat, and a table can be deleted while metrics use it.
import { collectionHandlers } from '../api/collection-handlers.ts';
import { ApiError, found } from '../api/errors.ts';
import { page, route, type Call, type Routes } from '../api/route.ts';
import { array, boolean, strict, string, strings, unsupported, type Infer } from '../api/schema.ts';
import { newId, ownerEmail, resolveOwner } from '../organization/state.ts';
import { declaredColumn, detectColumns, detectionDueAfter, withDeclared } from './columns.ts';
import {
  assertCreatable,
  assertFactProjects,
  assertMaySlice,
  blankFact,
  factFields,
  factQuery,
  listed,
} from './common.ts';
import type { FactTable } from './types.ts';

export const TABLES = '/api/v1/fact-tables';

const essentials = { name: string, userIdTypes: strings, sql: string };
const details = {
  ...factFields,
  eventName: string,
  columns: array(declaredColumn),
  aggregatedFactTableSettings: unsupported,
};
export const tableBody = strict({ ...essentials, datasource: string }, details);
const updateBody = strict({}, { ...essentials, ...details, archived: boolean });

export function updatedTable({ org, facts, now }: Call, before: FactTable, body: Infer<typeof updateBody>): FactTable {
  detectColumns(before, now);
  const { columns = [], owner, ...fields } = body;
  const source = found(facts.dataSources.get(before.datasource), 'Could not find datasource');
  assertFactProjects(org, fields.projects);
  const unknownType = fields.userIdTypes?.find((type) => !source.identifierTypes.includes(type));
  if (unknownType !== undefined) throw new ApiError(`Invalid userIdType: ${unknownType}`);
  for (const { autoSlices } of columns) assertMaySlice(org, autoSlices);

  const table = { ...before, ...fields, columns: withDeclared(before.columns, columns, now), dateUpdated: now };
  if (owner !== undefined) table.owner = resolveOwner(org, owner);
  if (
    table.sql !== before.sql ||
    table.eventName !== before.eventName ||
    table.columns.some(({ datatype }) => !datatype)
  )
    table.detectionDue = detectionDueAfter(now);
  return table;
}

export function newTable(call: Call, id: string, body: Infer<typeof tableBody>): FactTable {
  const { name, datasource } = body;
  const blank = { ...blankFact(id, call.now), name, datasource, userIdTypes: [], sql: '', eventName: '' };
  const table = updatedTable(call, { ...blank, columns: [], columnsError: null, filters: new Map() }, body);
  assertCreatable(call.org, 'fact tables', table);
  return table;
}

function view({ org, now }: Call, table: FactTable): object {
  detectColumns(table, now);
  const { filters, detectionDue, ...fields } = table;
  return { ...fields, ownerEmail: ownerEmail(org, table.owner), columnRefreshPending: detectionDue !== undefined };
}

export const tableOf = ({ facts, params }: Call, prefix = ''): FactTable =>
  found(facts.tables.get(params.id), `${prefix}Could not find factTable with that id`);

const tables = collectionHandlers({
  name: 'factTable',
  itemsOf: ({ facts }) => facts.tables,
  find: tableOf,
  findToRemove: (call) => tableOf(call, 'Unable to delete - '),
  view,
});

export const factTableRoutes: Routes = {
  [`GET ${TABLES}`]: route({ query: strict({}, factQuery) }, (call) =>
    page('factTables', listed(call.facts.tables, call.query), call.query, (table) => view(call, table)),
  ),
  [`POST ${TABLES}`]: tables.save(tableBody, (call) => newTable(call, newId('ftb'), call.body)),
  [`GET ${TABLES}/:id`]: tables.get,
  // The reply has the time of the update before this one.
  [`POST ${TABLES}/:id`]: route({ body: updateBody }, (call) => {
    const before = tableOf(call);
    const table = updatedTable(call, before, call.body);
    call.facts.tables.set(table.id, table);
    return { factTable: { ...view(call, table), dateUpdated: before.dateUpdated } };
  }),
  [`DELETE ${TABLES}/:id`]: tables.remove,
};
