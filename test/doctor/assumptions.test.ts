// Each assumption that `doctor --write` tests, at a vendor that gives the other answer.
import { expect, test } from 'vitest';
import { createProject } from '../support/project.ts';
import { behindProxy, examine, WRITE } from './support.ts';

/** Edits the replies to the reads of a route. */
const reading =
  (route, edit) =>
  async ({ method, path }, forward) => {
    if (method !== 'GET' || !route.test(path)) return undefined;
    const reply = await forward();
    if (reply.status === 200) edit(reply.body);
    return reply;
  };

/** Edits each instruction on its way in. */
const instructing =
  (edit) =>
  ({ body }, forward) =>
    body?.instructions && forward({ body: { ...body, instructions: body.instructions.flatMap(edit) } });

const without = (unwanted) => (list) => (list.items = list.items.filter((item) => !unwanted(JSON.stringify(item))));
const logLacks = (unwanted) => reading(/auditlog\?/, without(unwanted));
const logEndsAtTurnOn = reading(/auditlog\?/, ({ items }) => items.splice(0, items.length - 1));
const inStaging = (edit) => reading(/flags\/demo\/[^/]+$/, (flag) => edit(flag.environments.staging));
const turnsOnAgain = async ({ path, body }, forward) => {
  if (!body?.rules) return undefined;
  await forward({ path: `${path}/toggle`, body: { environments: { staging: true } } });
};
const frozenFeature = reading(/features\/[^/]+$/, ({ feature }) => {
  feature.revision.version = 1;
  feature.dateUpdated = feature.dateCreated = '2020-01-01T00:00:00.000Z';
});
let turn = 0;

