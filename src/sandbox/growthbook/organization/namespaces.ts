// A namespace keeps experiments apart. These routes are newer than the rest, and answer 404 and 409 where those say
// 400.
import { randomUUID } from 'node:crypto';
import { ApiError, found } from '../api/errors.ts';
import { page, paging, route, type Call, type Routes } from '../api/route.ts';
import { oneOf, strict, string } from '../api/schema.ts';
import { linkedFeatures } from '../experiments/routes.ts';
import type { Experiment } from '../experiments/types.ts';
import { findNamespace, newId, type Namespace, type Organization } from './state.ts';

const NAMESPACES = '/api/v1/namespaces';

const details = { description: string, status: oneOf('active', 'inactive'), hashAttribute: string };
const createBody = strict({ displayName: string }, { ...details, format: oneOf('legacy', 'multiRange') });
const updateBody = strict({}, { displayName: string, ...details });

const namespaceOf = ({ org, params }: Call, message = 'Namespace not found.'): Namespace =>
  found(findNamespace(org, params.id), message, 404);

function save(org: Organization, namespace: Namespace): object {
  const all = org.namespaces ?? [];
  if (all.some(({ id, displayName }) => id !== namespace.id && displayName === namespace.displayName))
    throw new ApiError('A namespace with that display name already exists.', 409);
  const index = all.findIndex(({ id }) => id === namespace.id);
  org.namespaces = index < 0 ? [...all, namespace] : all.with(index, namespace);
  return { namespace };
}

function experimentsIn(org: Organization, { id }: Namespace): Experiment[] {
  return [...org.experiments.values()].filter(({ phases }) => {
    const share = phases.at(-1)?.namespace;
    return share?.enabled && share.namespaceId === id;
  });
}

/** An experiment holds on to its namespace while a feature refers to it, even as a draft. */
function isActive(org: Organization, experiment: Experiment): boolean {
  const { archived, status, excludeFromPayload, releasedVariationId } = experiment;
  const isOver = status === 'stopped' && (excludeFromPayload || !releasedVariationId);
  return !archived && !isOver && linkedFeatures(org, experiment).length > 0;
}

export const namespaceRoutes: Routes = {
  [`GET ${NAMESPACES}`]: route({ query: strict({}, paging) }, ({ org, query }) =>
    page('namespaces', org.namespaces ?? [], query, (namespace) => namespace),
  ),

  [`POST ${NAMESPACES}`]: route({ body: createBody }, ({ org, body }) => {
    const { displayName, description = '', status = 'active', format = 'multiRange', hashAttribute } = body;
    if (format === 'multiRange' && !hashAttribute) {
      throw new ApiError(
        "hashAttribute is required when format is 'multiRange'. Provide a user attribute (e.g. 'id') to use for namespace bucket assignment.",
      );
    }
    const hashing = format === 'multiRange' && { hashAttribute, seed: randomUUID() };
    return save(org, { id: newId('ns').replace('_', '-'), displayName, description, status, format, ...hashing });
  }),

  [`GET ${NAMESPACES}/:id`]: route({}, (call) => ({ namespace: namespaceOf(call, 'Namespace not found') })),

  [`PUT ${NAMESPACES}/:id`]: route({ body: updateBody }, (call) => {
    const [before, { hashAttribute, ...fields }] = [namespaceOf(call), call.body];
    if (hashAttribute && before.format === 'legacy')
      throw new ApiError('hashAttribute can only be set on multiRange namespaces.');
    return save(call.org, { ...before, ...fields, hashAttribute: hashAttribute || before.hashAttribute });
  }),

  [`DELETE ${NAMESPACES}/:id`]: route({}, (call) => {
    const [{ org }, namespace] = [call, namespaceOf(call)];
    if (experimentsIn(org, namespace).some((experiment) => isActive(org, experiment)))
      throw new ApiError('Cannot delete a namespace that is actively used by experiments.', 409);
    org.namespaces = org.namespaces?.filter((other) => other !== namespace);
    return { deletedId: namespace.id };
  }),

  [`GET ${NAMESPACES}/:id/memberships`]: route({ query: strict({}, paging) }, (call) =>
    page('experiments', experimentsIn(call.org, namespaceOf(call)), call.query, (experiment) => {
      const { id, name, trackingKey, status, phases } = experiment;
      return { id, name, trackingKey, status, ranges: phases.at(-1)?.namespace?.ranges };
    }),
  ),

  [`POST ${NAMESPACES}/:id/rotateSeed`]: route({ body: strict({}, { seed: string }) }, (call) => {
    const before = namespaceOf(call);
    if (before.format === 'legacy')
      throw new ApiError('Seed rotation only applies to multiRange namespaces. Legacy namespaces do not use a seed.');
    return save(call.org, { ...before, seed: call.body.seed ?? randomUUID() });
  }),
};
