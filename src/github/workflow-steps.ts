// Finds the steps that run flagplan in a repository's workflows, whoever wrote them.
import { readdir, readFile } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { parse } from 'yaml';
import { isList, isObject, type Json, type JsonObject, objectOf } from '../model/json.ts';

export const WORKFLOWS = '.github/workflows';

export interface WorkflowStep {
  /** Relative to the repository's root. */
  readonly file: string;
  readonly job: string;
  readonly uses: string;
  /** The events that start its workflow. */
  readonly events: readonly string[];
  /** The filters of the workflow's pushes or, if it has none, of its pull requests. An empty one lets all through. */
  readonly branches: readonly string[];
  readonly paths: readonly string[];
  /** The inputs of its job's checkout. */
  readonly checkout?: Readonly<Record<string, string>>;
  /** The inputs as they are written, with their expressions. */
  readonly inputs: Readonly<Record<string, string>>;
  /** The folders that it runs on, relative to the repository's root. A matrix gives several. */
  readonly directories: readonly string[];
  /** The names of the environment variables that it is given. */
  readonly variables: readonly string[];
  /** Whether its job names a GitHub environment. */
  readonly hasEnvironment: boolean;
  /** Its job's permissions. Absent if the workflow leaves them to the repository's settings. */
  readonly permissions?: Json;
}

/** A workflow that is not valid YAML has no steps, since GitHub does not run it either. */
export async function workflowSteps(root: string): Promise<WorkflowStep[]> {
  const names = await readdir(join(root, WORKFLOWS)).catch((): string[] => []);
  const files = names.filter((name) => /\.ya?ml$/.test(name)).map((name) => `${WORKFLOWS}/${name}`);
  const read = async (file: string): Promise<WorkflowStep[]> =>
    stepsIn(file, objectOf(parse(await readFile(join(root, file), 'utf8'), { logLevel: 'error' }) as Json));
  return (await Promise.all(files.sort().map((file) => read(file).catch(() => [])))).flat();
}

/** A folder as a workflow names it, with `.` for the root. */
export function tidyDirectory(directory: string): string {
  return posix.normalize(directory.replaceAll('\\', '/')).replace(/(?<=.)\/+$/, '');
}

function stepsIn(file: string, workflow: JsonObject): WorkflowStep[] {
  const events = isObject(workflow.on) ? Object.keys(workflow.on) : listOf(workflow.on).map(textOf);
  const { push, pull_request: pullRequest } = objectOf(workflow.on);
  const filter = (name: string): string[] => listOf(objectOf(push ?? pullRequest)[name]).map(textOf);
  return Object.entries(objectOf(workflow.jobs)).flatMap(([name, value]) => {
    const job = objectOf(value);
    const steps = listOf(job.steps).map(objectOf);
    const checkout = steps.find(({ uses }) => textOf(uses).startsWith('actions/checkout@'));
    return steps
      .filter((step) => /flagplan/i.test(textOf(step.uses)))
      .map((step) => {
        const inputs = inputsOf(step);
        return {
          ...{ file, job: name, uses: textOf(step.uses), events, inputs },
          ...{ branches: filter('branches'), paths: filter('paths'), checkout: checkout && inputsOf(checkout) },
          directories: acrossMatrix(inputs.directory ?? '.', job).map(tidyDirectory),
          variables: [workflow, job, step].flatMap(({ env }) => Object.keys(objectOf(env))),
          hasEnvironment: job.environment != null,
          permissions: job.permissions ?? workflow.permissions,
        };
      });
  });
}

function inputsOf(step: JsonObject): Record<string, string> {
  return Object.fromEntries(Object.entries(objectOf(step.with)).map(([name, value]) => [name, textOf(value)]));
}

/** What a text becomes in each job of a matrix. */
function acrossMatrix(text: string, job: JsonObject): string[] {
  const [expression, name] = /\$\{\{\s*matrix\.([\w-]+)\s*\}\}/.exec(text) ?? [];
  if (expression === undefined || name === undefined) return [text];
  const matrix = objectOf(objectOf(job.strategy).matrix);
  const values = [...listOf(matrix[name]), ...listOf(matrix.include).flatMap((each) => listOf(objectOf(each)[name]))];
  return values.map((value) => text.replace(expression, () => textOf(value)));
}

function listOf(value: Json | undefined): readonly Json[] {
  return isList(value) ? value : value == null ? [] : [value];
}

function textOf(value: Json | undefined): string {
  return typeof value === 'object' || value === undefined ? '' : String(value);
}