const LAUNCHDARKLY = [
  [
    'kill-switch',
    'failed',
    'on again',
    instructing((each) => (each.kind === 'addTargets' ? [each, { kind: 'turnFlagOn' }] : each)),
  ],
  [
    'kill-switch',
    'warning',
    'stayed off',
    instructing((each) => (each.kind === 'addTargets' ? { kind: 'unknown' } : each)),
  ],
  [
    'older-turn-on',
    'failed',
    'was turned on',
    inStaging((state) => Object.assign(state, { version: 1, lastModified: 1 })),
  ],
  ['versions', 'failed', 'as it was', inStaging((state) => (state.version = 7))],
  ['history-targeting', 'failed', 'did not show', logLacks(() => true)],
  [
    'history-targeting',
    'failed',
    'without flagplan',
    reading(/auditlog\?/, ({ items }) => items.forEach((entry) => delete entry.comment)),
  ],
  [
    'history-targeting',
    'warning',
    'without its values',
    reading(/auditlog\//, (entry) => delete entry.previousVersion),
  ],
  ['history-targeting', 'warning', 'there after', logLacks(() => ++turn <= 2)],
  ['history-targeting', 'skipped', 'cannot be read', { token: 'noaudit' }],
  ['history-settings', 'failed', 'did not show', logLacks((entry) => entry.includes('updateDescription'))],
  ['history-segment', 'failed', 'did not show', { auditLagMs: 3_600_000 }],
  ['history-schedule', 'failed', 'No entry', logEndsAtTurnOn],
  ['history-schedule', 'skipped', 'plan', { enterprise: false }],
  ['history-trigger', 'failed', 'No entry', logEndsAtTurnOn],
  ['history-copy', 'failed', 'No entry', logEndsAtTurnOn],
  ['history-deletion', 'failed', 'No entry', logLacks((entry) => entry.includes('deleteFlag'))],
  [
    'flag-list',
    'failed',
    'did not show',
    reading(/summary=0/, ({ items }) => items.forEach((flag) => (flag.environments.staging.rules = []))),
  ],
  [
    'segment-list',
    'failed',
    '102 of the 202',
    reading(/segments\/demo\/staging\?/, ({ items }) => items.forEach(({ included }) => included.splice(100))),
  ],
  [
    'segment-list',
    'noted',
    'none',
    reading(/segments\/demo\/staging\?/, ({ items }) =>
      items.forEach((each) => Object.assign(each, { rules: [], included: [] })),
    ),
  ],
  ['flag-purpose', 'failed', 'holdout', reading(/-purpose/, (flag) => (flag._purpose = 'holdout'))],
  ['flag-wide-versions', 'noted', 'It moved', { flagEditsRaiseEnvironments: true }],
  [
    'bucket-order',
    'failed',
    'and then',
    inStaging(({ fallthrough }) => fallthrough.rollout?.variations.sort((a, b) => a.weight - b.weight)),
  ],
  [
    'partial-rollout',
    'noted',
    'refused',
    ({ body }) => (body?.instructions ? { status: 400, body: { message: 'No' } } : undefined),
  ],
  ['rule-description', 'warning', 'dropped', instructing(({ description, ...rest }) => rest)],
  ['empty-names', 'warning', 'stayed', instructing((each) => ({ ...each, name: each.name || 'Named' }))],
  [
    'patch-test',
    'failed',
    'wrong id',
    ({ body }, forward) => body?.patch && forward({ body: { patch: body.patch.slice(1) } }),
  ],
  ['patch-test', 'warning', 'Both', ({ body }) => body?.patch && { status: 400, body: { message: 'No' } }],
  ['prerequisites', 'warning', 'plan', { enterprise: false }],
  ['rollout', 'failed', 'a new read still differs', driftingLater()],
];

const GROWTHBOOK = [
  ['kill-switch', 'failed', 'on again', turnsOnAgain],
  ['older-turn-on', 'failed', 'was turned on', frozenFeature],
  ['versions', 'failed', 'as it was', frozenFeature],
  [
    'history-targeting',
    'failed',
    'did not show',
    reading(/revisions\?/, (list) => Object.assign(list, { revisions: [], total: 0 })),
  ],
  ['history-targeting', 'warning', 'work of a person', { token: 'ui-ana' }],
  [
    'history-settings',
    'failed',
    'did not show',
    reading(/revisions\?/, (list) => Object.assign(list, { revisions: [], total: 0 })),
  ],
  [
    'history-segment',
    'failed',
    'did not show',
    reading(/groups-revisions/, (list) => Object.assign(list, { revisions: [], total: 0 })),
  ],
  [
    'rollout-seed',
    'failed',
    'changed',
    ({ body }, forward) =>
      body?.rules &&
      forward({
        body: { ...body, rules: body.rules.map((rule) => (rule.seed ? { ...rule, seed: `s${rule.coverage}` } : rule)) },
      }),
  ],
  ['drafts', 'failed', 'replaced', reading(/revisions\/2$/, ({ revision }) => (revision.status = 'discarded'))],
];

/** The reply to a write shows what was sent, and only later reads show that the weights were rounded. */
function driftingLater() {
  let isWritten = false;
  const rounding = inStaging(({ fallthrough }) =>
    fallthrough.rollout?.variations.forEach((each, index) => (each.weight = index ? 88_000 : 12_000)),
  );
  return (request, forward) => {
    isWritten ||= request.method === 'PATCH';
    return isWritten ? rounding(request, forward) : undefined;
  };
}

test.each([...LAUNCHDARKLY.map((row) => ['launchdarkly', ...row]), ...GROWTHBOOK.map((row) => ['growthbook', ...row])])(
  '%s: %s is %s, with the words "%s"',
  async (provider, check, status, words, difference) => {
    const { token = 'service', ...options } = typeof difference === 'function' ? {} : difference;
    const project = await createProject({ provider, ...options });
    const baseUrl = await behindProxy(project, async (request, forward) => {
      if (request.path.endsWith('/scheduled-changes') && request.method === 'POST')
        return forward().finally(() => project.sandbox.clock.advance(5000));
      return typeof difference === 'function' ? difference(request, forward) : undefined;
    });
    const findings = await examine(project, { ...WRITE, baseUrl, token, checks: [check], patience: 300 });
    expect(findings[check]).toMatchObject({ status, saw: expect.stringContaining(words) });
  },
);
