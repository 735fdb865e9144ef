import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, relative, resolve } from 'node:path';
import { writeCopy } from '../authoring/action-copy.ts';
import { configText, containersText } from '../authoring/init.ts';
import { narrowingFor, narrowingWarning, nestingWarning } from '../authoring/other-yaml.ts';
import { workflowSetUp } from '../authoring/workflows.ts';
import { CONFIG_FILE, loadConfig, parseConfig } from '../files/index.ts';
import { ACTION_COPY } from '../github/workflows.ts';
import type { Config, ProviderName } from '../model/config.ts';
import { FlagplanError } from '../model/problems.ts';
import { vendorNamed } from '../providers/index.ts';
import { tokenFor, withEndpoint } from '../engine/connect.ts';
import type { CommonOptions } from '../engine/options.ts';

export interface InitOptions extends CommonOptions {
  /** Needed, like `project`, unless the folder has a flagplan.yaml and only the workflows are asked for. */
  readonly provider?: ProviderName;
  readonly project?: string;
  /** By default the project's own or, without a token, staging and production. */
  readonly environments?: readonly string[];
  /** The project does not exist yet. Documents are written for it and its environments, and `apply` creates them. */
  readonly create?: boolean;
  /** Also write the GitHub workflows, and copy the Action into the repository or upgrade that copy. */
  readonly workflows?: boolean;
  /** Where the Action is hosted, as `uses:` names it. With this, no copy is made. */
  readonly action?: string;
}

export interface Initialised {
  /** Relative to the folder. A file that exists is kept as it is. */
  readonly written: readonly string[];
  readonly kept: readonly string[];
  /** The repository's copy of the Action, relative to the folder, and what became of it. */
  readonly action?: { readonly path: string; readonly outcome: 'written' | 'upgraded' | 'kept' };
  /** What a person has to set at GitHub for the workflows that were written. */
  readonly settings: readonly string[];
  readonly environments: readonly string[];
  /** Set when there was no token to ask the vendor with, so that the environments are a guess. */
  readonly missingToken?: string;
  /** About the YAML files around the folder, and the workflows that exist. */
  readonly warnings: readonly string[];
}

type Project = Pick<Config, 'provider' | 'project'>;

const USUAL_ENVIRONMENTS = ['staging', 'production'];
const OUTCOMES = { missing: 'written', differs: 'upgraded', current: 'kept', newer: 'kept', foreign: 'kept' } as const;

/** Starts a folder. */
export async function init(options: InitOptions): Promise<Initialised> {
  const dir = resolve(options.dir ?? '.');
  const configFile = join(dir, CONFIG_FILE);
  const existing = existsSync(configFile) ? await loadConfig(dir) : undefined;
  const project = projectOf(options, existing);
  const { environments, missingToken } = existing
    ? { environments: existing.environments, missingToken: undefined }
    : await environmentsFor(project, options);
  const config = existing ?? parseConfig(Buffer.from(configText(project, environments)));

  await mkdir(dir, { recursive: true });
  const narrowing = existing ? undefined : await narrowingFor(dir, config);
  const setUp = options.workflows ? await workflowSetUp(dir, config, options.action) : undefined;
  const containersFile = join(dir, narrowing?.include[0] ?? '.', 'project.yaml');
  const declares = options.create === true && !existing;
  const keepsContainers = declares && existsSync(containersFile);
  const files = [
    ...(existing ? [] : [{ path: configFile, text: configText(project, environments, narrowing?.include) }]),
    ...(declares && !keepsContainers ? [{ path: containersFile, text: containersText(config) }] : []),
    ...(setUp?.files ?? []),
  ];
  for (const { path, text } of files) {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text, { flag: 'wx' });
  }
  const action = setUp?.copy && {
    path: relative(dir, join(setUp.root, ACTION_COPY)),
    outcome: OUTCOMES[setUp.copy.state],
  };
  if (action && action.outcome !== 'kept') await writeCopy(setUp.root);

  const warnings = [narrowing && narrowingWarning(narrowing), await nestingWarning(dir), setUp?.warnings];
  return {
    written: files.map(({ path }) => relative(dir, path)),
    kept: [...(existing ? [configFile] : []), ...(keepsContainers ? [containersFile] : []), ...(setUp?.kept ?? [])].map(
      (path) => relative(dir, path),
    ),
    ...{ action, environments, missingToken },
    settings: setUp?.settings ?? [],
    warnings: warnings.flatMap((each) => each ?? []),
  };
}

function projectOf(options: InitOptions, existing: Config | undefined): Project {
  const { provider = existing?.provider, project = existing?.project, workflows } = options;
  if (existing && !(workflows && existing.provider === provider && existing.project === project)) {
    throw new FlagplanError(
      `${CONFIG_FILE} exists already, for project "${existing.project}". Edit it, or choose another --dir.`,
    );
  }
  if (provider === undefined || project === undefined) {
    const orFolder = workflows ? ` For a folder that has a ${CONFIG_FILE}, name it with --dir.` : '';
    throw new FlagplanError(
      `A new folder needs --provider and --project, as in "--provider launchdarkly --project shop".${orFolder}`,
    );
  }
  return { provider, project };
}

async function environmentsFor(
  project: Project,
  options: InitOptions,
): Promise<Pick<Initialised, 'environments' | 'missingToken'>> {
  if (options.environments?.length) return { environments: options.environments };
  if (options.create) return { environments: USUAL_ENVIRONMENTS };
  const vendor = await vendorNamed(project.provider);
  if (!tokenFor(vendor, options)) return { environments: USUAL_ENVIRONMENTS, missingToken: vendor.tokenVariable };

  const approvals = { notify: { members: [], teams: [] }, bypass: false };
  const config = { ...project, environments: [], approvals };
  return withEndpoint(config, options, 'read', async ({ connect }) => {
    const provider = await connect(Promise.resolve([]));
    return { environments: (await provider.environments()).map(({ key }) => key) };
  });
}
