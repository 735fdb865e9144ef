// The fields that an organisation adds to its features. A required one stops the creation of a feature that lacks it.
import { ApiError } from '../api/errors.ts';
import { route, type Routes } from '../api/route.ts';
import { boolean, lenient, strict, string, strings, type Infer } from '../api/schema.ts';
import type { Organization } from '../organization/state.ts';
import type { CustomField, Metadata } from './types.ts';

export const seededCustomField = lenient(
  { id: string, name: string },
  { type: string, required: boolean, active: boolean, projects: strings, sections: strings },
);

export function newCustomField(fields: Infer<typeof seededCustomField>): CustomField {
  return { type: 'text', required: false, active: true, projects: [], sections: ['feature'], ...fields };
}

function fieldsFor({ customFields }: Organization, project: string): CustomField[] {
  return customFields.filter(({ active, projects }) => active && (projects.length === 0 || projects.includes(project)));
}

export function assertRequiredFields(org: Organization, { project, customFields }: Metadata): void {
  const missing = fieldsFor(org, project).find(
    ({ id, required, sections }) => required && sections.includes('feature') && customFields?.[id] === undefined,
  );
  if (missing) throw new ApiError(`Custom field "${missing.name}" is required.`);
}

export const customFieldRoutes: Routes = {
  // The reply is a bare list.
  'GET /api/v1/custom-fields': route({ query: strict({}, { projectId: string }) }, ({ org, query }) =>
    query.projectId ? fieldsFor(org, query.projectId) : org.customFields,
  ),
};
