import { isRecord } from '../core/schema.ts';
import {
  array,
  boolean,
  dateTime,
  lenient,
  number,
  oneOf,
  parse,
  strict,
  string,
  strings,
  union,
  type Infer,
} from './api/schema.ts';
import { newConstant, seededConstant } from './constants/routes.ts';
import { newExperiment, seededExperiment } from './experiments/routes.ts';
import { newCustomField, seededCustomField } from './features/custom-fields.ts';
import { seededRamp } from './features/locks.ts';
import { seededFeature, seedFeature } from './features/seed.ts';
import type { GrowthBookOptions } from './options.ts';
import { attributeBody, defaultAttributes } from './organization/attributes.ts';
import { environmentFields, newEnvironment } from './organization/environments.ts';
import { additionalRoles, projectRoles } from './organization/members.ts';
import { newProject, slugOf } from './organization/projects.ts';
import { newId, resolveOwner, type Environment, type Member, type Organization } from './organization/state.ts';
import { newTeam, setMembership, teamDetails } from './organization/teams.ts';

const dates = { dateCreated: dateTime, dateUpdated: dateTime };

const seededMember = lenient(
  { email: string },
  {
    id: string,
    name: string,
    globalRole: string,
    teams: strings,
    environments: strings,
    limitAccessByEnvironment: boolean,
    additionalRoles,
    projectRoles,
    lastLoginDate: dateTime,
    dateCreated: dateTime,
    managedbyIdp: boolean,
  },
);
const seededTeam = lenient(
  { name: string },
  { ...teamDetails, ...dates, id: string, description: string, role: string, managedByIdp: boolean, members: strings },
);
const seededGroup = lenient(
  { name: string, type: oneOf('list', 'condition') },
  {
    ...dates,
    id: string,
    owner: string,
    condition: string,
    attributeKey: string,
    values: strings,
    description: string,
    projects: strings,
    archived: boolean,
    useEmptyListGroup: boolean,
  },
);
const seededEnvironment = union(string, lenient({ id: string }, environmentFields), lenient({ key: string }, {}));

const seedSchema = strict(
  {},
  {
    project: union(string, lenient({ name: string }, { ...dates, id: string, description: string, publicId: string })),
    environments: array(seededEnvironment),
    attributes: array(attributeBody),
    members: array(seededMember),
    teams: array(seededTeam),
    savedGroups: array(seededGroup),
    features: array(seededFeature),
    experiments: array(seededExperiment),
    constants: array(seededConstant),
    rampSchedules: array(seededRamp),
    customFields: array(seededCustomField),
    settings: strict({}, { maxConcurrentDrafts: number }),
  },
);

type Seed = Infer<typeof seedSchema>;
type SeededMember = Infer<typeof seededMember>;

const OWNER: SeededMember = { name: 'Owner', email: 'owner@example.com', globalRole: 'admin' };
const COLLEAGUES: SeededMember[] = [
  { name: 'Ana', email: 'ana@example.com', globalRole: 'admin' },
  { name: 'Bo', email: 'bo@example.com', globalRole: 'engineer' },
];

function readSeed(seed: unknown = {}): Seed {
  if (!isRecord(seed)) return parse(seedSchema, seed, 'The seed is not valid');
  const { flags = [], segments = {}, ...own } = seed;
  if ([flags, isRecord(segments) ? Object.values(segments) : segments].flat(2).length > 0) {
    throw new Error(
      "The seed has `flags` or `segments`, which are LaunchDarkly's. A GrowthBook sandbox takes `features` and `savedGroups`, " +
        'as its API returns them. To serve this seed, use the provider launchdarkly.',
    );
  }
  return parse(seedSchema, own, 'The seed is not valid');
}

function byKey<T>(list: string, items: T[], keyOf: (item: T) => string): Map<string, T> {
  const map = new Map<string, T>();
  for (const item of items) {
    if (map.has(keyOf(item))) throw new Error(`The seed lists "${keyOf(item)}" twice in \`${list}\`. Remove one.`);
    map.set(keyOf(item), item);
  }
  return map;
}

const byId = <T extends { id: string }>(list: string, items: T[]): Map<string, T> => byKey(list, items, ({ id }) => id);

