import { byLikeness } from '../../model/cursor.ts';
import { FlagplanError } from '../../model/problems.ts';
import { type HttpClient, path } from '../http/index.ts';
import { readList } from './api.ts';
import type { Feature } from './native.ts';

const OLDEST_VERSION = '5.0.1';

export interface Project {
  readonly id: string;
  /** Those that the project's features have. */
  readonly environments: readonly string[];
  readonly allEnvironments: readonly string[];
  /** The name of each project that the key can see, by its id. */
  readonly names: ReadonlyMap<string, string>;
}

interface ListedProject {
  readonly id: string;
  readonly name: string;
  readonly publicId?: string;
}

async function checkVersion(http: HttpClient): Promise<void> {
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

function choose(projects: readonly ListedProject[], wanted: string): ListedProject {
  const matches = (['id', 'name', 'publicId'] as const)
    .map((field) => projects.filter((project) => project[field] === wanted))
    .find((found) => found.length > 0);
  const [project, ...others] = matches ?? [];
  if (project && others.length === 0) return project;
  const choices = (matches ?? byLikeness(wanted, projects, ({ name }) => name))
    .slice(0, 20)
    .map(({ id, name }) => `${name} (${id})`);
  throw new FlagplanError(
    matches
      ? `Several GrowthBook projects are named "${wanted}". Set project to the id of one: ${choices.join(', ')}.`
      : `GrowthBook has no project with the name or id "${wanted}" that this key can see. It has, nearest first: ${choices.join(', ') || 'none'}.`,
  );
}

export async function readProject(http: HttpClient, nameOrId: string): Promise<Project> {
  await checkVersion(http);
  const [projects, { environments }] = await Promise.all([
    readList<ListedProject>(http, { path: path`/api/v1/projects`, name: 'projects' }, ({ id }) => id),
    http.get<{ environments: { id: string; projects?: string[] }[] }>(path`/api/v1/environments`),
  ]);
  const { id } = choose(projects, nameOrId);
  return {
    id,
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
