import { randomUUID } from 'node:crypto';
import { builtInModelConfigs } from '../ai/model-configs.ts';
import { defaultApprovalSettings } from '../approvals/settings.ts';
import { availability, newTargeting } from '../flags/read.ts';
import { conflict } from '../http/errors.ts';
import { between, boolean, filledText, matching, resourceKey, tags, type Fields } from '../http/input.ts';
import type { Environment, EnvironmentSettings, Project } from '../state/account.ts';
import { Collection } from '../state/collection.ts';
import { referencesOfFlag, segmentsNamedBy } from '../state/references.ts';
import { USER, type Segment } from '../state/resources.ts';
import { newId } from '../values.ts';
import { builtInContextKinds } from './context-kinds.ts';
import { INITIAL_FLAG_DEFAULTS } from './flag-defaults.ts';

type ProjectSettings = Pick<
  Project,
  'name' | 'tags' | 'defaultClientSideAvailability' | `requireViewAssociationForNew${'Flags' | 'Segments'}`
>;

export function readProjectSettings(input: Fields): ProjectSettings {
  return {
    name: input.get('name', filledText),
    tags: input.maybe('tags', tags)?.sort() ?? [],
    defaultClientSideAvailability: input.maybe('defaultClientSideAvailability', availability) ?? {
      usingMobileKey: true,
      usingEnvironmentId: input.maybe('includeInSnippetByDefault', boolean) ?? false,
    },
    requireViewAssociationForNewFlags: input.maybe('requireViewAssociationForNewFlags', boolean) ?? false,
    requireViewAssociationForNewSegments: input.maybe('requireViewAssociationForNewSegments', boolean) ?? false,
  };
}

export function newProject(input: Fields, now: number): Project {
  return {
    ...readProjectSettings(input),
    _id: newId(),
    key: input.get('key', resourceKey),
    flagDefaults: INITIAL_FLAG_DEFAULTS,
    environments: new Map(),
    contextKinds: builtInContextKinds(now),
    randomizationUnits: [{ randomizationUnit: USER, default: true }],
    metrics: new Map(),
    metricGroups: new Map(),
    views: new Map(),
    flags: new Collection(referencesOfFlag),
    aiConfigs: new Map(),
    modelConfigs: builtInModelConfigs(),
    aiTools: new Map(),
    promptSnippets: new Map(),
    agentGraphs: new Map(),
  };
}

export function readEnvironmentSettings(input: Fields): EnvironmentSettings {
  const isOn = (name: string): boolean => input.maybe(name, boolean) ?? false;
  return {
    name: input.get('name', filledText),
    color: input.get('color', matching(/^[0-9a-fA-F]{6}$/, 'six hexadecimal digits')),
    defaultTtl: input.maybe('defaultTtl', between(0, 60)) ?? 0,
    secureMode: isOn('secureMode'),
    defaultTrackEvents: isOn('defaultTrackEvents'),
    requireComments: isOn('requireComments'),
    confirmChanges: isOn('confirmChanges'),
    critical: isOn('critical'),
    tags: input.maybe('tags', tags) ?? [],
  };
}

/** Every flag appears in the new environment with its current defaults. */
export function addEnvironment(project: Project, input: Fields, now: number): Environment {
  const key = input.get('key', resourceKey);
  if (project.environments.has(key)) conflict(`An environment with the key ${key} already exists`);
  const environment: Environment = {
    _id: newId(),
    key,
    apiKey: `sdk-${randomUUID()}`,
    mobileKey: `mob-${randomUUID()}`,
    addedLater: false,
    settings: readEnvironmentSettings(input),
    approvals: {
      flag: defaultApprovalSettings(),
      segment: defaultApprovalSettings(),
      aiconfig: defaultApprovalSettings(),
    },
    segments: new Collection<Segment>(({ rules }) => segmentsNamedBy(rules)),
    lastRequested: new Map(),
    schedules: new Map(),
    expiries: { flag: new Map(), segment: new Map() },
    triggers: new Map(),
    destinations: new Map(),
  };
  project.environments.set(key, environment);
  for (const flag of project.flags.all()) {
    project.flags.put({
      ...flag,
      environments: new Map(flag.environments).set(key, newTargeting(flag, environment, now)),
    });
  }
  return environment;
}
