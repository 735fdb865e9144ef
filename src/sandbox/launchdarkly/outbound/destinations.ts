// Data Export destinations. The only list is of the whole account, and only its links say where each one lives.
import { bodyOf, environmentOf, guardedBy, ok, projectOf, type Call } from '../http/call.ts';
import { collectionHandlers } from '../http/collection-handlers.ts';
import { applyDocumentPatch, readBarePatch, refuseChangeOf } from '../http/document-patch.ts';
import { forbidden, notFound, unsupported } from '../http/errors.ts';
import { boolean, fields, text, type Fields } from '../http/input.ts';
import { apiLink, itemLinks } from '../http/links.ts';
import { lookUp } from '../http/lists.ts';
import { inProject } from '../projects/snapshots.ts';
import type { Environment, Project } from '../state/account.ts';
import type { Destination } from '../state/platform.ts';
import { newId } from '../values.ts';
import { masked, readConfig, type Form } from './configs.ts';

const FORMS: Record<string, Form> = {
  'azure-event-hubs': { secret: ['policyKey'], plain: ['namespace', 'name', 'policyName'] },
  'google-pubsub': { plain: ['project', 'topic'] },
  kinesis: { plain: ['region', 'roleArn', 'streamName'] },
  mparticle: {
    secret: ['apiKey', 'secret'],
    plain: ['environment'],
    // The older `userIdentity` is in every reply, also beside `userIdentities`.
    optional: { userIdentity: 'customer_id', userIdentities: undefined, anonymousUserIdentity: undefined },
  },
  segment: { secret: ['writeKey'], optional: { userIDContextKind: undefined, anonymousIDContextKind: undefined } },
};

const formOf = (kind: string): Form => lookUp(FORMS, kind) ?? unsupported(`destinations of the kind ${kind}`);

function readSettings(kind: string, input: Fields): Destination['settings'] {
  return {
    name: input.maybe('name', text),
    config: readConfig(input.get('config', fields), formOf(kind)),
    on: input.maybe('on', boolean) ?? false,
  };
}

function render(project: Project, environment: Environment, { key, settings, ...plain }: Destination): object {
  const _links = itemLinks(`/destinations/${project.key}/${environment.key}`, key);
  return { _id: key, ...plain, ...settings, config: masked(settings.config, formOf(plain.kind)), _links };
}

const destinationOf = (call: Call): Destination =>
  environmentOf(call).destinations.get(call.param('id')) ?? notFound('destination');

const destinations = collectionHandlers({
  noun: 'A destination',
  itemsOf: (call) => environmentOf(call).destinations,
  find: destinationOf,
  render: (call, destination) => render(projectOf(call), environmentOf(call), destination),
  snapshot: (call, { key, settings }) => ({
    kind: 'destination',
    key,
    parent: `${inProject(call)}:env/${call.param('env')}`,
    settings,
  }),
});

function requireDataExport({ account: { options } }: Call): void {
  if ((options.dataExport ?? options.enterprise) === false) forbidden('Your plan does not include Data Export');
}

export const destinationRoutes = guardedBy(requireDataExport, {
  'GET /destinations'({ account }) {
    const items = [...account.projects.values()].flatMap((project) =>
      [...project.environments.values()].flatMap((environment) =>
        [...environment.destinations.values()].map((destination) => render(project, environment, destination)),
      ),
    );
    return ok({ items, _links: { self: apiLink('/destinations') } });
  },
  'POST /destinations/:project/:env': destinations.create((call) => {
    const body = bodyOf(call);
    const kind = body.get('kind', text);
    return { key: newId(), kind, version: 1, createdAt: call.now, settings: readSettings(kind, body) };
  }),
  'GET /destinations/:project/:env/:id': destinations.get,
  'PATCH /destinations/:project/:env/:id': destinations.update((call) => {
    const before = destinationOf(call);
    const { kind, version, settings } = before;
    const document = applyDocumentPatch({ kind, version, ...settings }, readBarePatch(call));
    refuseChangeOf(document, { kind });
    return { ...before, version: version + 1, settings: readSettings(kind, document) };
  }),
  'DELETE /destinations/:project/:env/:id': destinations.remove(),
});
