import { expect, test } from 'vitest';
import type { Fault } from '../../../src/sandbox/index.ts';
import { COLOUR, colourFlag, keysOf, open, refused } from './support.ts';

test.each<[Fault, RegExp, string[]]>([
  [{ kind: 'error', status: 500 }, /500/, []],
  [{ kind: 'error', status: 504, stored: true }, /504/, ['new']],
  [{ kind: 'error', status: 403, body: { code: 'forbidden', message: 'No' } }, /403 forbidden: No/, []],
  [{ kind: 'lost-request' }, /fetch failed/, []],
  [{ kind: 'lost-reply' }, /fetch failed/, ['new']],
  [{ kind: 'cut-body' }, /terminated/, ['new']],
  [{ kind: 'not-json' }, /JSON/, []],
])('the fault %j fails a write with %s and leaves %j', async (fault, failure, stored) => {
  const { api, sandbox } = await open();
  sandbox.intercept(({ method }) => (method === 'POST' ? fault : undefined));
  await refused(api.post('/flags/demo', { key: 'new', name: 'New' }), failure);
  expect(keysOf(await api.get('/flags/demo'))).toEqual(stored);
  expect(sandbox.requests[0]).toMatchObject({ fault: fault.kind });
});

test('an injected 429 says when to try again, and every reply bears the date of the clock', async () => {
  const { api, sandbox } = await open();
  const newYear = Date.UTC(2040, 0, 1);
  sandbox.clock.set(newYear);
  sandbox.intercept(() => ({ kind: 'error', status: 429 }));
  const { headers } = await api.send('GET', '/projects');
  expect(Number(headers.get('x-ratelimit-reset'))).toBeGreaterThan(newYear);
  expect(headers.get('date')).toContain('01 Jan 2040');
});

test('a stalled request ends with the sandbox', async () => {
  const { api, sandbox } = await open();
  let stalled: Promise<void> | undefined;
  await new Promise<void>((arrived) => {
    sandbox.intercept(() => (arrived(), { kind: 'stall' }));
    stalled = refused(api.get('/projects'), /fetch failed/);
  });
  await sandbox.close();
  await stalled;
});

test('an interceptor can edit a flag between a read and a write', async () => {
  const { api, as, sandbox } = await open({ seed: { flags: [colourFlag()] } });
  sandbox.intercept(async ({ authorization }) => {
    if (authorization !== 'ui') await as('ui').instruct(COLOUR, { kind: 'addTags', values: ['first'] });
  });
  expect((await api.instruct(COLOUR, { kind: 'addTags', values: ['second'] })).tags).toEqual(['first', 'second']);
});

test('the log has no token, and can leave out the replies', async () => {
  const { api, sandbox } = await open({ log: 'no-reply-bodies' });
  await api.post('/flags/demo?x=1', { key: 'new', name: 'New' });
  const headers = expect.not.objectContaining({ authorization: 'api-key' });
  expect(sandbox.requests).toEqual([
    { method: 'POST', path: '/api/v2/flags/demo?x=1', headers, body: { key: 'new', name: 'New' }, status: 201 },
  ]);
});
