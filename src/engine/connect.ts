import { closest } from 'fastest-levenshtein';
import type { Config } from '../model/config.ts';
import { FlagplanError, InvalidFilesError } from '../model/problems.ts';
import type { Environment, Resource } from '../model/resource.ts';
import { originOf } from '../providers/http/origin.ts';
import type { Connection, Provider, Vendor } from '../providers/provider.ts';
import type { CommonOptions } from './options.ts';

interface Target {
  readonly vendor: Vendor;
  readonly options: CommonOptions;
}

// Hosts and credentials never come from the files, where a pull request could redirect the token.

export function originFor({ vendor, options }: Target): string {
  const env = options.env ?? process.env;
  const url = options.baseUrl?.trim() || env.FLAGPLAN_BASE_URL?.trim() || vendor.defaultOrigin;
  return originOf(url, { allowHttp: /^(1|true)$/i.test(env.FLAGPLAN_ALLOW_HTTP ?? '') });
}

export function tokenFor({ vendor, options }: Target): string | undefined {
  return options.token?.trim() || (options.env ?? process.env)[vendor.tokenVariable]?.trim() || undefined;
}

export async function connect(
  target: Target & { readonly config: Pick<Config, 'project' | 'environments' | 'approvals'> },
  access: Connection['access'],
  hints: Promise<readonly Resource[]> = Promise.resolve([]),
): Promise<Provider> {
  const { vendor, options, config } = target;
  const token = tokenFor(target);
  if (token === undefined) {
    throw new FlagplanError(`There is no token for ${vendor.title}. Set ${vendor.tokenVariable} to an API token.`);
  }
  const { project, environments, approvals } = config;
  return vendor.connect({
    origin: originFor(target),
    token,
    access,
    project,
    environments,
    approvals,
    hints,
    signal: options.signal,
    timeoutMs: options.timeoutMs ?? timeoutFrom(options.env ?? process.env),
    onProgress: (progress) => options.onProgress?.({ type: 'progress', ...progress }),
    onWait: (milliseconds) => options.onProgress?.({ type: 'rate-limit', milliseconds }),
  });
}

function timeoutFrom({ FLAGPLAN_TIMEOUT_MS: text }: Readonly<Record<string, string | undefined>>): number | undefined {
  if (!text) return undefined;
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new FlagplanError('FLAGPLAN_TIMEOUT_MS must be a whole number of milliseconds, such as 30000.');
}

/** All of the project's environments, once each one that the config names is known to be among them. */
export async function checkedEnvironments(provider: Provider, config: Config): Promise<Environment[]> {
  const environments = await provider.environments();
  const keys = environments.map(({ key }) => key);
  const diagnostics = [...config.environments.entries()]
    .filter(([, key]) => !keys.includes(key))
    .map(([index, key]) => ({
      severity: 'error' as const,
      message: `Project "${config.project}" has no environment "${key}".`,
      hint: keys.length > 0 ? `Did you mean "${closest(key, keys)}"? It has: ${keys.join(', ')}.` : undefined,
      place: config.locate(['environments', index]),
    }));
  if (diagnostics.length > 0) throw new InvalidFilesError(diagnostics);
  return environments;
}
