import type { Snapshot } from '../audit/platform.ts';
import { projectOf, type Call } from '../http/call.ts';
import type { Environment, Project } from '../state/account.ts';

/** The specifier of the project that the path names. */
export const inProject = (call: Call): string => `proj/${projectOf(call).key}`;

export function projectSnapshot(project: Project): Snapshot {
  const { key, name, tags, defaultClientSideAvailability, flagDefaults } = project;
  const viewAssociationRequirements = [
    project.requireViewAssociationForNewFlags,
    project.requireViewAssociationForNewSegments,
  ];
  const settings = { name, tags, defaultClientSideAvailability, flagDefaults, viewAssociationRequirements };
  return { kind: 'project', key, settings };
}

export function environmentSnapshot(call: Call, environment: Environment): Snapshot {
  const settings = { ...environment.settings, approvalSettings: { ...environment.approvals } };
  return { kind: 'environment', key: environment.key, parent: inProject(call), settings };
}
