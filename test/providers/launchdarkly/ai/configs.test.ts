import { cpSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { blocks, sentences, statuses } from '../../../support/project.ts';
import {
  aiProject,
  BOT,
  bot,
  CONFIGS,
  reasons,
  routes,
  served,
  serveInUi,
  stored,
  tool,
  variation,
} from './support.ts';

const premium = (serve, more = {}) => ({ when: [{ attribute: 'plan', in: ['premium'] }], serve, ...more });
const withBrief = (content, more = {}) => bot({ variations: [variation('brief', content, more), variation('kind')] });

describe.each([
  ['the plain sandbox', {}],
  ['the other answers', { laggingReads: 2, fullAiRules: true, hideAgentText: true, listBackingFlags: true }],
])('against %s', (_, options) => {
  test('the example applies in one run, and a second run writes nothing', async () => {
    const project = await aiProject(options);
    cpSync(new URL('../../../../examples/ai', import.meta.url), project.dir, { recursive: true });
    expect((await project.validate()).diagnostics).toEqual([]);
    await project.merge();

    expect(await served(project, 'production', 'support-bot')).toMatchObject({
      targets: ['acme: disabled'],
      rules: [premium('thorough')],
      fallthrough: { rollout: { concise: 90, thorough: 10 } },
    });
    expect(await stored(project, 'thorough', 'support-bot')).toMatchObject({
      version: 1,
      modelConfigKey: 'support-tuned',
      messages: [{ role: 'system', content: project.read('ai-configs/prompts/support.md') }],
      tools: [{ key: 'find-order', version: 1 }],
      judgeConfiguration: { judges: [{ judgeConfigKey: 'accuracy', samplingRate: Math.fround(0.1) }] },
    });
    await project.expectInSync();
    expect((await project.during(() => project.apply())).writes).toEqual([]);
  });

  test('one edited prompt costs one write, and targeting serves the same keys', async () => {
    const project = await aiProject(options);
    const file = bot({
      variations: [{ key: 'brief', messages: [{ role: 'system', file: 'brief.md' }] }, variation('kind')],
      environments: { production: { rules: [premium('kind')], fallthrough: { rollout: { brief: 75, kind: 25 } } } },
    });
    await project.merge({ 'bot.yaml': file, 'brief.md': 'Hello {{ldctx.name}}.\nBe brief.\n' });
    const before = await served(project);

    project.commit({ 'brief.md': 'Hello {{ldctx.name}}.\nBe very brief.\n' });
    expect((await project.plan({ since: 'HEAD~1' })).steps.flatMap(({ lines }) => lines)).toMatchObject([
      {
        text: 'variation brief: message 1 (system) is edited',
        diff: [' Hello {{ldctx.name}}.', '-Be brief.', '+Be very brief.'],
      },
      { text: 'this also reaches staging, which its file does not manage' },
    ]);
    const { writes } = await project.during(() => project.merge());
    expect(routes(writes)).toEqual(['PATCH ai-configs/bot/variations/brief']);
    expect(Object.keys(writes[0].body)).toEqual(['comment', 'messages']);
    await project.expectInSync();
    expect(await served(project)).toEqual(before);
  });

  test('a rule is edited by its id', async () => {
    const project = await aiProject(options);
    const serving = (key) => ({ 'bot.yaml': bot({ environments: { production: { rules: [premium(key)] } } }) });
    await project.merge(serving('kind'));
    const { writes } = await project.during(() => project.merge(serving('disabled')));
    expect(writes.flatMap(({ body }) => body.instructions)).toMatchObject([{ kind: 'updateRuleVariationOrRollout' }]);
    expect((await served(project)).rules).toEqual([premium('disabled')]);
  });

  test('a variation is added before it is served, and removed after', async () => {
    const project = await aiProject(options);
    const only = (key) => ({
      'bot.yaml': bot({ variations: [variation(key)], environments: { production: { fallthrough: key } } }),
    });
    await project.merge(only('old'));
    expect(routes((await project.during(() => project.merge(only('new')))).writes)).toEqual([
      'POST ai-configs/bot/variations',
      'PATCH ai-configs/bot/targeting',
      'DELETE ai-configs/bot/variations/old',
    ]);
    await project.expectInSync();
  });
});

describe('the merge', () => {
  test('a parameter edit reads as the values that changed, and keeps the rest of the model', async () => {
    const project = await aiProject();
    await project.merge({ 'bot.yaml': withBrief('Hi', { model: 'tiny', parameters: { temperature: 0.2, n: 1 } }) });
    const { plan } = await project.merge({
      'bot.yaml': withBrief('Hi', { model: 'tiny', parameters: { temperature: 0.7, n: 1 } }),
    });
    expect(sentences(plan.steps)).toContain('ai-config/bot: variation brief: parameters: temperature from 0.2 to 0.7');
    expect((await stored(project, 'brief')).model).toMatchObject({
      modelName: 'tiny',
      parameters: { temperature: 0.7 },
    });
  });

  test('a prompt edited in the file and a parameter tuned in the UI both survive', async () => {
    const project = await aiProject({ laggingReads: 1 });
    const parameters = { temperature: 0.2 };
    await project.merge({ 'bot.yaml': withBrief('One', { parameters }) });
    await project.ui('PATCH', `${BOT}/variations/brief`, { model: { parameters: { temperature: 0 } } });
    await project.merge({ 'bot.yaml': withBrief('Two', { parameters }) });

    expect(await stored(project, 'brief')).toMatchObject({
      messages: [{ content: 'Two' }],
      model: { parameters: { temperature: 0 } },
    });
    expect(sentences((await project.plan()).drift)).toEqual([
      'ai-config/bot: variation brief: parameters: temperature from 0.2 to 0',
    ]);
    await project.merge({ 'bot.yaml': withBrief('Three', { parameters }) }, { revertDrift: true });
    expect(await stored(project, 'brief')).toMatchObject({ messages: [{ content: 'Three' }], model: { parameters } });
  });

  test('a prompt edited on both sides is a conflict, even while reads still show the old one', async () => {
    const project = await aiProject({ laggingReads: 3 });
    await project.merge({ 'bot.yaml': bot() });
    await project.ui('PATCH', `${BOT}/variations/brief`, { messages: [{ role: 'system', content: 'Theirs' }] });
    project.commit({ 'bot.yaml': withBrief('Ours') });
    expect(statuses(await project.apply())).toEqual(['ai-config/bot: blocked']);
    await project.merge({}, { allow: ['conflict'] });
    expect((await stored(project, 'brief')).messages).toEqual([{ role: 'system', content: 'Ours' }]);
  });

  test('what a variation leaves out is left alone, and is no drift', async () => {
    const project = await aiProject();
    await project.merge({ 'bot.yaml': bot() });
    await project.ui('PATCH', `${BOT}/variations/brief`, { name: 'Short', modelConfigKey: 'OpenAI.gpt-4o' });
    await project.expectInSync();
    await project.merge({ 'bot.yaml': withBrief('New') });
    expect(await stored(project, 'brief')).toMatchObject({ name: 'Short', modelConfigKey: 'OpenAI.gpt-4o' });
  });

  test('a config that someone switched to disabled stays so', async () => {
    const project = await aiProject();
    await project.merge({ 'bot.yaml': bot() });
    await serveInUi(project, 'production', 'disabled');
    await project.merge({ 'bot.yaml': { ...withBrief('New'), description: 'Answers' } });
    expect((await served(project)).fallthrough).toBe('disabled');
    expect((await project.plan()).drift.map(({ address }) => address)).toEqual(['ai-config/bot/production']);
  });

  test('line endings cause no diff, and a message that was not edited keeps its bytes', async () => {
    const seed = { aiConfigs: [{ key: 'bot', name: 'bot', variations: [variation('brief', 'One\r\nTwo')] }] };
    const project = await aiProject({ seed });
    const file = (...more) => ({
      kind: 'AIConfig',
      key: 'bot',
      variations: [{ key: 'brief', messages: [{ role: 'system', file: 'brief.md' }, ...more] }],
    });
    for (const text of ['One\nTwo\n', '\uFEFFOne\r\nTwo\r\n\r\n']) {
      expect((await project.during(() => project.merge({ 'bot.yaml': file(), 'brief.md': text }))).writes).toEqual([]);
    }
    await project.merge({ 'bot.yaml': file({ role: 'user', content: 'Hi' }) });
    expect((await stored(project, 'brief')).messages.map(({ content }) => content)).toEqual(['One\r\nTwo', 'Hi']);
  });

  test('settings are set at creation, changed and cleared', async () => {
    const project = await aiProject();
    const settings = { mode: 'judge', description: '', maintainer: null, isInverted: true, evaluationMetricKey: 'm' };
    await project.merge({
      'bot.yaml': bot({ ...settings, variations: [variation('brief', 'Hi', { archived: true })] }),
    });
    await project.expectInSync();
    await project.merge({
      'bot.yaml': bot({ maintainer: 'Bo@example.com', isInverted: false, evaluationMetricKey: '' }),
    });
    expect(await project.ui('GET', BOT)).toMatchObject({ _maintainer: { email: 'bo@example.com' }, isInverted: false });
    await project.merge({ 'bot.yaml': bot({ maintainer: null }) });
    expect((await project.ui('GET', BOT))._maintainer).toBeUndefined();
    await project.expectInSync();
  });
});

describe('what is refused before any write', () => {
  test.each([
    ['another mode', { mode: 'agent' }, /mode is set at creation/],
    ['a tool that does not exist', withBrief('Hi', { tools: ['nope'] }), /AI tool nope, which does not exist/],
    ['a model that does not exist', withBrief('Hi', { modelConfig: 'nope' }), /model config nope, which does not/],
    ['a stranger as maintainer', { maintainer: 'who@example.com' }, /no member or team who@example.com/],
    ['no off variation', { environments: { production: { offVariation: null } } }, /Unsetting the off variation is/],
  ])('%s', async (_, change, reason) => {
    const project = await aiProject();
    await project.merge({ 'bot.yaml': bot() });
    project.commit({ 'bot.yaml': bot(change) });
    const { result, writes } = await project.during(() => project.apply());
    expect(reasons(result.plan)).toEqual([expect.stringMatching(reason)]);
    expect(writes).toEqual([]);
  });

  test('no variation at all', async () => {
    const project = await aiProject();
    const environments = { production: { fallthrough: 'disabled' } };
    await project.merge({ 'bot.yaml': bot({ environments }) });
    project.commit({ 'bot.yaml': bot({ environments, variations: [] }) });
    const { result, writes } = await project.during(() => project.apply());
    expect([reasons(result.plan), writes]).toEqual([[expect.stringMatching(/last/)], []]);
  });

  test('removing a variation that an unmanaged environment serves', async () => {
    const project = await aiProject({ config: { environments: ['production'] }, removeVariation: 'cascade' });
    await project.merge({ 'bot.yaml': bot() });
    await serveInUi(project, 'staging', 'kind');
    project.commit({ 'bot.yaml': bot({ variations: [variation('brief')] }) });
    expect(reasons(await project.plan())).toEqual([expect.stringContaining('still used by ai-config/bot/staging')]);
  });

  test('removing a segment that an AI config with no file uses, unless the account has no AI configs', async () => {
    const project = await aiProject({ seed: { aiConfigs: [{ key: 'bot', name: 'Bot' }] } });
    await project.merge({ 'beta.yaml': { kind: 'Segment', key: 'beta' } });
    const variationId = (await project.ui('GET', `${BOT}/targeting`)).variations[0]._id;
    const clauses = [{ attribute: 'segmentMatch', op: 'segmentMatch', values: ['beta'], negate: false }];
    const instructions = [{ kind: 'addRule', clauses, variationId }];
    await project.ui('PATCH', `${BOT}/targeting`, { environmentKey: 'production', instructions });
    project.commit({ 'beta.yaml': null });
    expect(reasons(await project.plan({ allow: ['delete'] }))).toEqual([expect.stringContaining('ai-config/bot')]);
    project.sandbox.intercept(({ path }) => (path.includes(CONFIGS) ? { kind: 'error', status: 403 } : undefined));
    expect(blocks(await project.plan({ only: ['segment/beta/staging'], allow: ['delete'] }))).toEqual([]);
  });

  test('the key of a flag', async () => {
    const project = await aiProject({ seed: { flags: [{ key: 'bot' }] } });
    project.commit({ 'bot.yaml': bot() });
    expect(reasons(await project.plan())).toEqual([expect.stringContaining('A flag has this key')]);
  });
});

describe("the vendor's quirks", () => {
  test('a description that no read shows is said once, written once, and written again when it is edited', async () => {
    const project = await aiProject({ hideAgentText: true, laggingReads: 2 });
    const agent = (description, instructions = 'Act.') => ({
      'bot.yaml': bot({ mode: 'agent', variations: [{ key: 'brief', description, instructions }] }),
    });
    const details = ({ outcomes }) => outcomes.flatMap(({ detail }) => detail?.text ?? []);
    expect(details(await project.merge(agent('One')))).toEqual([
      expect.stringContaining('does not show the description of variation brief'),
    ]);
    await project.expectInSync();

    const prompt = await project.during(() => project.merge(agent('One', 'Act now.')));
    expect(prompt.writes.map(({ body }) => Object.keys(body))).toEqual([['comment', 'instructions']]);
    expect(details(prompt.result)).toEqual([]);
    for (const description of ['Two', '']) {
      const { writes } = await project.during(() => project.merge(agent(description, 'Act now.')));
      expect(writes).toMatchObject([{ body: { description } }]);
      await project.expectInSync();
    }
    await project.ui('PATCH', `${BOT}/variations/brief`, { instructions: 'Wait.' });
    expect((await project.plan()).drift[0].lines[0].diff).toEqual(['-Act now.', '+Wait.']);
  });

  test('a write whose reply was lost is not sent twice, although reads lag', async () => {
    const project = await aiProject({ laggingReads: 3 });
    await project.merge({ 'bot.yaml': bot() });
    project.sandbox.intercept(({ method }) => (method === 'PATCH' ? { kind: 'lost-reply' } : undefined));
    const { writes } = await project.during(() => project.merge({ 'bot.yaml': withBrief('New') }));
    expect(writes).toHaveLength(1);
  });

  test('a variation that could not be added to a new config is added by the next apply', async () => {
    const project = await aiProject();
    project.commit({ 'bot.yaml': bot() });
    project.sandbox.intercept(({ body }: any) => (body?.key === 'kind' ? { kind: 'error', status: 403 } : undefined));
    expect(statuses(await project.apply())).toContain('ai-config/bot: failed');
    project.sandbox.intercept(undefined);
    await project.merge();
    await project.expectInSync();
  });

  test('a creation that meets the limit on new flags is tried again', async () => {
    const project = await aiProject();
    let refusals = 2;
    const refusal = { kind: 'error', status: 400, body: { code: 'invalid_request', message: 'could not create' } };
    project.sandbox.intercept(({ method, path }) =>
      method === 'POST' && path.endsWith(CONFIGS) && refusals-- > 0 ? refusal : undefined,
    );
    await project.merge({ 'bot.yaml': bot() });
    expect((await served(project)).fallthrough).toBe('brief');
  });

  test('a deletion needs its guard lifted, follows the configs that it judged, and outlasts a passing failure', async () => {
    const project = await aiProject({ failingAiDeletes: 2 });
    const judge = { kind: 'AIConfig', key: 'accuracy', mode: 'judge', variations: [variation('strict')] };
    await project.merge({
      'bot.yaml': withBrief('Hi', { judges: [{ key: 'accuracy', samplingRate: 0.3 }] }),
      'judge.yaml': judge,
    });
    project.commit({ 'judge.yaml': null });
    expect(reasons(await project.plan({ allow: ['delete'] }))).toEqual([expect.stringContaining('still used by')]);
    project.commit({ 'bot.yaml': null });
    expect(blocks(await project.plan())).toEqual(['ai-config/bot: delete', 'ai-config/accuracy: delete']);
    await project.merge({}, { allow: ['delete'] });
    expect((await project.ui('GET', CONFIGS)).items).toEqual([]);
  });

  test('what someone else deletes at the same moment counts as deleted', async () => {
    const project = await aiProject();
    const model = { kind: 'ModelConfig', key: 'own', id: 'own-1' };
    await project.merge({ 'bot.yaml': bot(), 'more.yaml': [bot({ key: 'other' }), tool(), model] });
    project.sandbox.intercept(async ({ method, path, headers }) => {
      if (method === 'DELETE' && !headers['x-test-ui']) await project.ui(method, path.replace('/api/v2', ''));
      return undefined;
    });
    const files = { 'bot.yaml': bot({ variations: [variation('brief')] }), 'more.yaml': null };
    const { writes } = await project.during(() => project.merge(files, { allow: ['delete'] }));
    expect(writes.map(({ status }) => status)).toEqual([404, 404, 404, 404]);
  });
});

describe('approvals', () => {
  test('targeting waits for its request, which is filed once and applied once it is approved', async () => {
    const project = await aiProject({ approvals: ['production'] });
    const requests = async () => (await project.ui('GET', '/approval-requests')).items;
    project.commit({
      'bot.yaml': bot({ environments: { production: { rules: [premium('kind')], fallthrough: 'brief' } } }),
    });
    expect((await project.plan()).steps.at(-1).approval).toEqual({ status: 'required' });
    expect(statuses(await project.apply()).at(-1)).toBe('ai-config/bot/production: pending-approval');
    expect((await project.during(() => project.apply())).writes).toEqual([]);
    expect((await project.plan()).drift).toEqual([]);

    const [request, ...others] = await requests();
    expect([request.resourceId, others]).toEqual(['proj/demo:env/production:aiconfig/bot', []]);
    await project.ui('POST', `/approval-requests/${request._id}/reviews`, { kind: 'approve' }, 'ui-bo');
    await project.merge();
    expect(await served(project)).toMatchObject({ rules: [premium('kind')], fallthrough: 'brief' });
    await project.expectInSync();
  });

  test('a removal waits for the request that stops serving it, and a revert withdraws that', async () => {
    const project = await aiProject({ approvals: ['production'], config: { approvals: { bypass: true } } });
    await project.merge({ 'bot.yaml': bot() }, { token: 'bypass' });
    project.commit({
      'bot.yaml': bot({ variations: [variation('kind')], environments: { production: { fallthrough: 'kind' } } }),
    });
    expect(statuses(await project.apply())).toEqual([
      'ai-config/bot/production: pending-approval',
      'ai-config/bot: skipped',
    ]);
    await project.merge({ 'bot.yaml': bot() });
    expect((await project.ui('GET', '/approval-requests')).items).toEqual([]);
  });
});
