import { describe, expect, test } from 'vitest';
import { clause, DAY, keysOf, open, refused } from './support.ts';

const CONFIGS = '/projects/demo/ai-configs';
const BOT = `${CONFIGS}/bot`;
const SHORT = `${BOT}/variations/short`;
const TARGETING = `${BOT}/targeting`;
const TOOLS = '/projects/demo/ai-tools';
const say = (content: string) => [{ role: 'system', content }];
const short = { key: 'short', name: 'Short', modelConfigKey: 'OpenAI.gpt-4o', messages: say('Be brief') };
const seed = { aiConfigs: [{ key: 'bot', name: 'Bot', variations: [short] }] };

async function openBot(options = {}) {
  const opened = await open({ seed, ...options });
  const [disabled, variationId] = (await opened.api.get(TARGETING)).variations.map(({ _id }: any) => _id);
  return { ...opened, disabled, variationId };
}

describe('an AI config', () => {
  test('is born on, serving disabled, with a flag behind it', async () => {
    const { api } = await open();
    expect(await api.post(CONFIGS, { key: 'bot', name: 'Bot' })).toMatchObject({
      mode: 'completion',
      isInverted: false,
      _maintainer: { kind: 'member' },
    });
    expect((await api.get(TARGETING)).variations).toMatchObject([{ name: 'disabled' }, { name: 'enabled' }]);
    expect((await api.post(`${BOT}/variations`, short)).model).toEqual({ custom: {}, modelName: '', parameters: {} });
    await api.patch(BOT, { name: 'Helper' });
    expect(await api.get(TARGETING)).toMatchObject({
      name: 'Helper',
      variations: [{ name: 'disabled' }, { value: { _ldMeta: { variationKey: 'short' }, model: { name: 'gpt-4o' } } }],
      environments: { production: { enabled: true, fallthrough: { variation: 0 }, offVariation: 0 } },
    });
    expect([keysOf(await api.get(CONFIGS)), keysOf(await api.get('/flags/demo'))]).toEqual([['bot'], []]);
    await refused(api.post('/flags/demo', { key: 'bot', name: 'Bot' }), /409/);
    await refused(api.delete('/flags/demo/bot'), /400.*AI config/);
  });

  test('is refused with 400 for a taken key, an empty description and a spent flag limit', async () => {
    const { api } = await open({ seed, rateLimit: { limit: 4, windowMs: DAY } });
    await refused(api.post(CONFIGS, { key: 'bot', name: 'Bot' }), /400.*in use/);
    await refused(api.post(CONFIGS, { key: 'new', name: 'New', description: '' }), /400.*description/);
    for (const key of ['a', 'b', 'c', 'd']) await api.post('/flags/demo', { key, name: key });
    await refused(api.post(CONFIGS, { key: 'new', name: 'New' }), /400.*could not create/);
  });

  test('can fail to be deleted at first, and takes its flag with it', async () => {
    const { api } = await open({ seed, failingAiDeletes: 1, listBackingFlags: true });
    await refused(api.delete(BOT), /400.*could not delete ai config/i);
    expect(keysOf(await api.get('/flags/demo'))).toEqual(['bot']);
    await api.delete(BOT);
    expect(keysOf(await api.get('/flags/demo'))).toEqual([]);
  });
});

describe('an AI variation', () => {
  test('gains a version and an id with each write, and keeps its id in targeting', async () => {
    const { api, variationId } = await openBot();
    const second = await api.patch(SHORT, { messages: say('Be briefer') });
    expect(second).toMatchObject({ version: 2, name: 'Short', modelConfigKey: 'OpenAI.gpt-4o' });
    expect((await api.get(SHORT)).items).toEqual([expect.objectContaining({ version: 1, _id: variationId }), second]);
    expect(second._id).not.toBe(variationId);
    expect((await api.get(TARGETING)).variations[1]).toMatchObject({
      _id: variationId,
      value: { messages: second.messages },
    });
  });

  test('can be read late, and without its instructions', async () => {
    const { api } = await openBot({ laggingReads: 2, hideAgentText: true });
    expect((await api.patch(SHORT, { instructions: 'Act' })).instructions).toBe('Act');
    const read = async () => (await api.get(BOT)).variations[0];
    expect([await read(), await read(), await read()]).toMatchObject([{ version: 1 }, { version: 1 }, { version: 2 }]);
    expect(await read()).not.toHaveProperty('instructions');
  });

  test('attaches tools by key and version only', async () => {
    const { api } = await openBot();
    await api.post(TOOLS, { key: 'search', schema: { type: 'object' } });
    expect((await api.patch(SHORT, { toolKeys: ['search'] })).tools).toEqual([]);
    await refused(api.patch(SHORT, { tools: [{ key: 'search', version: 2 }] }), /400.*Unknown tool/);
    await api.patch(SHORT, { tools: [{ key: 'search', version: 1 }] });
    await api.patch(`${TOOLS}/search`, { description: 'Finds' });
    expect((await api.get(TOOLS)).items).toMatchObject([{ version: 2, schema: { type: 'object' } }]);
    expect((await api.get(BOT)).variations[0].tools).toEqual([{ key: 'search', version: 1 }]);
    await refused(api.delete(`${TOOLS}/search`), /400.*in use/);
    await api.patch(SHORT, { tools: [] });
    await api.delete(`${TOOLS}/search`);
    await refused(api.get(`${TOOLS}/search`), /404/);
  });

  test('stores a sampling rate in 32 bits', async () => {
    const { api } = await openBot();
    const attach = () =>
      api.patch(SHORT, { judgeConfiguration: { judges: [{ judgeConfigKey: 'fair', samplingRate: 0.1 }] } });
    await refused(attach(), /400.*not a judge/);
    await api.post(CONFIGS, { key: 'fair', name: 'Fair', mode: 'judge', defaultVariation: short });
    expect((await attach()).judgeConfiguration.judges[0].samplingRate).toBe(0.10000000149011612);
  });

  test('holds on to its model config, and is not deleted while served or last', async () => {
    const { api, variationId, disabled } = await openBot();
    const serve = (id: string) =>
      api.target(TARGETING, { kind: 'updateFallthroughVariationOrRollout', variationId: id });
    await refused(api.delete(SHORT), /400.*last/);
    await api.post(`${CONFIGS}/model-configs`, { key: 'own', name: 'Own', id: 'own-1' });
    await api.post(`${BOT}/variations`, { key: 'long', name: 'Long', modelConfigKey: 'own' });
    expect((await api.get(`${CONFIGS}/model-configs`)).at(-1)).toMatchObject({ key: 'own', global: false });
    await refused(api.delete(`${CONFIGS}/model-configs/own`), /400.*in use/);
    await serve(variationId);
    await refused(api.delete(SHORT), /400.*in use/);
    await serve(disabled);
    await api.delete(SHORT);
    expect((await api.get(TARGETING)).variations).toMatchObject([{ name: 'disabled' }, { name: 'Long' }]);
  });
});

