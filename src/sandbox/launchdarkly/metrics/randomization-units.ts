// The context kinds that are available for experiments. A metric can use only these.
import { bodyOf, ok, projectOf, type Routes } from '../http/call.ts';
import { invalid } from '../http/errors.ts';
import { boolean, listOf, shape, text } from '../http/input.ts';
import { apiLink } from '../http/links.ts';
import type { Project } from '../state/account.ts';
import type { RandomizationUnit } from '../state/platform.ts';
import { repeated } from '../values.ts';

const unit = shape((input): RandomizationUnit => ({
  randomizationUnit: input.get('randomizationUnit', text),
  default: input.maybe('default', boolean) ?? false,
}));

function render({ _id, key, randomizationUnits }: Project): object {
  const _links = { self: apiLink(`/projects/${key}/experimentation-settings`) };
  return { _projectId: _id, _projectKey: key, randomizationUnits, _links };
}

export const randomizationUnitRoutes: Routes = {
  'GET /projects/:project/experimentation-settings': (call) => ok(render(projectOf(call))),
  /** Replaces the whole list, even where metrics use a kind that is left out. */
  'PUT /projects/:project/experimentation-settings'(call) {
    const [project, units] = [projectOf(call), bodyOf(call).get('randomizationUnits', listOf(unit))];
    const kinds = units.map(({ randomizationUnit }) => randomizationUnit);
    for (const kind of kinds)
      if (project.contextKinds.get(kind)?.archived !== false) invalid(`Unknown context kind ${kind}`);
    for (const kind of repeated(kinds)) invalid(`The randomization unit ${kind} is listed twice`);
    if (units.filter((each) => each.default).length > 1) invalid('Only one randomization unit can be the default');
    project.randomizationUnits = units;
    return ok(render(project));
  },
};
