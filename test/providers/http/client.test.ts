import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { type Dialect, originOf, path, readPages } from '../../../src/providers/http/index.ts';
import { HttpClient, type HttpOptions } from '../../../src/providers/http/client.ts';

const TOKEN = 'secret-token-123';
const THING = path`/things/${'a'}`;
const PUT = { method: 'PUT', path: THING, body: {} } as const;

const dialect: Dialect = {
  title: 'Acme',
  tokenVariable: 'ACME_TOKEN',
  headers: (token) => ({ authorization: token }),
  limits: ({ left, reset }) =>
    left ? [{ scope: 'route', remaining: Number(left), reset: { inMs: Number(reset) } }] : [],
  secrets: /sdk-\w+/g,
};

type Answer = (response: ServerResponse, request: IncomingMessage) => void;

const json =
  (status: number, body: unknown = {}, headers = {}): Answer =>
  (response) =>
    void response.writeHead(status, headers).end(JSON.stringify(body));
const ok = json(200, { ok: true });
const FAULTS: Record<string, Answer> = {
  'a 503': json(503),
  'a stall': () => undefined,
  'a dropped connection': (response) => void response.destroy(),
  'a cut body': (response) =>
    void response.writeHead(200, { 'content-length': 99 }).write('{"ok"', () => response.destroy()),
  'an HTML page': (response) => void response.end('<html>'),
};