describe('AI targeting', () => {
  test('shows what a rule serves only on the backing flag, and cannot be turned off', async () => {
    const { api, variationId } = await openBot();
    const reply = await api.target(TARGETING, { kind: 'addRule', variationId, clauses: [clause('tier', 'pro')] });
    const [rule] = (await api.get('/flags/demo/bot')).environments.production.rules;
    expect(rule.variation).toBe(1);
    expect(reply.environments.production.rules).toEqual([
      { clauses: [{ id: rule.clauses[0]._id, ...clause('tier', 'pro') }], trackEvents: false },
    ]);
    await refused(api.target(TARGETING, { kind: 'turnFlagOff' }), /400.*Unknown instruction/);
  });

  test('takes the instructions of a flag', async () => {
    const { api, variationId, disabled } = await openBot({ fullAiRules: true });
    const rules = [1, 2].map(() => ({ variationId, clauses: [clause('tier', 'pro'), clause('country', 'NO')] }));
    const [first, second] = (await api.target(TARGETING, { kind: 'replaceRules', rules })).environments.production
      .rules;
    const [ruleId, clauseId] = [first._id, first.clauses[0].id];
    const reply = await api.target(
      TARGETING,
      { kind: 'reorderRules', ruleIds: [second._id, ruleId] },
      { kind: 'removeRule', ruleId: second._id },
      { kind: 'updateRuleVariationOrRollout', ruleId, variationId: disabled },
      { kind: 'updateRuleDescription', ruleId, description: 'Paid' },
      { kind: 'updateRuleTrackEvents', ruleId, trackEvents: true },
      { kind: 'removeClauses', ruleId, clauseIds: [first.clauses[1].id] },
      { kind: 'addClauses', ruleId, clauses: [clause('city', 'Oslo')] },
      { kind: 'updateClause', ruleId, clauseId, clause: clause('plan', 'pro') },
      { kind: 'addValuesToClause', ruleId, clauseId, values: ['max'] },
      { kind: 'removeValuesFromClause', ruleId, clauseId, values: ['pro'] },
      { kind: 'replaceTargets', targets: [{ variationId: disabled, values: ['cy'] }] },
      { kind: 'clearTargets', variationId: disabled },
      { kind: 'addTargets', variationId, values: ['ana', 'bo'] },
      { kind: 'removeTargets', variationId, values: ['bo'] },
      { kind: 'updateOffVariation', variationId },
      { kind: 'updateDefaultVariation', offVariationValue: { _ldMeta: { enabled: false } } },
      { kind: 'updateTrackEvents', trackEvents: true },
      { kind: 'updateTrackEventsFallthrough', trackEvents: true },
    );
    expect(reply.environments.production).toMatchObject({
      rules: [{ variation: 0, description: 'Paid', clauses: [clause('plan', 'max'), clause('city', 'Oslo')] }],
      targets: [{ variation: 1, values: ['ana'] }],
      offVariation: 1,
      _version: 3,
    });
  });

  test('under approvals changes only through a request', async () => {
    const { api, as, variationId } = await openBot({ approvals: ['production'] });
    const instructions = [{ kind: 'updateFallthroughVariationOrRollout', variationId }];
    await refused(api.target(TARGETING, ...instructions), /403.*approval/);
    const { _id } = await api.post('/approval-requests', {
      resourceId: 'proj/demo:env/production:aiconfig/bot',
      description: 'Please',
      instructions,
    });
    await as('ui').post(`/approval-requests/${_id}/reviews`, { kind: 'approve' });
    await api.post(`/approval-requests/${_id}/apply`);
    expect((await api.get(TARGETING)).environments.production.fallthrough).toEqual({ variation: 1 });
  });
});
