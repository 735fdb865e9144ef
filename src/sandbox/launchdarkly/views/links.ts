// A link puts a flag, a segment or an AI config in a view. The view holds it, and the resource's replies never show it.
import { bodyOf, projectOf, requireEnterprise, type Call } from '../http/call.ts';
import { invalid } from '../http/errors.ts';
import { text, type Fields } from '../http/input.ts';
import type { Linkable, Project, View } from '../state/account.ts';

function linkId({ type, key, environment }: Linkable): string {
  return [type, environment?._id, key].join('/');
}

export function link(view: View, resource: Linkable, now: number): void {
  if (!view.links.has(linkId(resource))) view.links.set(linkId(resource), { ...resource, linkedAt: now });
}

export function unlink(view: View, resource: Linkable): void {
  view.links.delete(linkId(resource));
}

export function viewsHolding({ views }: Project, resource: Linkable): View[] {
  return [...views.values()].filter(({ links }) => links.has(linkId(resource)));
}

export function unlinkEverywhere({ views }: Project, resource: Linkable): void {
  for (const view of views.values()) unlink(view, resource);
}

/** The views under `viewKeys`, a field that the spec lacks for flags and segments. */
export function viewsNamedIn({ views }: Project, input: Fields): View[] {
  return input.list('viewKeys', text).map((key) => views.get(key) ?? invalid(`View ${key} not found`));
}

/** Links what a POST is about to create to the views that it names, or refuses the POST. */
export function linkNewResource(call: Call, resource: Linkable & { type: 'flag' | 'segment' }): void {
  const project = projectOf(call);
  const views = viewsNamedIn(project, bodyOf(call));
  const isRequired =
    resource.type === 'flag' ? project.requireViewAssociationForNewFlags : project.requireViewAssociationForNewSegments;
  if (views.length > 0) requireEnterprise(call, 'views');
  else if (isRequired) invalid(`A new ${resource.type} in this project must be linked to at least one view`);
  for (const view of views) link(view, resource, call.now);
}
