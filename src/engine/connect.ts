// Hosts and tokens come from options and environment variables. They never come from the files, where a pull request
// could send the token to a host of its own.
import { addressOf } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { once } from '../model/memo.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Environment, Resource } from '../model/resource.ts';
import { SECRET_PREFIX } from '../model/secret.ts';
import { originOf } from '../providers/http/origin.ts';
import { vendorNamed } from '../providers/index.ts';
import type { Connection, Provider, Vendor } from '../providers/provider.ts';
import { Urgency } from '../providers/urgency.ts';
import { checkedEnvironments } from './containers.ts';
import type { CommonOptions } from './options.ts';
import { loadRoster } from './roster.ts';

/** Where a run reaches its vendor. Nothing is sent until `connect` is called. */
export interface Endpoint {
  readonly vendor: Vendor;
  readonly origin: string;
  /** By default the roster has the hints for its documents, and loads the folder's ledger if a kind needs it. */
  readonly connect: (hints: Connection['hints'], roster?: Connection['roster']) => Promise<Provider>;
  readonly urgency: Urgency;
  /** Resolves once the connection has spent a few seconds waiting for reads. It may never. */
  readonly slowReads: Promise<void>;
  /** Resolves `slowReads`, for a slow read that is not the vendor's. */
  readonly onSlowReads: () => void;
}

export type EndpointOptions = CommonOptions & Pick<Connection, 'onlyScratch'>;

/** Runs `work`, and then closes the connection if it opened one. */
export async function withEndpoint<T>(
  { provider, project, environments, approvals }: Pick<Config, 'provider' | 'project' | 'environments' | 'approvals'>,
  options: EndpointOptions,
  access: Connection['access'],
  work: (endpoint: Endpoint) => Promise<T>,
): Promise<T> {
  const vendor = await vendorNamed(provider);
  const origin = originFor(vendor, options);
  const urgency = new Urgency();
  let onSlowReads = (): void => undefined;
  const slowReads = new Promise<void>((resolve) => (onSlowReads = resolve));
  const open: Endpoint['connect'] = async (hints, roster = once(() => loadRoster(hints, options.dir, origin))) => {
    const token = tokenFor(vendor, options);
    if (token === undefined) {
      throw new FlagplanError(`There is no token for ${vendor.title}. Set ${vendor.tokenVariable} to an API token.`);
    }
    return vendor.connect({
      ...{ origin, token, access, project, environments, approvals, hints, roster, urgency, onSlowReads },
      secretIn: (variable) => (access === 'write' ? secretIn(variable, options) : undefined),
      signal: options.signal,
      onlyScratch: options.onlyScratch,
      timeoutMs: options.timeoutMs ?? timeoutFrom(options),
      onProgress: (progress) => options.onProgress?.({ type: 'progress', ...progress }),
      onWait: (milliseconds) => options.onProgress?.({ type: 'rate-limit', milliseconds }),
    });
  };

  let connecting: Promise<Provider> | undefined;
  try {
    return await work({
      vendor,
      origin,
      urgency,
      slowReads,
      onSlowReads,
      connect: (...args) => (connecting ??= open(...args)),
    });
  } finally {
    await (await connecting?.catch(() => undefined))?.close();
  }
}

/** Runs `work` on a read-only connection, for a command that reads the vendor and makes no plan. */
export function withProvider<T>(
  config: Config,
  options: CommonOptions,
  hints: readonly Resource[],
  work: (provider: Provider, environments: readonly Environment[]) => Promise<T>,
): Promise<T> {
  return withEndpoint(config, options, 'read', async ({ connect }) => {
    const provider = await connect(Promise.resolve(hints));
    const isDeclared = (address: string): boolean => hints.some((hint) => addressOf(hint) === address);
    return work(provider, await checkedEnvironments(provider, config, isDeclared));
  });
}

export function originFor(vendor: Vendor, { baseUrl, env = process.env }: CommonOptions): string {
  const url = baseUrl?.trim() || env.FLAGPLAN_BASE_URL?.trim() || vendor.defaultOrigin;
  return originOf(url, { allowHttp: /^(1|true)$/i.test(env.FLAGPLAN_ALLOW_HTTP ?? '') });
}

/** True if there is a token for the vendor that a config names. */
export async function hasTokenFor({ provider }: Config, options: CommonOptions): Promise<boolean> {
  return tokenFor(await vendorNamed(provider), options) !== undefined;
}

export function tokenFor(vendor: Vendor, { token, env = process.env }: CommonOptions): string | undefined {
  return token?.trim() || env[vendor.tokenVariable]?.trim() || undefined;
}

/** A secret that was stored from a file often ends in a line feed, which is no part of it. */
function secretIn(variable: string, { env = process.env }: CommonOptions): string | undefined {
  return variable.startsWith(SECRET_PREFIX) ? env[variable]?.trim() : undefined;
}

function timeoutFrom({ env = process.env }: CommonOptions): number | undefined {
  const text = env.FLAGPLAN_TIMEOUT_MS;
  if (!text) return undefined;
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new FlagplanError('FLAGPLAN_TIMEOUT_MS must be a whole number of milliseconds, such as 30000.');
}