/** A server that gives these answers in turn, and the last one from then on. */
async function serving(answers: Answer[], options: Partial<HttpOptions> = {}) {
  const seen: IncomingMessage[] = [];
  const server = createServer((request, response) => {
    (answers[seen.push(request) - 1] ?? answers.at(-1)!)(response, request);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${(server.address() as any).port}`;
  const http = new HttpClient(dialect, { origin, token: TOKEN, access: 'write', timeoutMs: 1000, ...options });
  onTestFinished(async () => {
    await http.close();
    server.close().closeAllConnections();
  });
  return { http, seen, server, origin };
}

describe.each(Object.entries(FAULTS))('after %s', (_, fault) => {
  test('a read is sent again', async () => {
    const { http } = await serving([fault, ok]);
    expect(await http.get(THING)).toEqual({ ok: true });
  });

  test('a write is not, and its outcome is unknown', async () => {
    const { http, seen } = await serving([fault, ok]);
    await expect(http.write(PUT)).rejects.toMatchObject({ failure: 'unknown' });
    expect(seen).toHaveLength(1);
  });
});

describe('rate limits', () => {
  test('a write that got a 429 is sent again, unless it must abort if delayed', async () => {
    const { http, seen } = await serving([json(429), json(429, {}, { 'retry-after': '0.01' }), ok]);
    await expect(http.write(PUT, { abortIfDelayed: true })).rejects.toMatchObject({ failure: 'stale' });
    expect(await http.write(PUT)).toEqual({ ok: true });
    expect(seen).toHaveLength(3);
  });

  test('a used-up route holds back its own requests and no others', async () => {
    const onWait = vi.fn();
    const stopping = new AbortController();
    const { http, seen } = await serving([json(200, {}, { left: 0, reset: 60_000 }), ok], {
      onWait,
      signal: stopping.signal,
    });
    await http.get(THING);
    const held = http.get(path`/things/${'b'}`);
    await http.get(path`/others`);
    expect(onWait).toHaveBeenCalledOnce();
    stopping.abort();
    await expect(held).rejects.toThrow('The run was interrupted.');
    expect(seen.map(({ url }) => url)).toEqual(['/things/a', '/others']);
  });

  test.each([
    [{}, /keeps answering/],
    [{ 'retry-after': '3600' }, /used up for 60 minutes/],
  ])('waiting has an end (%o)', async (headers, message) => {
    const { http } = await serving([json(429, {}, headers)], { timeoutMs: 500 });
    await expect(http.get(THING)).rejects.toThrow(message);
  });
});

test("only the vendor's own 404 is an absence", async () => {
  const { http } = await serving([json(404), (response) => void response.writeHead(404).end('<html>')]);
  expect(await http.find(THING)).toBeUndefined();
  await expect(http.find(THING)).rejects.toThrow(/check FLAGPLAN_BASE_URL/);
});

test('a client for reading cannot write', async () => {
  const { http, seen } = await serving([ok], { access: 'read' });
  await expect(http.write(PUT)).rejects.toThrow(/read-only/);
  expect(seen).toEqual([]);
});

test('an interruption lets the write under way finish, and starts no other', async () => {
  const stopping = new AbortController();
  const { http, seen } = await serving([(...args) => (stopping.abort(), ok(...args))], { signal: stopping.signal });
  const outcomes = await Promise.allSettled([http.write(PUT), http.write(PUT)]);
  expect(outcomes).toMatchObject([{ value: { ok: true } }, { reason: { failure: 'refused' } }]);
  expect(seen).toHaveLength(1);
});

test('follows a redirect within the origin, and no other', async () => {
  const elsewhere = await serving([ok]);
  const { http } = await serving([
    json(302, {}, { location: '/moved' }),
    ok,
    json(302, {}, { location: elsewhere.origin }),
  ]);
  expect(await http.get(THING)).toEqual({ ok: true });
  await expect(http.get(THING)).rejects.toThrow(/redirect to .* not followed/);
  expect(elsewhere.seen).toEqual([]);
});

test('reads gzip, and takes the time from the reply', async () => {
  const headers = { 'content-encoding': 'gzip', date: 'Mon, 01 Jan 2001 00:00:00 GMT' };
  const { http } = await serving([(response) => void response.writeHead(200, headers).end(gzipSync('[1]'))]);
  expect(await http.get(THING)).toEqual([1]);
  expect(new Date(http.now()).getUTCFullYear()).toBe(2001);
});

test('no error shows a secret', async () => {
  const { http } = await serving([json(400, { message: `${TOKEN} cannot use sdk-abc.` })]);
  await expect(http.get(THING)).rejects.toThrow('Acme refused GET /things/a: *** cannot use ***.');
});

test('a missing token, a garbled one and a host that is down get a sentence each', async () => {
  const { http, server, origin } = await serving([ok]);
  const connect = (token: string) => () => new HttpClient(dialect, { origin, token, access: 'read' });
  expect(connect(' ')).toThrow('Set ACME_TOKEN');
  expect(connect('one\ntwo')).toThrow('copy the token again');
  await once(server.close(), 'close');
  await expect(http.write(PUT)).rejects.toMatchObject({
    failure: 'refused',
    message: `Cannot reach Acme at ${origin}: the connection was refused.`,
  });
});

test('goes through the proxy, but never for loopback', async () => {
  const proxy = await serving([ok]);
  const tunnels: unknown[] = [];
  proxy.server.on('connect', ({ url }, socket) => (tunnels.push(url), socket.end('HTTP/1.1 403 Forbidden\r\n\r\n')));
  for (const name of ['http_proxy', 'https_proxy']) vi.stubEnv(name, proxy.origin);
  vi.stubEnv('no_proxy', '');
  onTestFinished(() => void vi.unstubAllEnvs());

  const direct = await serving([ok]);
  await direct.http.get(THING);
  expect([...tunnels, ...proxy.seen]).toEqual([]);
  // The same server, spelled in a way that does not count as loopback.
  const { http } = await serving([], { origin: direct.origin.replace('127.0.0.1', '[::ffff:7f00:1]') });
  await expect(http.get(THING)).rejects.toThrow(/^Cannot reach Acme/);
  expect(tunnels[0]).toContain('::ffff:7f00:1');
});

test('a key stays one segment of a path', () => {
  expect(path`/things/${'a/../b?c'}`.text).toBe('/things/a%2F..%2Fb%3Fc');
  expect(() => path`/things/${'..'}`).toThrow('cannot be a key');
});

test.each([
  ['with a total', 10, true],
  ['without one', 10, false],
  ['smaller than was asked for', 4, true],
])('reads every item of pages %s', async (_, served, counted) => {
  const all = Array.from({ length: 30 }, (_, index) => `${index}`);
  const read = async (offset: number) => ({
    items: all.slice(offset, offset + served),
    total: counted ? 30 : undefined,
  });
  expect(await readPages({ size: 10, read, keyOf: String })).toEqual(all);
});

describe('a base URL', () => {
  test.each([
    ['https://app.eu.launchdarkly.com/', 'https://app.eu.launchdarkly.com'],
    [' https://APP.launchdarkly.us/api/v2/ ', 'https://app.launchdarkly.us'],
    ['http://localhost:3100/api', 'http://localhost:3100'],
    ['http://[::1]:1', 'http://[::1]:1'],
  ])('%s is %s', (text, origin) => expect(originOf(text)).toBe(origin));

  test.each([
    ['app.launchdarkly.com', /must start with https/],
    ['https://me:secret@example.com', /must not hold a user name or a password\. Use https:\/\/example\.com\.$/],
    ['https://example.com/flags', /no path or query/],
    ['http://127.0.0.1.example.com', /FLAGPLAN_ALLOW_HTTP/],
  ])('%s is refused', (text, message) => expect(() => originOf(text)).toThrow(message));

  test('may be plain http by choice', () =>
    expect(originOf('http://flags.example.com', { allowHttp: true })).toBe('http://flags.example.com'));
});

describe('an integer too long for a number', () => {
  const echo: Answer = (response, request) => void text(request).then((sent) => response.end(JSON.stringify({ sent })));

  test('is written back with the digits that were read', async () => {
    const stored = '{"id": 1234567890123456789, "text": "1234567890123456800", "limit": 5}';
    const { http } = await serving([(response) => void response.end(stored), echo]);
    const body = { ...(await http.get<object>(THING)), limit: 6 };
    expect(await http.write({ ...PUT, body })).toEqual({
      sent: '{"id":1234567890123456789,"text":"1234567890123456800","limit":6}',
    });
  });

  test('is not written if several that were read look the same', async () => {
    const { http, seen } = await serving([
      (response) => void response.end('[1234567890123456789,1234567890123456788]'),
    ]);
    await expect(http.write({ ...PUT, body: await http.get(THING) })).rejects.toThrow('too long for a number');
    expect(seen).toHaveLength(1);
  });
});
