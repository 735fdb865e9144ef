// A data source is a warehouse that fact tables query. Only the web app can create one.
import { found } from '../api/errors.ts';
import { page, paging, route, type Routes } from '../api/route.ts';
import { strict, string } from '../api/schema.ts';
import type { GrowthBookOptions } from '../options.ts';
import { newId } from '../organization/state.ts';
import type { DataSource, Facts } from './types.ts';

const WAREHOUSE = { name: 'Warehouse', identifierTypes: ['user_id', 'anonymous_id'] };

export function createFacts({ empty, dataSources = empty ? [] : [WAREHOUSE] }: GrowthBookOptions, now: string): Facts {
  const sources = dataSources.map((source) => ({ ...source, id: newId('ds'), dateCreated: now }));
  return { dataSources: new Map(sources.map((source) => [source.id, source])), tables: new Map(), metrics: new Map() };
}

function view({ identifierTypes, ...source }: DataSource): object {
  return {
    ...source,
    dateUpdated: source.dateCreated,
    type: 'postgres',
    description: '',
    projectIds: [],
    identifierTypes: identifierTypes.map((id) => ({ id, description: '' })),
    assignmentQueries: [],
    identifierJoinQueries: [],
    eventTracker: 'custom',
  };
}

export const dataSourceRoutes: Routes = {
  // Each source serves all projects, so `projectId` leaves none out.
  'GET /api/v1/data-sources': route({ query: strict({}, { ...paging, projectId: string }) }, ({ facts, query }) =>
    page('dataSources', [...facts.dataSources.values()], query, view),
  ),

  'GET /api/v1/data-sources/:id': route({}, ({ facts, params }) => ({
    dataSource: view(found(facts.dataSources.get(params.id), 'Could not find dataSource with that id')),
  })),
};
