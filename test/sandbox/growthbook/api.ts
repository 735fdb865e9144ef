import { isDeepStrictEqual } from 'node:util';
import { onTestFinished } from 'vitest';
import { startSandbox, type Sandbox, type SandboxOptions } from '../../../src/sandbox/index.ts';

/** A GrowthBook sandbox that lasts for one test. `as(token)` sends requests, with paths below `/api`. */
export async function growthBook(options: Omit<SandboxOptions, 'provider'> = {}) {
  const sandbox = await startSandbox({ provider: 'growthbook', ...options });
  onTestFinished(() => sandbox.close());

  const as =
    (token: string) =>
    async (method: string, path: string, body?: unknown, headers: Record<string, string> = {}) => {
      const response = await fetch(`${sandbox.url}/api${path}`, {
        method,
        headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json', ...headers },
        body: JSON.stringify(body),
      });
      const text = await response.text();
      return { status: response.status, headers: response.headers, body: text ? JSON.parse(text) : undefined };
    };
  const admin = as('secret');
  const feature = async (id: string) => (await admin('GET', `/v2/features/${id}`)).body.feature;
  return { sandbox, as, admin, engineer: as('engineer'), feature };
}

export const force = (id: string, fields: object = {}) => ({ id, type: 'force', value: 'true', ...fields });

/** A boolean feature for a seed, on in both environments. */
export const flag = (id: string, fields: object = {}) => ({
  id,
  valueType: 'boolean',
  defaultValue: 'false',
  environments: { staging: { enabled: true }, production: { enabled: true } },
  ...fields,
});

/** Holds back the requests that have these bodies until all have arrived, and then lets them go in this order. */
export function holdTogether(sandbox: Sandbox, bodies: object[]) {
  const releases = new Map<number, () => void>();
  sandbox.intercept(async ({ body }) => {
    const place = bodies.findIndex((each) => isDeepStrictEqual(each, body));
    const released = new Promise<void>((resolve) => releases.set(place, resolve));
    if (releases.size === bodies.length) {
      sandbox.intercept(undefined);
      for (const index of bodies.keys()) releases.get(index)!();
    }
    await released;
  });
}
