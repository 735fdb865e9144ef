import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { growthBook } from '../sandbox/growthbook/api.ts';
import { createMatcher } from './growthbook-recordings-matcher.ts';
import { readRecordings } from './support/reference-files.ts';

const recordings = readRecordings('api/growthbook-recordings.jsonl', 'reconciler');

const at = (line: number) => recordings[line - 1];
const lines = (first: number, last: number) => recordings.slice(first - 1, last);

/** Recorded, but not implemented. The sandbox must answer these with an error. */
const LEFT_OUT = {
  'GET and POST /v1/features/{id}': /^\/api\/v1\/features\//,
  'GET /v2/features/{id}/revisions/{version}/diff': /\/diff$/,
  'POST /v1/releases/publish-revisions': /\/releases\//,
};

/** The recordings hold no request headers; their notes say where these differed. */
const HEADERS: Record<number, Record<string, string>> = {
  3: {},
  4: { authorization: 'secret' },
  5: { authorization: 'Bearer invalid' },
  9: { authorization: `Basic ${btoa('secret:')}` },
  90: { authorization: 'Bearer secret', 'if-match': 'W/"wrong"' },
};

/** A new organisation without a licence, as it was recorded. */
async function organization(members: unknown[], limit: number) {
  const { sandbox, admin } = await growthBook({
    licence: 'free',
    rateLimit: { limit, windowMs: 3_600_000 },
    seed: { project: at(9).response.projects[0], environments: at(13).response.environments, members },
  });
  const matcher = createMatcher();
  // The recordings hide an SDK connection's keys.
  let clientKey = 'REDACTED';

  async function replay({ line, method, path, body, status, response, headers = {} }: any) {
    sandbox.clock.advance(1000);
    const sentAt = sandbox.clock.now();
    const reply = await fetch(sandbox.url + matcher.translate(path).replace('REDACTED', clientKey), {
      method,
      headers: { 'content-type': 'application/json', ...(HEADERS[line] ?? { authorization: 'Bearer secret' }) },
      body: body === null ? undefined : matcher.translate(typeof body === 'string' ? body : JSON.stringify(body)),
    });
    const text = await reply.text();
    clientKey = JSON.parse(text).sdkConnection?.key ?? clientKey;
    const actualBody = JSON.parse(text.replaceAll(clientKey, 'REDACTED'), (name, value) =>
      ['encryptionKey', 'proxySigningKey'].includes(name) ? 'REDACTED' : value,
    );
    if (Object.values(LEFT_OUT).some((pattern) => pattern.test(path))) {
      expect.soft(reply.status, `line ${line}`).toBe(404);
      return 'left out';
    }

    // A read, and the base of a new draft, may be the first to show the time of an earlier write.
    const notBefore = method === 'GET' || path.includes('/new/') ? 0 : sentAt;
    const expectedBody = matcher.expectedBody(response, actualBody, notBefore);
    // An entity tag hashes the body, so it can agree only where that holds no generated id.
    const names = ['content-type', 'ratelimit-limit', 'ratelimit-remaining', ...(response.feature ? [] : ['etag'])];
    const pick = (read: (name: string) => unknown) => (headers.etag ? names.map((name) => read(name) ?? null) : []);
    const actual = { status: reply.status, body: actualBody, headers: pick((name) => reply.headers.get(name)) };
    const expected = { status, body: expectedBody, headers: pick((name) => headers[name]) };
    expect.soft(actual, `line ${line}: ${method} ${path}`).toEqual(expected);
    return isDeepStrictEqual(actual, expected) ? 'agrees' : 'differs';
  }

  /** Groups are listed by id, and the sandbox's ids sort differently. */
  function withGroupsInSandboxOrder(exchange: any) {
    if (!exchange.path.startsWith('/api/v1/saved-groups?')) return exchange;
    const savedGroups = exchange.response.savedGroups.toSorted((a: any, b: any) =>
      matcher.translate(a.id).localeCompare(matcher.translate(b.id), 'en'),
    );
    return { ...exchange, response: { ...exchange.response, savedGroups } };
  }

  return {
    admin,
    async replay(exchanges: any[]) {
      const outcomes: string[] = [];
      for (const exchange of exchanges) outcomes.push(await replay(withGroupsInSandboxOrder(exchange)));
      return outcomes;
    },
  };
}

test('the sandbox answers as a real GrowthBook 5.0.1 did', async () => {
  // The second member joined through the web app, between lines 239 and 240.
  const beforeJoining = await organization(at(239).response.members, 1000);
  const story = await organization(at(240).response.members, 1000);
  const limited = await organization([], 60);

  const outcomes = [
    ...(await story.replay([...lines(1, 238), ...lines(240, 266)])),
    ...(await beforeJoining.replay([at(239)])),
    ...(await limited.replay([at(267)])),
  ];
  // What was sent between lines 267 and 268.
  await limited.admin('GET', '/v1/version', undefined, { 'if-none-match': at(267).headers.etag });
  for (let count = 0; count < 57; count += 1) await limited.admin('GET', '/v2/features/missing');
  outcomes.push(...(await limited.replay(lines(268, 270))));

  const count = (outcome: string) => outcomes.filter((each) => each === outcome).length;
  console.log(
    [
      `${count('agrees')} of ${recordings.length} recorded exchanges agree, ${count('differs')} differ.`,
      `${count('left out')} are on routes left out:`,
      ...Object.keys(LEFT_OUT).map((route) => `  ${route}`),
    ].join('\n'),
  );
  expect(count('agrees') + count('left out')).toBe(recordings.length);
});
