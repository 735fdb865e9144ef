// What the UI offers for a new flag. Every project has these defaults, and their availability is the project's own
// setting.
import type { Reply } from '../../core/vendor.ts';
import { auditChange } from '../audit/platform.ts';
import { availability } from '../flags/read.ts';
import { bodyOf, ok, projectOf, type Call, type Routes } from '../http/call.ts';
import { applyDocumentPatch, readBarePatch } from '../http/document-patch.ts';
import { between, boolean, shape, tags, text, type Fields } from '../http/input.ts';
import { apiLink } from '../http/links.ts';
import type { Project } from '../state/account.ts';
import type { FlagDefaults } from '../state/platform.ts';
import { projectSnapshot } from './snapshots.ts';

export const INITIAL_FLAG_DEFAULTS: FlagDefaults = {
  tags: [],
  temporary: true,
  booleanDefaults: {
    ...{ trueDisplayName: '', falseDisplayName: '', trueDescription: '', falseDescription: '' },
    ...{ onVariation: 0, offVariation: 1 },
  },
};

const booleanDefaults = shape((input) => ({
  trueDisplayName: input.get('trueDisplayName', text),
  falseDisplayName: input.get('falseDisplayName', text),
  trueDescription: input.get('trueDescription', text),
  falseDescription: input.get('falseDescription', text),
  onVariation: input.get('onVariation', between(0, 1)),
  offVariation: input.get('offVariation', between(0, 1)),
}));

function render({ key, flagDefaults, defaultClientSideAvailability }: Project): object {
  return {
    ...flagDefaults,
    defaultClientSideAvailability,
    _links: { self: apiLink(`/projects/${key}/flag-defaults`) },
  };
}

/** Every field is required. */
function replace(call: Call, input: Fields): Reply {
  const project = projectOf(call);
  const before = projectSnapshot(project);
  Object.assign(project, {
    defaultClientSideAvailability: input.get('defaultClientSideAvailability', availability),
    flagDefaults: {
      tags: input.get('tags', tags),
      temporary: input.get('temporary', boolean),
      booleanDefaults: input.get('booleanDefaults', booleanDefaults),
    },
  });
  auditChange(call, before, projectSnapshot(project));
  return ok(render(project));
}

export const flagDefaultRoutes: Routes = {
  'GET /projects/:project/flag-defaults': (call) => ok(render(projectOf(call))),
  'PUT /projects/:project/flag-defaults': (call) => replace(call, bodyOf(call)),
  'PATCH /projects/:project/flag-defaults': (call) =>
    replace(call, applyDocumentPatch(render(projectOf(call)), readBarePatch(call))),
};
