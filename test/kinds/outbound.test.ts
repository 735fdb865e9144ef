import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { readDocuments } from '../../src/files/index.ts';
import { mayHoldCredential } from '../../src/kinds/addresses.ts';
import { configOf, NOW, planOf } from '../plan/states.ts';

const secret = (name, version = 1) => ({ env: `FLAGPLAN_SECRET_${name}`, version });
const hook = (more = {}) => ({ kind: 'Webhook', key: 'a', url: 'https://example.com/a', ...more });
const service = (type, config) => ({ kind: 'Integration', key: 'a', type, config });
const grafana = (more = {}) => service('grafana', { apiKey: secret('A'), endpointUrl: 'https://example.com', ...more });
const trigger = (more = {}) => ({
  kind: 'Trigger',
  key: 'a',
  flag: 'f',
  environment: 'staging',
  action: 'turn-off',
  ...more,
});
const connection = (more = {}) => ({
  kind: 'SdkConnection',
  key: 'a',
  language: 'go',
  environment: 'staging',
  ...more,
});
const attribute = (type) => ({ kind: 'Attribute', key: 'a', type });
const filter = (...effects) => ({
  statements: effects.map((effect) => ({ effect, actions: ['*'], resources: [`${effect}/*`] })),
});

const INTEGRATION = 'kind: Integration\nkey: a\ntype: datadog\n';

describe('a mistake is an error at its line, which quotes no secret', () => {
  test.each([
    ['a plain secret', hook({ secret: 'hunter2' }), 4, /not in the form/],
    ['a number as a secret', hook({ secret: 7_777_777 }), 4, /not in the form/],
    ['a secret as its variable', hook({ secret: { env: 'hunter2', version: 1 } }), 4, /not in the form/],
    ['a secret in braces', hook({ secret: { hunter2: null } }), 4, /not in the form/],
    ["the token's variable", hook({ secret: { env: 'LAUNCHDARKLY_ACCESS_TOKEN', version: 1 } }), 4, /FLAGPLAN_SECRET_/],
    ['no version', hook({ secret: { env: 'FLAGPLAN_SECRET_A' } }), 4, /version: 1/],
    ["Slack's URL", hook({ url: 'https://hooks.slack.com/services/hunter2' }), 3, /is a credential/],
    ['a password in a URL', hook({ url: 'https://bot:hunter2@example.com' }), 3, /is a credential/],
    ['a token in a query', hook({ url: 'https://example.com/h?a=1&api_token=hunter2' }), 3, /is a credential/],
    ['a misspelt key', service('datadog', { apiKye: 'hunter2' }), 5, /misspelling of apiKey/],
    ['a key with no space after its colon', `${INTEGRATION}config: {apiKey:hunter2}`, 4, /has its value in it/],
    ...['*hunter2', '!hunter2', '!hunter2!', '|hunter2'].map((key) => [
      `a key that YAML takes for a mark: ${key}`,
      `${INTEGRATION}config:\n  apiKey: ${key}`,
      5,
      /no anchor|not valid YAML/,
    ]),
    ['no URL', hook({ url: 'hunter2' }), 3, /not a URL/],
    ['a plain key', service('datadog', { apiKey: 'hunter2' }), 5, /is a secret/],
    ["a chat's URL", service('mattermost', { url: 'https://example.com/hunter2' }), 5, /is a secret/],
    ['a key that is a long number', `${INTEGRATION}config: { apiKey: 077777777777777777777777 }`, 4, /not in the form/],
    ['no URL at all', hook({ url: undefined }), 1, /"url" is missing/],
    ['a text as a config', service('datadog', 'hunter2'), 4, /not in the form/],
    [
      'another variable in a config',
      service('datadog', { note: { env: 'GITHUB_TOKEN', version: 1 } }),
      5,
      /FLAGPLAN_SECRET_/,
    ],
    ['a secret inside a setting', service('datadog', { note: [secret('A')] }), 5, /whole setting/],
    ['an unlisted environment', trigger({ environment: 'stagin' }), 4, /Did you mean "staging"/],
  ])('%s', async (_, document, line, words) => {
    const tree = { read: async () => Buffer.from(typeof document === 'string' ? document : stringify(document)) };
    const { diagnostics } = await readDocuments(tree, ['a.yaml'], configOf(), NOW);
    expect(diagnostics).toMatchObject([{ severity: 'error', place: { line: expect.toBeOneOf([line, line + 1]) } }]);
    expect(JSON.stringify(diagnostics).replaceAll('\\"', '"')).toMatch(words);
    expect(JSON.stringify(diagnostics)).not.toMatch(/hunter2|7777777/);
  });
});

