import type { FlagEdit } from '../flags/edit.ts';
import { targetingOf, variationsInUse } from '../flags/variations.ts';
import type { Context } from '../http/call.ts';
import { ApiError } from '../http/errors.ts';
import type { Environment, Project } from '../state/account.ts';
import type { ResourceKind } from '../state/references.ts';
import { AI_PURPOSE, type Flag } from '../state/resources.ts';
import { same } from '../values.ts';

export function needsApproval(
  { caller }: Context,
  environment: Environment,
  kind: ResourceKind,
  { tags }: { tags: string[] },
): boolean {
  const { required, requiredApprovalTags } = environment.approvals[kind];
  return !caller.bypassesApprovals && (required || requiredApprovalTags.some((tag) => tags.includes(tag)));
}

/** The first environment that serves one of some variations, by their ids, and that asks for approval. */
export function gateOnVariations(context: Context, project: Project, flag: Flag, ids: string[]): string | undefined {
  const servesOne = (environment: string): boolean =>
    variationsInUse(targetingOf(flag, environment)).some((index) => ids.includes(flag.variations[index]?._id ?? ''));
  return gates(context, project, flag).find(servesOne);
}

function gates(context: Context, project: Project, flag: Flag): string[] {
  const kind = flag._purpose === AI_PURPOSE ? 'aiconfig' : 'flag';
  return [...project.environments.values()]
    .filter((each) => needsApproval(context, each, kind, flag))
    .map(({ key }) => key);
}

export function refuseUnapprovedFlagEdit(
  context: Context,
  project: Project,
  { before, after, environments }: FlagEdit,
): void {
  const changesVariations = !same([before.variations, before.defaults], [after.variations, after.defaults]);
  const reachesAll = changesVariations && context.account.options.approvalsCoverVariations;
  const changedOrRemoved = before.variations
    .filter(({ _id, value }) => !after.variations.some((each) => each._id === _id && same(each.value, value)))
    .map(({ _id }) => _id);
  const gate =
    gates(context, project, before).find((key) => reachesAll || environments.includes(key)) ??
    gateOnVariations(context, project, before, changedOrRemoved);
  if (gate !== undefined) throw new ApiError(405, `Approval is required to change this flag in ${gate}`);
}
