import { api } from './api.ts';
import { ifPermitted } from './dialect.ts';
import type { WireAvailability } from './flags/wire.ts';
import type { Session } from './session.ts';

/** What a project says about new flags and segments. */
interface ProjectSettings {
  readonly defaultClientSideAvailability?: WireAvailability;
  readonly requireViewAssociationForNewFlags?: boolean;
  readonly requireViewAssociationForNewSegments?: boolean;
}

/** Read once, and only by a run that creates something. Undefined if the token may not read the project. */
export function projectSettings({ cache, http, project }: Session): Promise<ProjectSettings | undefined> {
  return cache.get('project settings', () => ifPermitted(http.get<ProjectSettings>(api`/projects/${project}`)));
}
