import { isDeepStrictEqual } from 'node:util';
import { collectionHandlers } from '../api/collection-handlers.ts';
import { ApiError, found } from '../api/errors.ts';
import { page, paging, route, sortedById, type Call, type Routes } from '../api/route.ts';
import { description, number, strict, string } from '../api/schema.ts';
import { newId, type Organization, type Project } from './state.ts';

const settings = strict({}, { statsEngine: string, confidenceLevel: number, pValueThreshold: number });
const details = { description, publicId: string, settings };

export const slugOf = (name: string): string =>
  name
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .replace(/^-|-$/g, '');

export function newProject(fields: Partial<Project> & Pick<Project, 'id' | 'name'>, now: string): Project {
  return {
    description: '',
    publicId: slugOf(fields.name),
    dateCreated: now,
    dateUpdated: now,
    settings: {},
    ...fields,
  };
}

const isTaken = (org: Organization, publicId: string): boolean =>
  [...org.projects.values()].some((project) => project.publicId === publicId);

/** A name that is used twice gets a numbered `publicId`, so a repeated create makes a second project. */
function freePublicId(org: Organization, name: string): string | undefined {
  const slug = slugOf(name);
  if (!slug) return undefined;
  let publicId = slug;
  for (let count = 1; isTaken(org, publicId); count += 1) publicId = `${slug}-${count}`;
  return publicId;
}

function assertPublicId(org: Organization, publicId: string, owner?: Project): void {
  if (publicId === owner?.publicId) return;
  if (!/^[a-z0-9-]+$/.test(publicId)) {
    throw new ApiError('publicId must contain only lowercase letters, numbers, and dashes');
  }
  if (isTaken(org, publicId)) {
    throw new ApiError(`A project with publicId "${publicId}" already exists in this organization`);
  }
}

const projectOf = ({ org, params }: Call): Project =>
  found(org.projects.get(params.id), 'Could not find project with that id');

const projects = collectionHandlers({
  name: 'project',
  itemsOf: ({ org }) => org.projects,
  find: projectOf,
  findToRemove: ({ org, params }) => found(org.projects.get(params.id), 'Could not find project!'),
  adminOnly: true,
});

export const projectRoutes: Routes = {
  'GET /api/v1/projects': route({ query: strict({}, paging) }, ({ org, query }) =>
    page('projects', sortedById(org.projects.values()), query, (project) => project),
  ),

  'POST /api/v1/projects': projects.save(strict({ name: string }, details), ({ org, now, body }) => {
    if (!org.licensed && org.projects.size > 0) {
      throw new ApiError('Your plan only supports 1 project. Upgrade your plan to create more.', 402);
    }
    if (body.publicId) assertPublicId(org, body.publicId);
    return newProject({ id: newId('prj'), ...body, publicId: body.publicId || freePublicId(org, body.name) }, now);
  }),

  'GET /api/v1/projects/:id': projects.get,

  'PUT /api/v1/projects/:id': projects.save(strict({}, { name: string, ...details }), (call) => {
    const project = projectOf(call);
    if (call.body.publicId !== undefined) assertPublicId(call.org, call.body.publicId, project);
    const updated = { ...project, ...call.body };
    return isDeepStrictEqual(updated, project) ? project : { ...updated, dateUpdated: call.now };
  }),

  // Features, environments, attributes and SDK connections keep the id of a deleted project.
  'DELETE /api/v1/projects/:id': projects.remove,
};
