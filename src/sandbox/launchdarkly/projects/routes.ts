import { defaultApprovalSettings, readEnvironmentApprovals } from '../approvals/settings.ts';
import { auditChange } from '../audit/platform.ts';
import { patchedAvailability } from '../flags/read.ts';
import { bodyOf, created, environmentOf, expansions, ok, projectOf, requireEnterprise } from '../http/call.ts';
import type { Call, Routes } from '../http/call.ts';
import { collectionHandlers } from '../http/collection-handlers.ts';
import { applyDocumentPatch, readBarePatch, writtenFields } from '../http/document-patch.ts';
import { invalid, notFound } from '../http/errors.ts';
import { boolean, Fields, fields, listOf, oneOf, text } from '../http/input.ts';
import { apiLink, itemLinks } from '../http/links.ts';
import { colonFilter, mentions, sorted } from '../http/lists.ts';
import type { Account, Environment, Project } from '../state/account.ts';
import { unlinkEverywhere } from '../views/links.ts';
import { cloneRules } from './clone.ts';
import { addEnvironment, newProject, readEnvironmentSettings, readProjectSettings } from './create.ts';
import { environmentSnapshot, projectSnapshot } from './snapshots.ts';

const EXPANDED_ENVIRONMENTS = 20;
const STARTER_ENVIRONMENTS = [
  { key: 'test', name: 'Test', color: 'f5a623' },
  { key: 'production', name: 'Production', color: '417505', critical: true },
].map((input) => new Fields(input));
const namingCase = oneOf('camelCase', 'upperCamelCase', 'snakeCase', 'kebabCase', 'constantCase');

function renderEnvironment({ options }: Account, project: Project, environment: Environment): object {
  const { _id, key, apiKey, mobileKey, settings, approvals } = environment;
  const { flag, ...otherKinds } = approvals;
  return {
    ...{ _id, key, apiKey, mobileKey },
    ...settings,
    ...(options.enterprise !== false && { approvalSettings: flag, resourceApprovalSettings: otherKinds }),
    _links: itemLinks(`/projects/${project.key}/environments`, key),
  };
}

function renderProject(project: Project): object {
  const { _id, key, name, tags, defaultClientSideAvailability } = project;
  return {
    ...{ _id, key, name, tags, defaultClientSideAvailability },
    requireViewAssociationForNewFlags: project.requireViewAssociationForNewFlags,
    requireViewAssociationForNewSegments: project.requireViewAssociationForNewSegments,
    includeInSnippetByDefault: defaultClientSideAvailability.usingEnvironmentId,
    _links: { ...itemLinks('/projects', key), environments: apiLink(`/projects/${key}/environments`) },
  };
}

/** The latest addition comes first. The environments that came with the project come last, in the order given. */
function inListOrder({ environments }: Project): Environment[] {
  const all = [...environments.values()];
  return [...all.filter(({ addedLater }) => addedLater).reverse(), ...all.filter(({ addedLater }) => !addedLater)];
}

/** A write's reply has all of the environments. A read has them only as an expansion, and then only the first page. */
function renderWithEnvironments(call: Call, project: Project): object {
  const all = inListOrder(project).map((environment) => renderEnvironment(call.account, project, environment));
  if (call.request.method !== 'GET') return { ...renderProject(project), environments: all };
  const isExpanded = expansions(call, ['environments']).has('environments');
  const firstPage = { items: all.slice(0, EXPANDED_ENVIRONMENTS), totalCount: all.length };
  return { ...renderProject(project), environments: isExpanded ? firstPage : undefined };
}

function selectEnvironments(call: Call, oldestFirst: Environment[]): Environment[] {
  const matches = colonFilter<Environment>(call, {
    query: (value) => (environment) => mentions(value, environment.key, environment.settings.name),
    tags: (value) => (environment) => value.split('+').every((tag) => environment.settings.tags.includes(tag)),
  });
  return sorted(call, inListOrder(projectOf(call)).filter(matches), {
    createdOn: (environment) => oldestFirst.indexOf(environment),
    critical: ({ settings }) => Number(settings.critical),
    name: ({ settings }) => settings.name,
  });
}

const projects = collectionHandlers({
  noun: 'A project',
  itemsOf: ({ account }) => account.projects,
  find: projectOf,
  render: renderWithEnvironments,
  snapshot: (_, project) => projectSnapshot(project),
});

