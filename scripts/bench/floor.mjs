// The baselines: a bare script that sends the given requests one at a time, parses the replies, and waits for the
// rate limit's reset only when none of the allowance is left.
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

const VENDORS = {
  launchdarkly: {
    root: '/api/v2',
    headers: {
      authorization: 'floor',
      'ld-api-version': '20240415',
      'content-type': 'application/json; domain-model=launchdarkly.semanticpatch',
    },
    usedUpUntil: (headers) =>
      ['route', 'global'].some((scope) => headers[`x-ratelimit-${scope}-remaining`] === '0')
        ? Number(headers['x-ratelimit-reset'])
        : 0,
  },
  growthbook: {
    root: '/api',
    headers: { authorization: 'Bearer floor', 'content-type': 'application/json' },
    usedUpUntil: (headers) =>
      headers['ratelimit-remaining'] === '0' ? Date.now() + Number(headers['ratelimit-reset']) * 1000 : 0,
  },
};

const { provider, origin, requests } = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const { root, headers, usedUpUntil } = VENDORS[provider];

let resetAt = 0;
for (const { method = 'GET', path, body } of requests) {
  let status = 429;
  while (status === 429) {
    if (resetAt > Date.now()) await sleep(resetAt - Date.now());
    const response = await new Promise((resolve, reject) => {
      request(`${origin}${root}${path}`, { method, headers }, resolve).on('error', reject).end(JSON.stringify(body));
    });
    JSON.parse(await text(response));
    status = response.statusCode;
    resetAt = usedUpUntil(response.headers);
  }
  if (status !== 200) throw new Error(`${method} ${path} answered ${status}.`);
}
