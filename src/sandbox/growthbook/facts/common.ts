// What fact tables and fact metrics have in common.
import { ApiError } from '../api/errors.ts';
import { paging, sortedById } from '../api/route.ts';
import { description, oneOf, string, strings } from '../api/schema.ts';
import { isInScope, type Organization } from '../organization/state.ts';
import type { Fact } from './types.ts';

export const factFields = {
  description,
  owner: string,
  projects: strings,
  tags: strings,
  managedBy: oneOf('', 'api', 'admin'),
};
export const factQuery = { ...paging, datasourceId: string, projectId: string };

export function blankFact(id: string, now: string): Omit<Fact, 'name' | 'datasource'> {
  return { id, description: '', owner: '', projects: [], tags: [], managedBy: '', dateCreated: now, dateUpdated: now };
}

/** Archived ones are listed too. */
export function listed<T extends Fact>(all: Map<string, T>, query: { datasourceId?: string; projectId?: string }): T[] {
  return sortedById(all.values()).filter(
    (fact) => fact.datasource === (query.datasourceId ?? fact.datasource) && isInScope(fact, query.projectId),
  );
}

export function assertCreatable(
  org: Organization,
  noun: string,
  { id, managedBy }: Pick<Fact, 'id' | 'managedBy'>,
): void {
  if (!/^[\w-]+$/.test(id))
    throw new ApiError(`Ids of ${noun} must contain only letters, numbers, underscores, and dashes`);
  if (managedBy === 'admin' && !org.licensed)
    throw new ApiError(`Your organization's plan does not support creating official ${noun}.`);
}

export function assertFactProjects(org: Organization, projects: string[] = []): void {
  const unknown = projects.find((id) => !org.projects.has(id));
  if (unknown !== undefined) throw new ApiError(`Project ${unknown} not found`);
}

export function assertMaySlice(org: Organization, slices: string[] = []): void {
  if (slices.length > 0 && !org.licensed) throw new ApiError('Metric slices require an enterprise license');
}
