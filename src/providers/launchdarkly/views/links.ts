// A link puts a flag, or a segment in one environment, in a view. The flag's or segment's own reply never shows it.
import type { Identity } from '../../../model/address.ts';
import { fieldsOf, type Resource, type Unit } from '../../../model/resource.ts';
import type { Request } from '../../http/index.ts';
import { api, BETA, readList } from '../api.ts';
import type { Session } from '../session.ts';

/** The unit that views hold: a flag's resource-wide settings, or a segment in one environment. */
export interface Linkable extends Identity {
  readonly environment?: Unit;
}

interface WireLink {
  readonly resourceKey: string;
  readonly environmentId?: string;
}

/** The reply to a link or an unlink, which can hold failures under a status of 200. */
export interface LinkReply {
  readonly failureCount?: number;
  readonly failedResources?: readonly { readonly errorMessage?: string }[] | null;
}

const VIEW_LISTING = { size: 100, headers: BETA, keyOf: ({ key }: { readonly key: string }) => key };

/** Undefined if the resource does not say. */
export function viewsIn(resource: Resource | undefined, environment: Unit): readonly string[] | undefined {
  return fieldsOf(resource, environment)?.views as readonly string[] | undefined;
}

async function environmentId(session: Session, environment: Unit): Promise<string | undefined> {
  return (await session.environments()).find(({ key }) => key === environment)?.id;
}

/** The keys of all the project's views. */
export function readViewKeys(session: Session): Promise<string[]> {
  return session.cache.get('views', async () => {
    const views = await readList(session.http, api`/projects/${session.project}/views`, VIEW_LISTING);
    return views.map(({ key }) => key);
  });
}

export async function readViewsOf(session: Session, { kind, key, environment }: Linkable): Promise<string[]> {
  const route = api`/projects/${session.project}/view-associations/${`${kind}s`}/${key}`;
  const query = { environmentId: await environmentId(session, environment) };
  return (await readList(session.http, route, { ...VIEW_LISTING, query })).map((view) => view.key);
}

/** The resources of one kind that a view holds. `kind` is `flag`, `segment` or `aiConfig`. */
export async function readLinked(session: Session, view: string, kind: string): Promise<Linkable[]> {
  const route = api`/projects/${session.project}/views/${view}/linked/${`${kind}s`}`;
  const links = await readList<WireLink>(session.http, route, {
    ...VIEW_LISTING,
    keyOf: (link) => `${link.environmentId}/${link.resourceKey}`,
  });
  const environments = new Map((await session.environments()).map(({ id, key }) => [id, key]));
  return links.map((link) => ({
    kind,
    key: link.resourceKey,
    environment: kind === 'segment' ? environments.get(link.environmentId ?? '') : undefined,
  }));
}

/** The new links come first, so that the resource is never in no view on its way from one to another. */
export async function linkRequests(
  session: Session,
  { kind, key, environment }: Linkable,
  { gained, lost }: { readonly gained: readonly string[]; readonly lost: readonly string[] },
): Promise<Request[]> {
  const body =
    kind === 'segment'
      ? { segmentIdentifiers: [{ environmentId: await environmentId(session, environment), segmentKey: key }] }
      : { keys: [key] };
  const request = (method: Request['method'], view: string): Request => {
    return { method, path: api`/projects/${session.project}/views/${view}/link/${`${kind}s`}`, headers: BETA, body };
  };
  return [...gained.map((view) => request('POST', view)), ...lost.map((view) => request('DELETE', view))];
}
