import { projectOf, type Call } from '../http/call.ts';
import { notFound } from '../http/errors.ts';
import { filledText, resourceKey, tags, text, type Fields } from '../http/input.ts';
import { itemLinks } from '../http/links.ts';
import type { Account, View } from '../state/account.ts';
import { digest, newId } from '../values.ts';

export function viewOf(call: Call): View {
  return projectOf(call).views.get(call.param('view')) ?? notFound(`view key ${call.param('view')}`);
}

/** A field that is sent replaces the old value. Either maintainer displaces the other. */
export function patchedView(view: View, input: Fields): View {
  const { maintainerId, maintainerTeamKey } =
    input.has('maintainerId') || input.has('maintainerTeamKey')
      ? {
          maintainerId: input.maybe('maintainerId', filledText),
          maintainerTeamKey: input.maybe('maintainerTeamKey', filledText),
        }
      : view;
  return {
    ...view,
    ...{ maintainerId, maintainerTeamKey },
    name: input.maybe('name', filledText) ?? view.name,
    description: input.maybe('description', text) ?? view.description,
    tags: input.maybe('tags', tags) ?? view.tags,
  };
}

/** The key is stored in lower case. */
export function newView(input: Fields, now: number): View {
  const [key, name] = [input.get('key', resourceKey).toLowerCase(), input.get('name', filledText)];
  const times = { createdAt: now, updatedAt: now };
  return patchedView(
    { id: newId(), key, name, description: '', tags: [], version: 1, ...times, links: new Map() },
    input,
  );
}

/** The spec still lists `archived`, which LaunchDarkly no longer sends. */
export function renderView(call: Call, view: View): object {
  const project = projectOf(call);
  const { links, maintainerId, maintainerTeamKey, ...plain } = view;
  return {
    ...plain,
    accountId: call.account._id,
    projectId: project._id,
    projectKey: project.key,
    _affectsSdkPayload: false,
    generateSdkKeys: false,
    deleted: false,
    maintainer: renderMaintainer(call.account, view),
    _links: itemLinks(`/projects/${project.key}/views`, view.key),
  };
}

function renderMaintainer(account: Account, { maintainerId = '', maintainerTeamKey = '' }: View): object | undefined {
  const [member, team] = [account.members.get(maintainerId), account.teams.get(maintainerTeamKey)];
  if (member) {
    const { _id: id, email, role, firstName, lastName } = member;
    return { id, kind: 'member', maintainerMember: { id, email, role, firstName, lastName } };
  }
  if (!team) return undefined;
  const id = digest(team.key).slice(0, 24);
  return { id, kind: 'team', maintainerTeam: { id, key: team.key, name: team.name } };
}
