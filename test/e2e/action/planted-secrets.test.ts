// Plants secrets at the vendor and in the environment, runs the Action and every command of the built CLI, and looks for
// them in everything that those print, post or store.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { createProgram } from '../../../src/cli/program.ts';
import { Project } from '../../support/project.ts';
import { commentOn, CONFIG, flag, useRelease, VENDOR_TOKEN } from './team.ts';

const startTeam = useRelease();

const VARIABLES = {
  FLAGPLAN_SECRET_SIGNING: 'planted "signing" secret',
  FLAGPLAN_SECRET_URL: 'https://example.com/planted/address',
  FLAGPLAN_SECRET_KEY: 'planted-api-key',
};
/** Every value that is planted has this word, and the trigger that flagplan creates has such a URL. */
const PLANTED = [/planted/i, /triggers\/\w+\/[\da-f]{8}-/];

const secret = (name) => ({ env: `FLAGPLAN_SECRET_${name}`, version: 1 });
const replace = (path, value) => [{ op: 'replace', path, value }];

/** For each vendor: what the files declare, what someone adds in the UI, and which credentials the vendor has made. */
const VENDORS = {
  launchdarkly: {
    documents: [
      { kind: 'Webhook', key: 'open', url: 'https://example.com/open', secret: secret('SIGNING') },
      { kind: 'Webhook', key: 'closed', url: secret('URL') },
      { kind: 'Integration', key: 'chat', type: 'slack', config: { url: secret('URL') } },
      {
        kind: 'Destination',
        key: 'events',
        environment: 'staging',
        type: 'segment',
        config: { writeKey: secret('KEY') },
      },
      { kind: 'Trigger', key: 'alarm', flag: 'checkout', environment: 'production', action: 'turn-off' },
      { kind: 'Environment', key: 'production' },
    ],
    subject: 'webhook/open',
    async tamper({ ui }) {
      const [{ _id }] = (await ui('GET', '/webhooks')).items.filter(({ name }) => name === 'open');
      await ui('PATCH', `/webhooks/${_id}`, replace('/url', 'https://example.com/open?token=planted'));
      await ui('POST', '/webhooks', { url: 'https://hooks.slack.com/services/planted', on: true, sign: true });
      await ui('POST', '/integrations/pagerduty', { name: 'Pager', config: { integrationKey: 'planted' } });
      await ui('POST', '/integrations/msteams', { name: 'Teams', config: { url: 'https://example.com/planted' } });
      await ui('POST', '/flags/demo/checkout/triggers/staging', {
        integrationKey: 'datadog',
        instructions: [{ kind: 'turnFlagOn' }],
      });
    },
    minted: async ({ ui }) => [
      ...(await ui('GET', '/projects/demo/environments')).items.flatMap(({ apiKey, mobileKey }) => [apiKey, mobileKey]),
      ...(await ui('GET', '/webhooks')).items.flatMap((each) => each.secret ?? []),
    ],
  },
  growthbook: {
    documents: [
      { kind: 'SdkConnection', key: 'open', language: 'nodejs', environment: 'production', proxyHost: '' },
      { kind: 'SdkConnection', key: 'closed', language: 'go', environment: 'staging', proxyHost: secret('URL') },
    ],
    subject: 'sdk-connection/open',
    async tamper({ ui }) {
      const [{ id }] = (await ui('GET', '/v1/sdk-connections')).connections.filter(({ name }) => name === 'open');
      await ui('PUT', `/v1/sdk-connections/${id}`, { proxyHost: 'https://bot:planted@example.com' });
      await ui('POST', '/v1/sdk-connections', { name: 'Theirs', language: 'react', environment: 'staging' });
    },
    minted: async ({ ui }) =>
      (await ui('GET', '/v1/sdk-connections')).connections.flatMap((each) => [
        each.key,
        each.encryptionKey,
        each.proxySigningKey,
      ]),
  },
};

/** How to run each command so that it has most to say. They run in this order. */
const invocations = (provider, subject): Record<string, string[][]> => ({
  validate: [[]],
  list: [['--live', '--format', 'json']],
  plan: [['--revert-drift', '--requests', '--out', 'plan.json']],
  drift: [[], ['--format', 'json']],
  history: [[subject, '--format', 'json'], ['checkout']],
  stale: [[]],
  refs: [[]],
  test: [[]],
  eval: [['checkout', '--env', 'production', '--live', '--context', '{"kind":"user","key":"ana","id":"ana"}']],
  generate: [['--target', 'typescript']],
  export: [['--env', 'production', '--live']],
  doctor: [['--write', '--env', 'staging', '--format', 'json']],
  pull: [[]],
  import: [['--platform', '--people']],
  new: [['search']],
  set: [['checkout', '--env', 'production', '--off']],
  promote: [['checkout', '--from', 'production', '--to', 'staging']],
  apply: [['--yes', '--format', 'json']],
  unlock: [[]],
  init: [['--dir', '../other', '--provider', provider, '--project', 'demo']],
  // It serves a vendor of its own, and reads nothing from this one.
  sandbox: [['--help']],
});

