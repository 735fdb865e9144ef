// LaunchDarkly's UI and SDK, on the raw JSON of its API.
import { createHash } from 'node:crypto';
import { LDClientImpl, reviveFullPayload } from '@launchdarkly/js-server-sdk-common';
import { CONTEXTS, ENVIRONMENTS, FLAGS, parsePart, ROLE, RULES, VARIATIONS, variationValue } from '../project.ts';
import type { Send, Served, Ui } from './sandbox.ts';

const ORDER = Object.keys(RULES);

const flagSeed = (key, values, offVariation) => ({
  key,
  variations: values,
  environments: Object.fromEntries(
    ENVIRONMENTS.map((each) => [
      each,
      { on: false, salt: each, fallthrough: { variation: offVariation }, offVariation },
    ]),
  ),
});

const seed = {
  flags: [
    flagSeed('checkout', [{ value: true }, { value: false }], 1),
    flagSeed(
      'limit',
      VARIATIONS.map((name) => ({ name, value: variationValue({}, name) })),
      0,
    ),
  ],
  segments: Object.fromEntries(ENVIRONMENTS.map((each) => [each, [{ key: 'beta' }]])),
};

function headers(token = 'ui-ana', body?) {
  const semantic = body?.instructions ? '; domain-model=launchdarkly.semanticpatch' : '';
  return { authorization: token, headers: { 'content-type': `application/json${semantic}` } };
}

function createUi(send: Send, approvals: boolean): Ui {
  const flagPath = (key) => `/api/v2/flags/demo/${key}`;
  return {
    set(part, value) {
      if (part === ROLE) return setRole(send, value);
      const { kind, key, environment: environmentKey, item } = parsePart(part);
      const [path, instructions] =
        kind === 'segment'
          ? [
              `/api/v2/segments/demo/${environmentKey}/${key}`,
              [{ kind: value ? 'addIncludedUsers' : 'removeIncludedUsers', values: [item] }],
            ]
          : [`${flagPath(key)}?ignoreConflicts=true`, instructionsFor(send('GET', flagPath(key)), part, value)];
      send('PATCH', path, { environmentKey, instructions }, approvals ? 'bypass-on-call' : undefined);
    },
    observe() {
      const flags = FLAGS.map((key) => send('GET', flagPath(key)));
      const segments = ENVIRONMENTS.map((each) => send('GET', `/api/v2/segments/demo/${each}/beta`));
      return {
        live: { ...stateOf(flags, segments), [ROLE]: findMember(send)?.role },
        served: () => evaluate(flags, segments),
      };
    },
    requests: () =>
      send('GET', '/api/v2/approval-requests?limit=200')
        .items.filter(({ status }) => status === 'pending')
        .map(({ _id }) => ({
          canApply: true,
          approve: () => send('POST', `/api/v2/approval-requests/${_id}/reviews`, { kind: 'approve' }, 'ui-bo'),
          apply: () => send('POST', `/api/v2/approval-requests/${_id}/apply`, {}, 'ui-bo'),
        })),
  };
}

function findMember(send: Send) {
  return send('GET', '/api/v2/members').items.find(({ email }) => email === parsePart(ROLE).key);
}

function setRole(send: Send, role) {
  const id = findMember(send)?._id;
  if (!id) send('POST', '/api/v2/members', [{ email: parsePart(ROLE).key, role }]);
  else if (!role) send('DELETE', `/api/v2/members/${id}`);
  else send('PATCH', `/api/v2/members/${id}`, [{ op: 'replace', path: '/role', value: role }]);
}

