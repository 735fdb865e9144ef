// A filter is a SQL condition that is saved on a fact table, for metrics to name.
import { collectionHandlers } from '../api/collection-handlers.ts';
import { ApiError, found } from '../api/errors.ts';
import { page, paging, route, type Call, type Routes } from '../api/route.ts';
import { description, oneOf, strict, string, type Infer } from '../api/schema.ts';
import { newId } from '../organization/state.ts';
import { assertCreatable } from './common.ts';
import { tableOf, TABLES } from './tables.ts';
import type { FactFilter, FactTable } from './types.ts';

const FILTERS = `${TABLES}/:id/filters`;

const essentials = { name: string, value: string };
const details = { description, managedBy: oneOf('', 'api') };
export const filterBody = strict(essentials, details);

export function newFilter(
  { org, now }: Call,
  table: FactTable,
  id: string,
  body: Infer<typeof filterBody>,
): FactFilter {
  if (body.managedBy && !table.managedBy)
    throw new ApiError('Cannot set filter to be managed by api unless Fact Table is also managed by api');
  const filter = { id, description: '', managedBy: '', dateCreated: now, dateUpdated: now, ...body };
  assertCreatable(org, 'fact table filters', filter);
  return filter;
}

const filterOf = (call: Call): FactFilter =>
  found(tableOf(call).filters.get(call.params.filterId), 'Cannot find filter with that id');

const filters = collectionHandlers({
  name: 'factTableFilter',
  itemsOf: (call) => tableOf(call).filters,
  find: filterOf,
});

export const factFilterRoutes: Routes = {
  [`GET ${FILTERS}`]: route({ query: strict({}, paging) }, (call) =>
    page('factTableFilters', [...tableOf(call).filters.values()], call.query, (filter) => filter),
  ),
  [`POST ${FILTERS}`]: filters.save(filterBody, (call) => newFilter(call, tableOf(call), newId('flt'), call.body)),
  [`GET ${FILTERS}/:filterId`]: filters.get,
  // The reply has the time of the update before this one.
  [`POST ${FILTERS}/:filterId`]: route({ body: strict({}, { ...essentials, ...details }) }, (call) => {
    const factTableFilter = { ...filterOf(call), ...call.body };
    tableOf(call).filters.set(factTableFilter.id, { ...factTableFilter, dateUpdated: call.now });
    return { factTableFilter };
  }),
  [`DELETE ${FILTERS}/:filterId`]: filters.remove,
};
