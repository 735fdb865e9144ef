// The built CLI shows and stores no secret, whatever the vendor and the remote answer.
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer, type IncomingMessage } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { files, flag } from '../../support/documents.ts';
import { createProject } from '../../support/project.ts';

const TOKEN = 'pipeline-7f3a9c1e5b';
const PASSWORD = 'hunter2-for-git';
const SDK_KEYS = {
  launchdarkly: 'sdk-0a1b2c3d-1111-4222-8333-444455556666',
  growthbook: 'sdk-Zk3vQ8mT1xYb7LcD',
};
const ANY_SECRET = new RegExp([TOKEN, PASSWORD, SDK_KEYS.growthbook, '(sdk|mob)-[\\da-f]{8}-'].join('|'));

/** A server on loopback that keeps the requests that it gets. */
async function serving(answer: (request: IncomingMessage) => Response | Promise<Response>) {
  const seen: IncomingMessage[] = [];
  const server = createServer(async (request, response) => {
    seen.push(request);
    const reply = await answer(request);
    response.writeHead(reply.status, Object.fromEntries(reply.headers)).end(await reply.text());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { seen, origin: `http://127.0.0.1:${(server.address() as any).port}` };
}

/** The sandbox's reply, with an SDK key added to the reply itself and to each resource in it. */
async function relayed(project, request: IncomingMessage): Promise<Response> {
  const { method, url } = request;
  const { 'content-length': length, ...headers } = request.headers;
  const sent = await buffer(request);
  const reply = await fetch(project.sandbox.url + url, {
    method,
    headers: headers as any,
    body: sent.length > 0 ? sent : undefined,
  });
  const text = await reply.text();
  if (text === '') return new Response(null, { status: reply.status });
  const body = JSON.parse(text, (name, value) =>
    (name === '' && !Array.isArray(value)) || value?.id || value?.key
      ? { ...value, clientKey: SDK_KEYS[project.provider] }
      : value,
  );
  return Response.json(body, { status: reply.status });
}

function textOfFiles(project): string[] {
  return readdirSync(project.dir, { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.(yaml|json)$/.test(name))
    .map((name) => project.read(name));
}

describe.each(['launchdarkly', 'growthbook'])('on %s', (provider) => {
  test('no output, file, plan or ledger holds a secret, and no error that quotes one', async () => {
    const project = await createProject({ provider, remote: true });
    project.token = TOKEN;
    project.commit({
      ...files(flag('new', { enabled: true })),
      '.imported/flagplan.yaml': project.read('flagplan.yaml'),
    });

    let refusing = true;
    const { origin } = await serving((request) =>
      refusing && request.method !== 'GET'
        ? Response.json({ message: `No: ${request.headers.authorization} and ${SDK_KEYS[provider]}` }, { status: 400 })
        : relayed(project, request),
    );
    const url = `${origin.replace('//', `//bot:${PASSWORD}@`)}/flags.git`;
    project.git('remote', 'set-url', 'origin', url);
    project.git('config', `url.${project.remote}.insteadOf`, url);
    const run = (...args: string[]) => project.cli(args, { FLAGPLAN_BASE_URL: origin });

    const [planned, refused] = await Promise.all([
      run('plan', '--format', 'markdown', '--out', 'plan.json'),
      run('apply', '--yes'),
    ]);
    refusing = false;
    const applied = await run('apply', '--yes');
    const runs = [
      planned,
      refused,
      applied,
      ...(await Promise.all([run('import', '--dir', '.imported'), run('drift')])),
    ];
    expect(runs.map(({ code }) => code)).toEqual([0, 1, 0, 0, 0]);
    expect(refused.stdout).toMatch(/No: (Bearer )?\*\*\* and \*\*\*/);
    const stored = [...textOfFiles(project), project.git('log', '-p', project.ledgerRef)];
    expect(stored.filter((text) => /\bnew\b/.test(text)).length).toBeGreaterThanOrEqual(4);
    for (const text of [...runs.flatMap(({ stdout, stderr }) => [stdout, stderr]), ...stored])
      expect(text).not.toMatch(ANY_SECRET);
  });

  test('a redirect of a read or of a write never carries the token to another host', async () => {
    const project = await createProject({ provider });
    project.token = TOKEN;
    project.commit(files(flag('new')));
    const elsewhere = await serving(() => Response.json({}));
    const redirect = ({ url }: IncomingMessage) => Response.redirect(`${elsewhere.origin}${url}#${TOKEN}`, 307);
    const always = await serving(redirect);
    const onWrites = await serving((request) =>
      request.method === 'GET' ? relayed(project, request) : redirect(request),
    );
    const runs = await Promise.all([
      project.cli(['plan'], { FLAGPLAN_BASE_URL: always.origin }),
      project.cli(['apply', '--yes'], { FLAGPLAN_BASE_URL: onWrites.origin }),
    ]);
    for (const { code, stdout, stderr } of runs) {
      expect([code, stdout + stderr]).toEqual([1, expect.stringContaining(`redirect to ${elsewhere.origin}`)]);
      expect(stdout + stderr).not.toMatch(ANY_SECRET);
    }
    expect(always.seen[0]!.headers.authorization).toContain(TOKEN);
    expect(elsewhere.seen).toEqual([]);
  });
});

test('a success that holds errors shows no secret either', async () => {
  const project = await createProject();
  project.token = TOKEN;
  const targets = [{ serve: true, keys: ['ana'], until: '2099-01-01' }];
  project.commit({ ...files(flag('new', { targets })), 'ops.yaml': { kind: 'Team', key: 'ops' } });
  const { origin } = await serving((request) =>
    request.method !== 'GET' && /expiring|teams/.test(request.url!)
      ? Response.json({ errors: [{ message: `No: ${TOKEN} and ${SDK_KEYS.launchdarkly}` }] })
      : relayed(project, request),
  );
  const { stdout, stderr } = await project.cli(['apply', '--yes'], { FLAGPLAN_BASE_URL: origin });
  expect(stdout.match(/No: \*\*\* and \*\*\*/g)).toHaveLength(2);
  expect(stdout + stderr).not.toMatch(ANY_SECRET);
});

test("the credentials in a remote's URL or in the base URL stay out of the error", async () => {
  const project = await createProject();
  const { origin } = await serving(
    () => new Response(`No access to ${url}`, { status: 403, headers: { 'content-type': 'text/plain' } }),
  );
  const url: string = origin.replace('//', `//bot:${PASSWORD}@`);
  const byBaseUrl = await project.cli(['plan'], { FLAGPLAN_BASE_URL: url });
  project.git('remote', 'add', 'origin', `${url}/flags.git`);
  const byRemote = await project.cli(['plan']);
  expect([byBaseUrl, byRemote]).toMatchObject([
    { code: 1, stderr: expect.stringContaining('user name or a password') },
    { code: 1, stderr: expect.stringContaining(`No access to ${origin}`) },
  ]);
  expect(JSON.stringify([byBaseUrl, byRemote])).not.toMatch(ANY_SECRET);
});