function instructionsFor({ variations, environments }, part, value) {
  const { environment, field, item } = parsePart(part);
  const { rules, targets } = environments[environment] ?? {};
  const serve = () => {
    if (typeof value === 'string') return { variationId: variations.find(({ name }) => name === value)._id };
    const [yes, no] = variations.map(({ _id }) => _id);
    if (value % 100 === 0) return { variationId: value ? yes : no };
    return { rolloutWeights: { [yes]: value * 1000, [no]: (100 - value) * 1000 } };
  };

  if (field === 'archived') return [{ kind: value ? 'archiveFlag' : 'restoreFlag' }];
  if (field === 'tag') return [{ kind: value ? 'addTags' : 'removeTags', values: [item] }];
  if (field === 'enabled') return [{ kind: value ? 'turnFlagOn' : 'turnFlagOff' }];
  if (field === 'fallthrough') return [{ kind: 'updateFallthroughVariationOrRollout', ...serve() }];
  if (field === 'target') {
    const removals = targets
      .filter(({ values }) => values.includes(item))
      .map(({ variation }) => ({ kind: 'removeUserTargets', values: [item], variationId: variations[variation]._id }));
    return [...removals, ...(value === undefined ? [] : [{ kind: 'addUserTargets', values: [item], ...serve() }])];
  }
  const ruleId = rules.find(({ description }) => description === item)?._id;
  if (value === undefined) return [{ kind: 'removeRule', ruleId }];
  if (ruleId) return [{ kind: 'updateRuleVariationOrRollout', ruleId, ...serve() }];
  const { segment, attribute, in: values } = RULES[item];
  const clause = segment
    ? { attribute: 'segmentMatch', op: 'segmentMatch', values: [segment] }
    : { attribute, op: 'in', values };
  const beforeRuleId = rules.find(({ description }) => ORDER.indexOf(description) > ORDER.indexOf(item))?._id;
  const clauses = [{ ...clause, contextKind: 'user', negate: false }];
  return [{ kind: 'addRule', description: item, clauses, beforeRuleId, ...serve() }];
}

function stateOf(flags, segments) {
  const state = {};
  for (const { key, archived, tags, variations, environments } of flags) {
    const nameAt = (index) => (key === 'limit' ? variations[index].name : variations[index].value ? 100 : 0);
    const share = ({ variation, weight }) => (nameAt(variation) * weight) / 100_000;
    const valueOf = ({ variation, rollout }) =>
      rollout ? rollout.variations.reduce((sum, each) => sum + share(each), 0) : nameAt(variation);

    state[`flag/${key} archived`] = archived || undefined;
    for (const tag of tags) state[`flag/${key} tag:${tag}`] = true;
    if (key === 'limit') {
      const values = VARIATIONS.map((wanted) => variations.find(({ name }) => name === wanted)?.value);
      state['flag/limit values'] = values.join('/');
    }
    for (const environment of ENVIRONMENTS) {
      const [unit, { on, fallthrough, rules, targets }] = [`flag/${key}/${environment}`, environments[environment]];
      Object.assign(state, { [`${unit} enabled`]: on, [`${unit} fallthrough`]: valueOf(fallthrough) });
      for (const rule of rules) state[`${unit} rule:${rule.description}`] = valueOf(rule);
      for (const target of targets) for (const who of target.values) state[`${unit} target:${who}`] = valueOf(target);
    }
  }
  for (const [index, { included }] of segments.entries())
    for (const who of included) state[`segment/beta/${ENVIRONMENTS[index]} member:${who}`] = true;
  return state;
}

async function evaluate(flags, segments): Promise<Served> {
  const served = {};
  for (const [index, environment] of ENVIRONMENTS.entries()) {
    const delivered = flags
      .filter(({ archived }) => !archived)
      .map(({ key, variations, environments }) => [
        key,
        { ...environments[environment], key, variations: variations.map(({ value }) => value) },
      ]);
    const client = offlineClient({ flags: Object.fromEntries(delivered), segments: { beta: segments[index] } });
    for (const key of FLAGS) {
      const values = CONTEXTS.map((context) => client.variation(key, { kind: 'user', ...context }, null));
      served[`flag/${key}/${environment}`] = await Promise.all(values);
    }
    client.close();
  }
  return served;
}

/** Its platform has no way to send a request. */
function offlineClient(payload) {
  const { flags: features, segments } = reviveFullPayload(structuredClone(payload));
  const ignore = () => undefined;
  const platform: any = { info: { platformData: () => ({}), sdkData: () => ({}) }, crypto: { createHash } };
  const options = {
    sendEvents: false,
    logger: { error: ignore, warn: ignore, info: ignore, debug: ignore },
    updateProcessor: (_, store, ready) => ({
      start: () => store.init({ features, segments }, ready),
      stop: ignore,
      close: ignore,
    }),
  };
  const listeners = { onError: ignore, onFailed: ignore, onReady: ignore, onUpdate: ignore };
  return new LDClientImpl('offline', platform, options, { ...listeners, hasEventListeners: () => false });
}

export const launchDarkly = { seed, headers, createUi };
