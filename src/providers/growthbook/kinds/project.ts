import { type Project, projectKind } from '../../../kinds/platform/project.ts';
import { say, type Sentence } from '../../../model/sentence.ts';
import { hasStatus, VendorError } from '../../errors.ts';
import { explaining } from '../../explaining.ts';
import { partialUpdate } from '../../mapping.ts';
import { changingContainers } from '../../containers.ts';
import type { Edit } from '../../provider.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { writable } from '../api.ts';
import { unsentFields } from '../capabilities.ts';
import { findProject, type ListedProject, listProjects, PROJECTS } from '../project.ts';
import type { KindSupport } from './support.ts';

const PUBLIC_ID = /^[a-z\d-]+$/;

export const project: KindSupport = {
  kind: projectKind,
  adapter(session) {
    const { http, connection } = session;
    const adapter = restAdapter(projectKind, {
      ...writable<ListedProject>(http, PROJECTS, 'project'),
      list: async () => [findProject(await listProjects(http), connection.project) ?? []].flat(),
      keyOf: () => connection.project,
      idOf: ({ id }) => id,
      lacks: unsentFields(projectKind.name),
      // No two projects have one `publicId`, so it finds the project again and rules out a second one.
      create: ({ key }, given) => ({ name: key, ...given, publicId: PUBLIC_ID.test(key) ? key : undefined }),
      update: ({ path, changed }) => partialUpdate('PUT', path, changed),
      metadata: ({ dateCreated }) => ({ createdAt: dateCreated === undefined ? undefined : Date.parse(dateCreated) }),
      refusal,
    });
    const explained = explaining(adapter, (error) => {
      if (!hasStatus(error, 402)) return undefined;
      const message = `The organisation's GrowthBook plan allows no further project. Upgrade, or name the one that it has in flagplan.yaml and in this document.`;
      return new VendorError(message, { status: 402 });
    });
    return changingContainers(session, explained);
  },
};

/** The next run must find the project by what flagplan.yaml calls it. Otherwise it would create another. */
function refusal({ live, target }: Edit<Project, ListedProject>): Sentence | undefined {
  if (!target) return undefined;
  const { key, fields } = target;
  if (!live && key.startsWith('prj_')) {
    return say`GrowthBook has no project with this id, and chooses the id of a new one itself. Give flagplan.yaml and this document a key such as shop.`;
  }
  const handles = live ? [live.native.id, live.native.publicId] : [PUBLIC_ID.test(key) && key];
  if ([...handles, fields.name ?? key].includes(key)) return undefined;
  const wayOut = live
    ? say`First put its id, ${live.native.id}, in flagplan.yaml and in this document.`
    : say`Leave name out, or use a key of lower-case letters, digits and dashes.`;
  return say`flagplan.yaml finds the project by its name, so it must be named ${key}. ${wayOut}`;
}
