import { collectionHandlers } from '../api/collection-handlers.ts';
import { ApiError, found } from '../api/errors.ts';
import { page, paging, route, sortedById, type Call, type Routes } from '../api/route.ts';
import { anyObject, strict, string } from '../api/schema.ts';
import { newId, type Organization, type Project } from './state.ts';

const details = { description: string, publicId: string, settings: anyObject };

export const slugOf = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]+/g, '-');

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

function assertPublicId(org: Organization, publicId: string, owner?: Project): void {
  if (publicId === owner?.publicId) return;
  if (!/^[a-z0-9-]+$/.test(publicId)) {
    throw new ApiError('publicId must contain only lowercase letters, numbers, and dashes');
  }
  if ([...org.projects.values()].some((project) => project.publicId === publicId)) {
    throw new ApiError(`A project with publicId "${publicId}" already exists in this organization`);
  }
}

const projectOf = ({ org, params }: Call): Project =>
  found(org.projects.get(params.id), 'Could not find project with that id');

const projects = collectionHandlers({
  name: 'project',
  itemsOf: (org) => org.projects,
  find: projectOf,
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
    return newProject({ id: newId('prj'), ...body }, now);
  }),

  'GET /api/v1/projects/:id': projects.get,

  'PUT /api/v1/projects/:id': projects.save(strict({}, { name: string, ...details }), (call) => {
    const project = projectOf(call);
    if (call.body.publicId !== undefined) assertPublicId(call.org, call.body.publicId, project);
    return Object.assign(project, call.body, { dateUpdated: call.now });
  }),

  // Features keep the id of a deleted project.
  'DELETE /api/v1/projects/:id': projects.remove,
};
