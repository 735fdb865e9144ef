import { type Project, projectKind } from '../../kinds/platform/project.ts';
import { api } from './api.ts';
import { ifPermitted } from './dialect.ts';
import type { WireAvailability } from './flags/wire.ts';
import type { Session } from './session.ts';

/** What a project says about new flags and segments. */
export type ProjectSettings = {
  readonly defaultClientSideAvailability?: WireAvailability;
  readonly requireViewAssociationForNewFlags?: boolean;
  readonly requireViewAssociationForNewSegments?: boolean;
};

/** Read once, and only by a run that creates something. Undefined if the token may not read the project. */
export function projectSettings(session: Session): Promise<ProjectSettings | undefined> {
  const { cache, http, project } = session;
  return cache.get('project settings', async () => {
    if (await session.hasProject()) return ifPermitted(http.get<ProjectSettings>(api`/projects/${project}`));
    const declared = await session.declarationOf<Project>({ kind: 'project', key: project });
    return settingsFrom(declared?.fields ?? {});
  });
}

/** The settings that a document asks for. */
export function settingsFrom({ clientSideAvailability: given, requireViews }: Project['fields']): ProjectSettings {
  return {
    defaultClientSideAvailability: given && { ...projectKind.emptyFields('').clientSideAvailability, ...given },
    requireViewAssociationForNewFlags: requireViews?.flags,
    requireViewAssociationForNewSegments: requireViews?.segments,
  };
}