/** As in a new organisation, production is where a new feature starts on. */
function environmentFrom(seed: Infer<typeof seededEnvironment>): Environment {
  const fields = typeof seed === 'string' ? { id: seed } : 'id' in seed ? seed : { id: seed.key };
  return newEnvironment({ defaultState: fields.id === 'production', toggleOnList: true, ...fields });
}

function seedPeople(org: Organization, { members = COLLEAGUES, teams = [] }: Seed, now: string): void {
  const needsOwner = members === COLLEAGUES || !members.some(({ globalRole }) => globalRole === 'admin');
  const people = [...members, ...(needsOwner ? [OWNER] : [])].map((member): Member => ({
    id: newId('u'),
    name: member.email.replace(/@.*/, ''),
    globalRole: 'collaborator',
    teams: [],
    environments: [],
    limitAccessByEnvironment: false,
    additionalRoles: [],
    projectRoles: [],
    dateCreated: now,
    managedbyIdp: false,
    ...member,
  }));
  org.members = byId('members', people);
  const seededTeams = teams.map(({ members: listed = [], ...fields }) => {
    const team = newTeam(org, fields, now);
    const memberIds = listed.map((member) => resolveOwner(org, member));
    setMembership(org, team, memberIds, true);
    return team;
  });
  org.teams = byId('teams', seededTeams);
}

function seedGroups(org: Organization, { savedGroups = [] }: Seed, now: string): void {
  const groups = savedGroups.map(({ name, owner = '', ...fields }) => ({
    id: newId('grp'),
    organization: org.id,
    groupName: name,
    owner: owner.includes('@') ? resolveOwner(org, owner) : owner,
    condition: '',
    values: [],
    useEmptyListGroup: true,
    dateCreated: now,
    dateUpdated: now,
    ...fields,
  }));
  org.groups = byId('savedGroups', groups);
}

export function createOrganization(options: GrowthBookOptions, now: string): Organization {
  const { serverVersion = '5.0.1', licence = 'enterprise', approvals = [] } = options;
  const seed = readSeed(options.seed);
  const { project: named = 'demo', environments = ['production', 'staging'], attributes = [], features = [] } = seed;
  const experiments = (seed.experiments ?? []).map((experiment) => newExperiment(experiment, now));
  const constants = (seed.constants ?? []).map((constant) => newConstant(constant, now));
  const fields = typeof named === 'string' ? { name: named } : named;
  const project = newProject({ id: `prj_${slugOf(fields.name)}`, ...fields }, now);
  const requireReviewOn = approvals.length > 0;

  const org: Organization = {
    id: 'org_sandbox',
    serverVersion,
    licensed: licence === 'enterprise',
    requireRegisteredAttributes: options.requireRegisteredAttributes ?? false,
    requireReviews: [
      {
        requireReviewOn,
        projects: [],
        environments: approvals,
        resetReviewOnChange: false,
        featureRequireEnvironmentReview: true,
        featureRequireMetadataReview: false,
      },
    ],
    groupReviews: requireReviewOn ? [{ required: true, projects: [], requireMetadataReview: false }] : [],
    projects: new Map([[project.id, project]]),
    environments: byId('environments', environments.map(environmentFrom)),
    attributes: new Map([...defaultAttributes(), ...attributes].map((attribute) => [attribute.property, attribute])),
    members: new Map(),
    teams: new Map(),
    features: new Map(),
    maxConcurrentDrafts: seed.settings?.maxConcurrentDrafts ?? 0,
    rampSchedules: seed.rampSchedules ?? [],
    customFields: (seed.customFields ?? []).map(newCustomField),
    experiments: byId('experiments', experiments),
    constants: byKey('constants', constants, ({ key }) => key),
    connections: new Map(),
    groups: new Map(),
    groupRevisions: new Map(),
  };
  const unknown = approvals.find((id) => !org.environments.has(id));
  if (unknown)
    throw new Error(
      `Approvals name the environment "${unknown}". The sandbox has: ${[...org.environments.keys()].join(', ')}.`,
    );

  seedPeople(org, seed, now);
  seedGroups(org, seed, now);
  for (const feature of byId('features', features).values()) seedFeature(org, feature, project.id, now);
  return org;
}