function filesUnder(folder): Record<string, string> {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = entries.map(({ parentPath, name }) => join(parentPath, name));
  return Object.fromEntries(paths.map((path) => [path, readFileSync(path, 'latin1')]));
}

const objectsIn = (repository) =>
  execFileSync('git', ['-C', repository, 'cat-file', '--batch-all-objects', '--batch'], {
    encoding: 'latin1',
    maxBuffer: 2 ** 28,
  });

test.for(Object.keys(VENDORS))(
  'on %s, no planted secret is printed, posted or stored',
  async (provider: any, context) => {
    const { documents, subject, tamper, minted } = VENDORS[provider];
    const config = `${CONFIG.replace('launchdarkly', provider)}code: { paths: [..] }\n`;
    const team = await startTeam(context, {
      files: { 'flags/flagplan.yaml': config, ...flag('checkout') },
      sandbox: { provider },
    });
    const { hub, remote, vendor } = team;
    const at = (dir) => new Project({ dir, sandbox: vendor, provider, key: 'demo', remote: undefined });
    const person = { ui: (method, path, body?) => at('').ui(method, path, body, 'admin-key') };
    const seen: Record<string, unknown> = {};
    const run = { env: VARIABLES, inputs: { allow: 'sensitive' } };

    const pull = team.propose({ 'flags/platform.yaml': documents.map((each) => stringify(each)).join('---\n') });
    seen['Action: plan'] = await team.onPullRequest(pull, run);
    hub.merge(pull);
    // At first the vendor refuses each write, and quotes it.
    let isRefusing = true;
    vendor.intercept(({ method, body }) =>
      isRefusing && method !== 'GET'
        ? { kind: 'error', status: 400, body: { message: `No: ${JSON.stringify(body)}` } }
        : undefined,
    );
    seen['Action: refused apply'] = await team.onPush(undefined, run);
    expect(commentOn(pull, 'apply')).toMatch(/No: .*\*\*\*/);
    seen['comment on the refusal'] = commentOn(pull, 'apply');
    isRefusing = false;
    expect((seen['Action: apply'] = await team.onPush(undefined, run))).toMatchObject({ status: 0 });

    await tamper(person);
    // LaunchDarkly's own log may quote the values that an edit changed.
    const quoting = {
      _id: 'e1',
      date: Date.now(),
      description: '* Changed the URL to planted',
      accesses: [{ action: 'updateUrl' }],
    };
    vendor.intercept(({ path, query }) =>
      path.includes('auditlog') && /webhook/.test(path + JSON.stringify(query))
        ? { kind: 'error', status: 200, body: { items: [quoting] } }
        : undefined,
    );
    expect((seen['Action: drift'] = await team.onSchedule(run))).toMatchObject({ outputs: { 'has-drift': 'true' } });

    const checkout = remote.checkout(remote.tip('main')!, 'main');
    const project = Object.assign(at(join(checkout, 'flags')), { token: VENDOR_TOKEN, secrets: VARIABLES });
    const table = invocations(provider, subject);
    const commands = createProgram().commands.map((command) => command.name());
    expect(Object.keys(table), 'Every command needs a row in invocations.').toEqual(expect.arrayContaining(commands));
    for (const command of Object.keys(table)) {
      for (const args of table[command]) {
        const result = (seen[[command, ...args].join(' ')] = await project.cli([command, ...args]));
        // A command that stops at an error has shown nothing.
        expect([0, 2, 3], `${command}: ${result.stderr}${result.stdout}`).toContain(result.code);
      }
    }

    const places = {
      ...Object.fromEntries(Object.entries(seen).map(([name, output]) => [name, JSON.stringify(output)])),
      ...filesUnder(hub.root),
      'requests to GitHub': JSON.stringify(hub.requests.map(({ path, body }) => [path, body])),
      "the remote's objects": objectsIn(remote.git('rev-parse', '--absolute-git-dir')),
      "the checkout's objects": objectsIn(checkout),
    };
    const credentials = [VENDOR_TOKEN, ...(await minted(person))];
    const holdsSecret = (text) =>
      PLANTED.some((each) => each.test(text)) || credentials.some((each) => text.includes(each));
    expect(Object.keys(places).filter((name) => holdsSecret(places[name]))).toEqual([]);

    // The search sees what it should: the secrets where they were sent, and the resources in what was stored.
    expect(holdsSecret(JSON.stringify(team.vendorWrites().map(({ body }) => body)))).toBe(true);
    expect(credentials.length).toBeGreaterThan(5);
    for (const name of ["the remote's objects", join(project.dir, 'plan.json'), 'requests to GitHub'])
      expect(places[name]).toMatch(/\bopen\b.*hidden value|FLAGPLAN_SECRET_URL/s);
  },
);
