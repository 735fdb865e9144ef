import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, relative, resolve } from 'node:path';
import { configText, workflowsFor } from '../authoring/init.ts';
import { narrowingFor, narrowingWarning, nestingWarning } from '../authoring/other-yaml.ts';
import { CONFIG_FILE, loadConfig, parseConfig } from '../files/index.ts';
import type { ProviderName } from '../model/config.ts';
import { FlagplanError } from '../model/problems.ts';
import { vendorNamed } from '../providers/index.ts';
import { tokenFor, withEndpoint } from '../engine/connect.ts';
import type { CommonOptions } from '../engine/options.ts';

export interface InitOptions extends CommonOptions {
  readonly provider: ProviderName;
  readonly project: string;
  /** By default the project's own or, without a token, staging and production. */
  readonly environments?: readonly string[];
  /** Also write the GitHub workflows. */
  readonly workflows?: boolean;
  /** Where the Action is hosted, as `uses:` names it. */
  readonly action?: string;
}

export interface Initialised {
  /** Relative to the folder. A file that exists is kept as it is. */
  readonly written: readonly string[];
  readonly kept: readonly string[];
  readonly environments: readonly string[];
  /** Set when there was no token to ask the vendor with, so that the environments are a guess. */
  readonly missingToken?: string;
  /** About the YAML files around the folder. */
  readonly warnings: readonly string[];
}

/** Starts a folder. */
export async function init(options: InitOptions): Promise<Initialised> {
  const dir = resolve(options.dir ?? '.');
  const existing = existsSync(join(dir, CONFIG_FILE)) ? await loadConfig(dir) : undefined;
  if (
    existing &&
    !(options.workflows && existing.provider === options.provider && existing.project === options.project)
  ) {
    throw new FlagplanError(
      `${CONFIG_FILE} exists already, for project "${existing.project}". Edit it, or choose another --dir.`,
    );
  }
  const { environments, missingToken } = existing
    ? { environments: existing.environments, missingToken: undefined }
    : await environmentsFor(options);
  const config = existing ?? parseConfig(Buffer.from(configText(options, environments)));

  await mkdir(dir, { recursive: true });
  const narrowing = existing ? undefined : await narrowingFor(dir, config);
  const text = configText(options, environments, narrowing?.include);
  const files = [
    { path: join(dir, CONFIG_FILE), text },
    ...(options.workflows ? await workflowsFor(dir, config, options.action) : []),
  ];
  const [written, kept]: [string[], string[]] = [[], []];
  for (const { path, text } of files) {
    const exists = existsSync(path);
    (exists ? kept : written).push(relative(dir, path));
    if (exists) continue;
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text, { flag: 'wx' });
  }
  const warnings = [narrowing && narrowingWarning(narrowing), await nestingWarning(dir)].flatMap((each) => each ?? []);
  return { written, kept, environments, missingToken, warnings };
}

async function environmentsFor(options: InitOptions): Promise<Pick<Initialised, 'environments' | 'missingToken'>> {
  if (options.environments?.length) return { environments: options.environments };
  const vendor = await vendorNamed(options.provider);
  if (!tokenFor(vendor, options))
    return { environments: ['staging', 'production'], missingToken: vendor.tokenVariable };

  const approvals = { notify: { members: [], teams: [] }, bypass: false };
  const config = { provider: options.provider, project: options.project, environments: [], approvals };
  return withEndpoint(config, options, 'read', async ({ connect }) => {
    const provider = await connect(Promise.resolve([]));
    return { environments: (await provider.environments()).map(({ key }) => key) };
  });
}