test.each([
  ['https://hooks.example.com/flags', false],
  ['http://10.0.0.12:8080/api/v2/launch-darkly/events/', false],
  ['https://example.com/hook?token=abc', true],
  ['https://example.com/hook#abc', true],
  ['https://bot:pass@example.com/', true],
  ['https://example.com/hooks/Xk29fLq0', true],
  ['https://example.com/hooks/9f86d081884c7d65', true],
  ['https://example.com/hooks/abcdefghijklmnopqrstuvwx', true],
  ['https://example.com/12345/abcd-12-ab-34-cdef', true],
  ['https://eo1x2y3z4.m.pipedream.net', true],
  ['https://hooks.zapier.com/hooks/catch/12345/abcdef', true],
])('%s may hold a credential: %s', (address, expected) => {
  expect(mayHoldCredential(address)).toBe(expected);
});

describe('the guard sensitive', () => {
  test.each([
    ['a new webhook', [], hook(), /send the account's changes to https:\/\/example.com\/a\.$/],
    ['a new URL', hook(), hook({ url: 'https://example.org' }), /to https:\/\/example.org/],
    ['a rotated URL', hook({ url: secret('A') }), hook({ url: secret('A', 2) }), /the address in FLAGPLAN_SECRET_A/],
    ['a start', hook({ active: false }), hook({ active: true }), /start to send/],
    ['not a stop', hook({ active: true }), hook({ active: false }), undefined],
    ['a wider filter', hook(filter('allow', 'deny')), hook(filter('allow')), /not told of before/],
    ['an emptied filter', hook(filter('allow')), hook(filter()), /not told of before/],
    ['not a narrower filter', hook(filter('allow')), hook(filter('allow', 'deny')), undefined],
    ['not a new name', hook({ name: 'A' }), hook({ name: 'B' }), undefined],
    ['not a rotated signature', hook({ secret: secret('A') }), hook({ secret: secret('A', 2) }), undefined],
    [
      "another resource's secret",
      hook({ secret: secret('A') }),
      hook({ secret: secret('B') }),
      /secret in FLAGPLAN_SECRET_B/,
    ],
    [
      'a stored key that would follow a new address',
      grafana(),
      grafana({ endpointUrl: 'https://example.org' }),
      /any secret in its config, to https:\/\/example.org/,
    ],
    [
      'a secret in a setting that is shown',
      grafana({ tag: 'a' }),
      grafana({ tag: secret('B') }),
      /secret in FLAGPLAN_SECRET_B/,
    ],
    ['any other setting', grafana({ realm: 'us' }), grafana({ realm: 'eu' }), /Its config/],
    ['not a rotated key', grafana(), grafana({ apiKey: secret('A', 2) }), undefined],
    ['not a trigger that turns off', [], trigger(), undefined],
    ['a trigger that turns on', trigger(), trigger({ action: 'turn-on' }), /with no review/],
    ['not a new connection', [], connection({ includeDraftExperiments: true, projects: ['demo'] }), undefined],
    ['a new connection for every project', [], connection({ projects: [] }), /flags of every project/],
    ['a new connection for a second project', [], connection({ projects: ['demo', 'b'] }), /flags of demo, b/],
    ...['ExperimentNames', 'DraftExperiments', 'VisualExperiments', 'RedirectExperiments'].flatMap((what) => {
      const [off, on] = [false, true].map((value) => connection({ [`include${what}`]: value }));
      return [
        [`serving ${what}`, off, on, /would also be served/],
        [`not an end to ${what}`, on, off, undefined],
      ];
    }),
    ['an end to hashing', attribute('secureString'), attribute('string'), /in the clear/],
    ['a start of hashing', attribute('string[]'), attribute('secureString[]'), /values hashed/],
    ['not another type', attribute('string'), attribute('number'), undefined],
    ['a proxy', [], connection({ proxyHost: 'https://example.org' }), /its payload to https:\/\/example.org/],
    [
      'an end to encryption',
      connection({ encryptPayload: true }),
      connection({ encryptPayload: false }),
      /another form/,
    ],
  ])('%s', async (_, base, desired, reason) => {
    const [{ blocks }] = (await planOf({ base, desired })).steps;
    const reasons = blocks.flatMap((block) => (block.by === 'sensitive' ? block.reason.text : []));
    expect(reasons).toEqual(reason ? [expect.stringMatching(reason)] : []);
  });
});

test('the guard delete does not call the removal of an attribute final', async () => {
  const [{ blocks }] = (await planOf({ base: attribute('string'), desired: [] })).steps;
  expect(blocks).toMatchObject([{ by: 'delete', reason: { text: expect.stringContaining('declares it again') } }]);
});

test.each([
  [{ minApprovals: 2 }, ['These settings require no approval.']],
  [{ minApprovals: 2, required: false }, []],
  [{ minApprovals: 2, tags: ['pay'] }, []],
])('approvals of %j warn: %j', async (approvals, messages) => {
  const tree = { read: async () => Buffer.from(stringify({ kind: 'Environment', key: 'staging', approvals })) };
  const { diagnostics } = await readDocuments(tree, ['a.yaml'], configOf(), NOW);
  expect(diagnostics).toMatchObject(messages.map((message) => ({ severity: 'warning', message })));
});
