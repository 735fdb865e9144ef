import { ApiError, found } from '../api/errors.ts';
import { page, paging, route, sortedById, type Call, type Routes } from '../api/route.ts';
import { boolean, description, lenient, oneOf, record, strict, string, type Infer } from '../api/schema.ts';
import { assertProjectsExist, newId } from '../organization/state.ts';
import type { Constant } from './types.ts';

const CONSTANTS = '/api/v1/constants';

const required = { key: string, name: string, type: oneOf('string', 'json') };
const settings = { value: string, environmentValues: record(string), description, project: string };

export const seededConstant = lenient(required, { ...settings, id: string, archived: boolean });

export function newConstant(fields: Infer<typeof seededConstant>, now: string): Constant {
  return { id: newId('const'), project: '', dateCreated: now, dateUpdated: now, ...fields };
}

const constantOf = ({ org, params }: Call): Constant =>
  found(org.constants.get(params.id), 'Could not find Constant with that key', 404);

function save({ org }: Call, constant: Constant): object {
  assertProjectsExist(org, [constant.project]);
  org.constants.set(constant.key, constant);
  return { constant };
}

export const constantRoutes: Routes = {
  [`GET ${CONSTANTS}`]: route({ query: strict({}, paging) }, ({ org, query }) =>
    page('constants', sortedById(org.constants.values()), query, (constant) => constant),
  ),

  [`GET ${CONSTANTS}/:id`]: route({}, (call) => ({ constant: constantOf(call) })),

  [`POST ${CONSTANTS}`]: route({ body: strict(required, settings) }, (call) => {
    const { key } = call.body;
    if (call.org.constants.has(key)) throw new ApiError(`A constant with key "${key}" already exists.`);
    return save(call, newConstant(call.body, call.now));
  }),

  [`POST ${CONSTANTS}/:id`]: route({ body: strict({}, { ...settings, name: string }) }, (call) =>
    save(call, { ...constantOf(call), ...call.body, dateUpdated: call.now }),
  ),
};
