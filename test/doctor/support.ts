import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { doctor } from '../../src/commands/doctor.ts';

/**
 * A vendor that answers otherwise than the sandbox. `handle` gets each request and a function that sends one on, and
 * may change either side. It returns a reply, or nothing to leave the request alone.
 */
export async function behindProxy(project, handle) {
  const server = createServer(async (incoming, outgoing) => {
    const sent = await text(incoming);
    const { host, connection, 'content-length': length, ...headers } = incoming.headers as any;
    const request = { method: incoming.method, path: incoming.url, body: sent ? JSON.parse(sent) : undefined };
    async function forward(changes = {}) {
      const { method, path, body } = { ...request, ...changes };
      const reply = await fetch(project.sandbox.url + path, { method, headers, body: JSON.stringify(body) });
      const said = await reply.text();
      return { status: reply.status, body: said ? JSON.parse(said.replaceAll(project.sandbox.url, url)) : undefined };
    }
    const { status, body } = (await handle(request, forward)) ?? (await forward());
    outgoing.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${(server.address() as any).port}`;
  return url;
}

/** The findings by check. */
export async function examine(project, options = {}) {
  const { findings } = await doctor({ ...project.options, ...options });
  return Object.fromEntries(
    findings.map(({ check, status, saw, means }) => [check, { status, saw: saw.text, means: means.text }]),
  );
}

export const WRITE = { write: true, environment: 'staging' };

/** The checks that found something wrong, or were not tried. */
export function troubles(findings) {
  return Object.fromEntries(
    Object.entries<any>(findings).flatMap(([check, { status }]) =>
      ['passed', 'noted'].includes(status) ? [] : [[check, status]],
    ),
  );
}

/** The keys of every flag and segment at the vendor, archived ones too. */
export async function keysAt(project) {
  if (project.provider === 'growthbook') {
    const [{ features }, { savedGroups }] = [
      await project.ui('GET', '/v2/features?archived=true&limit=100'),
      await project.ui('GET', '/v1/saved-groups?limit=100'),
    ];
    return [...features.map(({ id }) => id), ...savedGroups.map(({ name }) => name)];
  }
  const lists = [
    '/flags/demo?limit=100',
    '/flags/demo?limit=100&filter=state:archived',
    '/segments/demo/staging',
    '/segments/demo/production',
  ];
  return (await Promise.all(lists.map((path) => project.ui('GET', path)))).flatMap(({ items }) =>
    items.map(({ key }) => key),
  );
}