const environments = collectionHandlers({
  noun: 'An environment',
  itemsOf: (call) => projectOf(call).environments,
  find: environmentOf,
  render: (call, environment) => renderEnvironment(call.account, projectOf(call), environment),
  snapshot: environmentSnapshot,
});

export const projectRoutes: Routes = {
  'GET /caller-identity': ({ account, caller: { member, token } }) =>
    ok({
      accountId: account._id,
      authKind: token ? 'token' : 'session',
      tokenId: token?._id,
      tokenName: token?.name,
      serviceToken: token?.serviceToken ?? false,
      memberId: member?._id,
    }),

  /** Tokens are not stored, so a caller can read only its own. */
  'GET /tokens/:id'(call) {
    const { member = call.account.owner, token, readOnly } = call.caller;
    if (token?._id !== call.param('id')) return notFound('token');
    const role = readOnly ? 'reader' : 'admin';
    return ok({
      ...token,
      role,
      ownerId: call.account._id,
      memberId: member._id,
      creationDate: 0,
      lastModified: 0,
      _links: {},
    });
  },

  'GET /projects': projects.list((call, all) => {
    const matches = colonFilter<Project>(call, {
      query: (value) => (project) => mentions(value, project.key, project.name),
      keys: (value) => (project) => value.split('|').includes(project.key),
    });
    return sorted(call, all.filter(matches), {
      name: ({ name }) => name,
      createdOn: (project) => all.indexOf(project),
    });
  }),
  'POST /projects': projects.create(
    (call) => newProject(bodyOf(call), call.now),
    (call, project) => {
      // No reply shows a naming convention, so it is checked and not kept.
      bodyOf(call).maybe('namingConvention', fields)?.maybe('case', namingCase);
      const inputs = bodyOf(call).maybe('environments', listOf(fields));
      for (const input of inputs ?? STARTER_ENVIRONMENTS) addEnvironment(project, input, call.now);
    },
  ),
  'GET /projects/:project': projects.get,
  'PATCH /projects/:project': projects.update((call) => {
    const project = projectOf(call);
    const document = applyDocumentPatch(renderProject(project), readBarePatch(call));
    const settings = readProjectSettings(document);
    const defaultClientSideAvailability = patchedAvailability(
      project.defaultClientSideAvailability,
      settings.defaultClientSideAvailability,
      document.maybe('includeInSnippetByDefault', boolean),
    );
    return Object.assign(project, settings, { defaultClientSideAvailability });
  }),
  'DELETE /projects/:project': projects.remove(({ account }) => {
    if (account.projects.size === 1) invalid('The last project cannot be deleted');
  }),

  'GET /projects/:project/environments': environments.list(selectEnvironments),
  'POST /projects/:project/environments'(call) {
    const [project, body] = [projectOf(call), bodyOf(call)];
    const sourceKey = body.maybe('source', fields)?.get('key', text);
    const source =
      sourceKey === undefined
        ? undefined
        : (project.environments.get(sourceKey) ?? invalid(`Unknown source environment ${sourceKey}`));
    const environment = addEnvironment(project, body, call.now);
    environment.addedLater = true;
    if (source) cloneRules(project, source, environment, call.now);
    auditChange(call, undefined, environmentSnapshot(call, environment));
    return created(renderEnvironment(call.account, project, environment));
  },
  'GET /projects/:project/environments/:env': environments.get,
  'PATCH /projects/:project/environments/:env': environments.update((call) => {
    const [project, environment, patch] = [projectOf(call), environmentOf(call), readBarePatch(call)];
    if (writtenFields(patch).some((field) => /approvalSettings/i.test(field))) requireEnterprise(call, 'approvals');
    const document = applyDocumentPatch(renderEnvironment(call.account, project, environment), patch);
    // What a patch removes, or sets to null, goes back to its default.
    const blank = defaultApprovalSettings();
    const approvals = readEnvironmentApprovals(document, { flag: blank, segment: blank, aiconfig: blank });
    return Object.assign(environment, { approvals, settings: readEnvironmentSettings(document) });
  }),
  'DELETE /projects/:project/environments/:env': environments.remove((call, environment) => {
    const project = projectOf(call);
    const { key, segments } = environment;
    if (project.environments.size === 1) invalid('The last environment cannot be deleted');
    for (const segment of segments.all()) unlinkEverywhere(project, { type: 'segment', key: segment.key, environment });
    for (const flag of project.flags.all()) {
      project.flags.put({ ...flag, environments: new Map([...flag.environments].filter(([other]) => other !== key)) });
    }
  }),
};
