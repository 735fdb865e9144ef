import { byLikeness } from '../../model/cursor.ts';
import { FlagplanError } from '../../model/problems.ts';
import { HOW_TO_CREATE_A_PROJECT } from '../errors.ts';
import { type HttpClient, path } from '../http/index.ts';
import { readList } from './api.ts';
import type { Feature } from './native.ts';

const OLDEST_VERSION = '5.0.1';

export const PROJECTS = path`/api/v1/projects`;
export const ENVIRONMENTS = path`/api/v1/environments`;

export interface Project {
  readonly id: string;
  /** True until a plan has created it. Its id is then a placeholder. */
  readonly isAbsent?: boolean;
  /** Those that the project's features have. */
  readonly environments: readonly string[];
  readonly allEnvironments: readonly string[];
  /** The name of each project that the key can see, by its id. */
  readonly names: ReadonlyMap<string, string>;
}

export interface ListedProject {
  readonly id: string;
  readonly name: string;
  readonly publicId?: string;
  readonly dateCreated?: string;
}

export interface ListedEnvironment {
  readonly id: string;
  /** None means all. */
  readonly projects?: readonly string[];
}

export async function checkVersion(http: HttpClient): Promise<void> {
  // The route came with 5.0.0.
  const reply = await http.find<{ version?: string }>(path`/api/v1/version`);
  const release = /^v?(\d+\.\d+\.\d+)/.exec(reply?.version ?? '')?.[1];
  // A build with no release number is newer than the route.
  if (reply && (!release || release.localeCompare(OLDEST_VERSION, 'en', { numeric: true }) >= 0)) return;
  throw new FlagplanError(
    `This GrowthBook is ${release ? `version ${release}` : 'older than 5.0.0'}, and flagplan needs ${OLDEST_VERSION} or later: ` +
      'earlier servers drop the seed of a rollout and the saved groups of a rule from a write, which changes who is ' +
      'served what. Upgrade the server, or check that FLAGPLAN_BASE_URL is the origin of its API.',
  );
}

export function listProjects(http: HttpClient): Promise<ListedProject[]> {
  return readList<ListedProject>(http, { path: PROJECTS, name: 'projects' }, ({ id }) => id);
}

export async function listEnvironments(http: HttpClient): Promise<ListedEnvironment[]> {
  return (await http.get<{ environments: ListedEnvironment[] }>(ENVIRONMENTS)).environments;
}

function choicesOf(projects: readonly ListedProject[]): string {
  const shown = projects.slice(0, 20).map(({ id, name }) => `${name} (${id})`);
  return shown.join(', ') || 'none';
}

/** The project with this id, name or public id. It throws if several have the name. */
export function findProject(projects: readonly ListedProject[], wanted: string): ListedProject | undefined {
  const matches = (['id', 'name', 'publicId'] as const)
    .map((field) => projects.filter((project) => project[field] === wanted))
    .find((found) => found.length > 0);
  if (!matches || matches.length === 1) return matches?.[0];
  throw new FlagplanError(
    `Several GrowthBook projects are named "${wanted}". Set project to the id of one: ${choicesOf(matches)}.`,
  );
}

/** `isDeclared` is asked only about a project that does not exist. If it is, the project reads as an empty one. */
export async function readProject(
  http: HttpClient,
  wanted: string,
  isDeclared: () => Promise<boolean>,
): Promise<Project> {
  const [projects, environments] = await Promise.all([listProjects(http), listEnvironments(http)]);
  const found = findProject(projects, wanted);
  if (!found && !(await isDeclared())) {
    const nearest = choicesOf(byLikeness(wanted, projects, ({ name }) => name));
    throw new FlagplanError(
      `GrowthBook has no project with the name or id "${wanted}" that this key can see. It has, nearest first: ${nearest}. ${HOW_TO_CREATE_A_PROJECT}`,
    );
  }
  const id = found?.id ?? `<id of project ${wanted}>`;
  return {
    id,
    isAbsent: !found,
    environments: environments
      .filter((each) => !each.projects?.length || each.projects.includes(id))
      .map((each) => each.id),
    allEnvironments: environments.map((each) => each.id),
    names: new Map(projects.map((each) => [each.id, each.name])),
  };
}

/** What one feature shows of its project. It stands in for a turn-off when the lists of projects or environments fail. */
export async function projectOfFeature(http: HttpClient, key: string): Promise<Project> {
  const { feature } = await http.get<{ feature: Feature }>(path`/api/v2/features/${key}`);
  const environments = Object.keys(feature.environments);
  return { id: feature.project ?? '', names: new Map(), environments, allEnvironments: environments };
}
