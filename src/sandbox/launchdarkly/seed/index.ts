import { defaultApprovalSettings, readEnvironmentApprovals } from '../approvals/settings.ts';
import { AuditLog } from '../audit/log.ts';
import { ApiError, invalid } from '../http/errors.ts';
import { Fields, fields, listOf, mapOf, moment, text } from '../http/input.ts';
import type { LaunchDarklyOptions } from '../options.ts';
import { addEnvironment, newProject } from '../projects/create.ts';
import type { Account, Environment, Linkable, Project } from '../state/account.ts';
import { Timers } from '../state/timers.ts';
import { newId, repeated } from '../values.ts';
import { link, viewsNamedIn } from '../views/links.ts';
import { newView } from '../views/views.ts';
import { seedAi } from './ai.ts';
import { seededMembers, seedRolesAndTeams } from './people.ts';
import { seededFlag, seededSegment } from './targeting.ts';

export function createAccount(options: LaunchDarklyOptions, now: number): Account {
  try {
    return seededAccount(options, new Fields(options.seed ?? {}, 'seed'), now);
  } catch (error) {
    throw error instanceof ApiError ? new Error(`Cannot start the sandbox: ${error.message}.`) : error;
  }
}

function seededAccount(options: LaunchDarklyOptions, seed: Fields, now: number): Account {
  const project = newProject(seed.maybe('project', named) ?? named('demo', 'project'), now);
  const account: Account = {
    _id: newId(),
    options,
    projects: new Map([[project.key, project]]),
    ...seededMembers(seed, now),
    teams: new Map(),
    roles: new Map(),
    approvalRequests: new Map(),
    auditLog: new AuditLog(),
    timers: new Timers(),
  };
  seedRolesAndTeams(account, seed, now);
  seedEnvironments(project, seed, options.approvals ?? [], now);

  for (const view of seed.list('views', named).map((input) => newView(input, now))) project.views.set(view.key, view);
  const seedLinks = (input: Fields, resource: Linkable): void => {
    for (const view of viewsNamedIn(project, input)) link(view, resource, now);
  };

  const flags = seed.list('flags', fields).map((input) => {
    seedLinks(input, { type: 'flag', key: input.get('key', text) });
    return seededFlag(project, input, now);
  });
  for (const key of repeated(flags.map((flag) => flag.key))) invalid(`seed.flags has the key ${key} twice`);
  for (const flag of flags) project.flags.put(flag);
  for (const [key, inputs] of seed.maybe('segments', mapOf(listOf(fields))) ?? []) {
    for (const input of inputs) {
      const environment = environmentNamed(project, key, 'seed.segments');
      environment.segments.put(seededSegment(input, now));
      seedLinks(input, { type: 'segment', key: input.get('key', text), environment });
    }
  }
  for (const [key, times] of seed.maybe('lastRequested', mapOf(mapOf(moment))) ?? []) {
    environmentNamed(project, key, 'seed.lastRequested').lastRequested = times;
  }
  seedAi(project, seed, now);
  return account;
}

/** A project, an environment or a view, given whole or by its key alone. */
function named(value: unknown, path: string): Fields {
  const input = new Fields(typeof value === 'string' ? { key: value } : value, path);
  const key = String(input.raw.key);
  return input.withDefaults({ name: key.charAt(0).toUpperCase() + key.slice(1) });
}

function seedEnvironments(project: Project, seed: Fields, needingApproval: string[], now: number): void {
  for (const input of seed.withDefaults({ environments: ['staging', 'production'] }).list('environments', named)) {
    const environment = addEnvironment(
      project,
      input.withDefaults({ color: '417505', critical: input.raw.key === 'production' }),
      now,
    );
    const defaults = defaultApprovalSettings(needingApproval.includes(environment.key));
    environment.approvals = readEnvironmentApprovals(input, { flag: defaults, segment: defaults, aiconfig: defaults });
  }
  for (const key of needingApproval) environmentNamed(project, key, 'approvals');
}

function environmentNamed({ environments }: Project, key: string, source: string): Environment {
  const known = (): string => [...environments.keys()].join(', ');
  return environments.get(key) ?? invalid(`${source} names the environment ${key}, but the project has ${known()}`);
}
