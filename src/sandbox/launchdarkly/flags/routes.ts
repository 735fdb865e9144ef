import type { Reply } from '../../core/vendor.ts';
import { refuseUnapprovedFlagEdit } from '../approvals/gate.ts';
import { bodyOf, created, environmentOf, expansions, isSet, NO_CONTENT, ok, projectOf } from '../http/call.ts';
import { requireBeta, requireEnterprise, type Call, type Routes } from '../http/call.ts';
import { readDocumentPatch } from '../http/document-patch.ts';
import { ApiError, invalid, notFound, unsupported } from '../http/errors.ts';
import { apiLink, itemLinks, siteLink } from '../http/links.ts';
import { pageOf } from '../http/lists.ts';
import { isSemanticPatch, readSemanticPatch } from '../http/semantic-patch.ts';
import { refuseClashWithPending } from '../schedules/clashes.ts';
import { AI_PURPOSE, type Flag } from '../state/resources.ts';
import { linkNewResource } from '../views/links.ts';
import { settingActions } from './changes.ts';
import { dependentsOf, refuseIfPrerequisite } from './check.ts';
import { requestedFlag } from './create.ts';
import { editAsDocument, editByInstructions } from './edit.ts';
import { selectFlags } from './list.ts';
import { flagSite, renderFlag, type FlagDetail } from './render.ts';
import { deleteFlag, saveFlag, saveNewFlag, stamped } from './save.ts';

export const CREATE_FLAG = 'POST /flags/:project';
const MAX_LISTED_ENVIRONMENTS = 3;

export function flagOf(call: Call): Flag {
  return projectOf(call).flags.get(call.param('key')) ?? notFound(`flag key ${call.param('key')}`);
}

function askedDetail(call: Call): FlagDetail & { environments: string[] } {
  const environments = call.request.query.getAll('env');
  const unknown = environments.find((key) => !projectOf(call).environments.has(key));
  // This refusal has no `code`.
  if (unknown !== undefined) throw new ApiError(400, `Unknown environment key ${unknown}`, { code: undefined });
  return { environments, hideMigrationSettings: !expansions(call, ['migrationSettings']).has('migrationSettings') };
}

function listFlags(call: Call): Reply {
  const project = projectOf(call);
  if (isSet(call, 'compare')) unsupported('compare');
  const detail = { ...askedDetail(call), summary: !['0', 'false'].includes(call.request.query.get('summary') ?? '') };
  if (detail.environments.length > MAX_LISTED_ENVIRONMENTS)
    invalid(`At most ${MAX_LISTED_ENVIRONMENTS} env values fit`);
  return ok(
    pageOf(call, selectFlags(call, project), { max: 100 }, (flag) => renderFlag(call.account, project, flag, detail)),
  );
}

function refuseIfBacking(flag: Flag): void {
  if (flag._purpose === AI_PURPOSE) invalid(`Flag ${flag.key} belongs to an AI config. Change that instead`);
}

function patchFlag(call: Call): Reply {
  const [project, flag] = [projectOf(call), flagOf(call)];
  const edit = isSemanticPatch(call)
    ? editByInstructions(call, project, flag, readSemanticPatch(call))
    : editAsDocument(call, project, flag, readDocumentPatch(call));
  if (edit.deleted || settingActions(flag, edit.after).length > 0) refuseIfBacking(flag);
  refuseUnapprovedFlagEdit(call, project, edit);
  if (!isSet(call, 'ignoreConflicts')) refuseClashWithPending(call, project, edit);
  const after = isSet(call, 'dryRun') ? stamped(edit, call.now) : saveFlag(call, project, edit);
  return ok(renderFlag(call.account, project, after));
}

/** Lists the flags that require the one in the path. `describe` is given the environments in which each does. */
function listDependents(call: Call, describe: (dependent: Flag, environments: string[]) => object | undefined): Reply {
  requireBeta(call);
  requireEnterprise(call, 'dependent flags');
  const [project, flag] = [projectOf(call), flagOf(call)];
  const items = dependentsOf(project, flag).flatMap((dependent) => {
    const requiring = [...dependent.environments].flatMap(([environment, { prerequisites }]) =>
      prerequisites.some(({ key }) => key === flag.key) ? environment : [],
    );
    const description = describe(dependent, requiring);
    return description ? { key: dependent.key, name: dependent.name, ...description } : [];
  });
  const _links = { parent: apiLink(`/flags/${project.key}/${flag.key}`) };
  return ok({ items, _links, _site: siteLink(`/projects/${project.key}/flags/${flag.key}`) });
}

function dependentLinks(call: Call, environment: string, { key }: Flag): object {
  const project = projectOf(call);
  return { _links: itemLinks(`/flags/${project.key}`, key), _site: flagSite(project, environment, key) };
}

export const flagRoutes: Routes = {
  'GET /flags/:project': listFlags,
  [CREATE_FLAG](call) {
    if (call.request.query.has('clone')) unsupported('clone');
    const project = projectOf(call);
    const flag = requestedFlag(call, project, bodyOf(call));
    linkNewResource(call, { type: 'flag', key: flag.key });
    saveNewFlag(call, project, flag);
    return created(renderFlag(call.account, project, flag));
  },
  'GET /flags/:project/:key'(call) {
    const detail = askedDetail(call);
    const environments = detail.environments.length > 0 ? detail.environments : undefined;
    return ok(renderFlag(call.account, projectOf(call), flagOf(call), { ...detail, environments }));
  },
  'PATCH /flags/:project/:key': patchFlag,
  'DELETE /flags/:project/:key'(call) {
    const [project, flag] = [projectOf(call), flagOf(call)];
    refuseIfBacking(flag);
    refuseIfPrerequisite(project, flag);
    deleteFlag(call, project, flag);
    return NO_CONTENT;
  },
  'GET /flags/:project/:key/dependent-flags': (call) =>
    listDependents(call, (dependent, environments) => ({
      environments: environments.map((key) => ({ key, ...dependentLinks(call, key, dependent) })),
    })),
  'GET /flags/:project/:env/:key/dependent-flags'(call) {
    const { key } = environmentOf(call);
    return listDependents(call, (dependent, environments) =>
      environments.includes(key) ? dependentLinks(call, key, dependent) : undefined,
    );
  },
};
