import { createClock } from './core/clock.ts';
import { serve, type Sandbox, type ServerOptions } from './core/server.ts';
import type { GrowthBookOptions } from './growthbook/index.ts';
import type { LaunchDarklyOptions } from './launchdarkly/options.ts';

export type { Fault, Interceptor } from './core/faults.ts';
export type { Exchange, Sandbox } from './core/server.ts';
export type { SandboxRequest } from './core/vendor.ts';

export interface SandboxOptions extends ServerOptions, LaunchDarklyOptions, GrowthBookOptions {
  provider: 'launchdarkly' | 'growthbook';
}

/** Starts a stateful stand-in for a vendor's API on loopback. */
export async function startSandbox(options: SandboxOptions): Promise<Sandbox> {
  const clock = createClock();
  const createVendor =
    options.provider === 'launchdarkly'
      ? (await import('./launchdarkly/index.ts')).createLaunchDarkly
      : (await import('./growthbook/index.ts')).createGrowthBook;
  return serve(createVendor(options, clock), clock, options);
}

/** The seed of a small, realistic project. */
export async function sampleSeed(provider: SandboxOptions['provider'], now = Date.now()): Promise<object> {
  return provider === 'launchdarkly'
    ? (await import('./launchdarkly/sample.ts')).launchDarklySample(now)
    : (await import('./growthbook/sample.ts')).growthBookSample(now);
}
