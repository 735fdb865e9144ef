// A vendor's sandbox. flagplan reaches it over HTTP. People and the oracle call it in process, which costs less and
// lets the oracle see the state that each single write leaves.
import { serve } from '../../../src/sandbox/core/server.ts';
import { createGrowthBook } from '../../../src/sandbox/growthbook/index.ts';
import { createLaunchDarkly } from '../../../src/sandbox/launchdarkly/index.ts';
import type { Part, Provider, State, Value } from '../project.ts';
import { growthBook } from './growthbook.ts';
import { launchDarkly } from './launchdarkly.ts';

/** By a flag's unit, the value that the vendor's SDK serves to each of `CONTEXTS`. Null is the fallback in code. */
export type Served = Record<string, unknown[]>;

export interface Observation {
  readonly live: State;
  readonly served: () => Promise<Served>;
}

export type Send = (method: string, path: string, body?: unknown, token?: string) => any;

/** What people can do and see in a vendor's UI. */
export interface Ui {
  set(part: Part, value: Value): void;
  observe(): Observation;
  /** The open approval requests. */
  requests(): { canApply: boolean; approve(): void; apply(): void }[];
}

/** The vendor turned a person's request down, as it does for a draft that has gone stale. */
export class Refused extends Error {}

const WRITE_MS = 100;

export async function startVendor(provider: Provider, approvals: boolean, clock) {
  const [create, { seed, headers, createUi }] =
    provider === 'launchdarkly' ? [createLaunchDarkly, launchDarkly] : [createGrowthBook, growthBook];
  const vendor = create({ seed, approvals: approvals ? ['production'] : [] }, clock);

  const handle = (request) => {
    if (request.method !== 'GET') clock.advance(WRITE_MS);
    return vendor.handle(request);
  };
  const send: Send = (method, path, body, token) => {
    const { pathname, searchParams: query } = new URL(path, 'http://sandbox');
    const sent = body && JSON.parse(JSON.stringify(body));
    const reply = handle({ method, path, pathname, query, body: sent, ...headers(token, body) });
    if (reply.status >= 400) throw new Refused(`${method} ${path}: ${JSON.stringify(reply.body)}`);
    return JSON.parse(JSON.stringify(reply.body ?? null));
  };

  let onWrite: (() => void) | undefined;
  const handleAndTell = (request) => {
    const reply = handle(request);
    if (request.method !== 'GET') onWrite?.();
    return reply;
  };
  const server = await serve({ ...vendor, handle: handleAndTell }, clock, { log: 'nothing' });
  return {
    ...server,
    ui: createUi(send, approvals),
    afterEachWrite: (listener?: () => void) => void (onWrite = listener),
  };
}

export type Sandbox = Awaited<ReturnType<typeof startVendor>>;
