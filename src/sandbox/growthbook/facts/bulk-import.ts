// The one route on which a caller chooses the ids of fact tables, filters and metrics. It creates or updates them in
// that order, and keeps what it stored before a refusal. What it writes is `managedBy: api` unless it is told
// otherwise.
import { ApiError, found } from '../api/errors.ts';
import { route, type Routes } from '../api/route.ts';
import { array, strict, string } from '../api/schema.ts';
import { assertFactProjects } from './common.ts';
import { filterBody, newFilter } from './filters.ts';
import { importedMetric, newMetric, updatedMetric } from './metrics.ts';
import { newTable, tableBody, updatedTable } from './tables.ts';

const importBody = strict(
  {},
  {
    factTables: array(strict({ id: string, data: tableBody }, {})),
    factTableFilters: array(strict({ factTableId: string, id: string, data: filterBody }, {})),
    factMetrics: array(strict({ id: string, data: importedMetric }, {})),
  },
);

export const bulkImportRoutes: Routes = {
  'POST /api/v1/bulk-import/facts': route({ body: importBody }, (call) => {
    const { tables, metrics } = call.facts;
    const counts = {
      ...{ factTablesAdded: 0, factTableFiltersAdded: 0, factMetricsAdded: 0 },
      ...{ factTablesUpdated: 0, factTableFiltersUpdated: 0, factMetricsUpdated: 0 },
    };

    for (const { id, data } of call.body.factTables ?? []) {
      const [before, fields] = [tables.get(id), { managedBy: 'api' as const, ...data }];
      if (before && before.datasource !== data.datasource)
        throw new ApiError('Cannot change data source for existing fact table');
      tables.set(id, before ? updatedTable(call, before, fields) : newTable(call, id, fields));
      counts[before ? 'factTablesUpdated' : 'factTablesAdded'] += 1;
    }

    for (const { factTableId, id, data } of call.body.factTableFilters ?? []) {
      const table = found(tables.get(factTableId), `Could not find fact table ${factTableId} for filter ${id}`);
      const before = table.filters.get(id);
      const fields = table.managedBy === 'api' ? { managedBy: 'api' as const, ...data } : data;
      table.filters.set(
        id,
        before ? { ...before, ...fields, dateUpdated: call.now } : newFilter(call, table, id, fields),
      );
      counts[before ? 'factTableFiltersUpdated' : 'factTableFiltersAdded'] += 1;
    }

    for (const { id: given, data } of call.body.factMetrics ?? []) {
      assertFactProjects(call.org, data.projects);
      const id = given.startsWith('fact__') ? given : `fact__${given}`;
      const [before, fields] = [metrics.get(id), { managedBy: 'api' as const, ...data }];
      metrics.set(id, before ? updatedMetric(call, before, fields) : newMetric(call, id, fields));
      counts[before ? 'factMetricsUpdated' : 'factMetricsAdded'] += 1;
    }
    return { success: true, ...counts };
  }),
};
