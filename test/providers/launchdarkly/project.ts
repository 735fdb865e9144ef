import { once } from 'node:events';

export const DAY = 86_400_000;

/** The file of the boolean flag `checkout`, with these fields in production. */
export function checkout(production: object) {
  return { 'checkout.yaml': { kind: 'Flag', key: 'checkout', environments: { production } } };
}

export function rule(country: string) {
  return { when: [{ attribute: 'country', in: [country] }], serve: true };
}

export async function production(project: any) {
  return (await project.flag('checkout')).environments.production;
}

/** Runs an apply, and kills it at its write of this number, which is `stored` or not. */
export async function dieAtWrite(project: any, number: number, { stored = false } = {}) {
  const child = project.spawn(['apply', '--yes']);
  const closed = once(child, 'close');
  let writes = 0;
  await new Promise((resolve) =>
    project.sandbox.intercept(async ({ method }) => {
      if (method === 'GET' || ++writes < number) return undefined;
      child.kill('SIGKILL');
      await closed;
      setImmediate(resolve);
      return { kind: stored ? 'lost-reply' : 'lost-request' };
    }),
  );
  project.sandbox.intercept(undefined);
}
