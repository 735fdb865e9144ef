import { collectionHandlers } from '../api/collection-handlers.ts';
import { ApiError, found, notImplemented } from '../api/errors.ts';
import { route, type Call, type Routes } from '../api/route.ts';
import { boolean, strict, string, strings } from '../api/schema.ts';
import { assertScopeExists, isInScope, type Environment, type Organization } from './state.ts';

const FREE_ENVIRONMENTS = ['production', 'staging', 'dev', 'test'];

export const environmentFields = {
  description: string,
  toggleOnList: boolean,
  defaultState: boolean,
  projects: strings,
};

export function newEnvironment(fields: Partial<Environment> & { id: string }): Environment {
  return { projects: [], description: '', toggleOnList: false, defaultState: false, ...fields };
}

/** The environments that a feature of this project can be served in. */
export function environmentsFor(org: Organization, project: string): string[] {
  return [...org.environments.values()].filter((environment) => isInScope(environment, project)).map(({ id }) => id);
}

const environmentOf = ({ org, params }: Call): Environment =>
  found(org.environments.get(params.id), `Environment ${params.id} does not exists!`);

const environments = collectionHandlers({
  name: 'environment',
  itemsOf: ({ org }) => org.environments,
  find: environmentOf,
});
const createBody = strict({ id: string }, { ...environmentFields, parent: string });

export const environmentRoutes: Routes = {
  'GET /api/v1/environments': environments.list,

  'POST /api/v1/environments': environments.save(createBody, ({ org, body }) => {
    if (body.id === '') throw new ApiError('Environment ID cannot empty!');
    if (org.environments.has(body.id)) throw new ApiError(`Environment ${body.id} already exists!`);
    if (!org.licensed && !FREE_ENVIRONMENTS.includes(body.id)) {
      throw new ApiError(
        'Your plan does not support custom environments. Upgrade your plan to create environments other than the defaults.',
        402,
      );
    }
    if (body.parent && !org.licensed) throw new ApiError('Environment inheritance requires an enterprise license');
    if (body.parent) throw notImplemented('environment inheritance');
    assertScopeExists(org, body.projects);
    return newEnvironment(body);
  }),

  // The merged environment is checked, so one that names a deleted project takes no edit until that is mended.
  'PUT /api/v1/environments/:id': route({ body: strict({}, environmentFields) }, (call) => {
    const environment = { ...environmentOf(call), ...call.body };
    assertScopeExists(call.org, environment.projects);
    call.org.environments.set(environment.id, environment);
    return { environment: { ...environment, parent: null } };
  }),

  // Rules keep naming a deleted environment until their feature is next written.
  'DELETE /api/v1/environments/:id': environments.remove,
};
