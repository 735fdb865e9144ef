import { describe, expect, test } from 'vitest';
import { sentences, statuses } from '../../../support/project.ts';
import { aiProject, BOT, bot, CONFIGS, reasons, routes, stored, tool, TOOLS, variation } from './support.ts';

const using = (more) => bot({ variations: [variation('brief', 'Hi', more), variation('kind')] });
const redefined = tool({ schema: { type: 'object', required: ['query'] } });

describe('tools', () => {
  test('a variation with no tools gains one, or the apply fails on reading back', async () => {
    const project = await aiProject();
    await project.merge({ 'bot.yaml': bot(), 'tool.yaml': tool() });
    project.commit({ 'bot.yaml': using({ tools: ['search'] }) });

    const unchanged = await stored(project, 'brief');
    project.sandbox.intercept(({ method }) =>
      method === 'PATCH' ? { kind: 'error', status: 200, body: unchanged } : undefined,
    );
    expect((await project.apply()).outcomes).toMatchObject([
      { status: 'failed', detail: { text: expect.stringContaining('does not show the intended variations') } },
    ]);
    project.sandbox.intercept(undefined);
    await project.merge();
    expect((await stored(project, 'brief')).tools).toEqual([{ key: 'search', version: 1 }]);
  });

  test.each([0, 3])(
    'a changed tool is attached again, as the plan says, with reads that lag by %i',
    async (laggingReads) => {
      const project = await aiProject({ laggingReads });
      await project.merge({
        'bot.yaml': using({ tools: ['search', 'other'] }),
        'tool.yaml': tool(),
        'other.yaml': tool({ key: 'other' }),
      });
      await project.ui('PATCH', `${TOOLS}/other`, { tags: ['later'] });
      project.commit({ 'tool.yaml': redefined });

      expect(sentences((await project.plan({ since: 'HEAD~1' })).steps)).toEqual([
        'ai-tool/search: the schema is changed: adds required: ["query"]',
        'ai-tool/search: is attached again, at its new version, to variation brief of AI config bot',
      ]);
      const { writes } = await project.during(() => project.merge());
      expect(routes(writes)).toEqual(['PATCH ai-tools/search', 'PATCH ai-configs/bot/variations/brief']);
      await project.expectInSync();
      expect((await project.plan()).notes).toEqual([]);
      expect((await stored(project, 'brief')).tools).toEqual([
        { key: 'search', version: 2 },
        { key: 'other', version: 1 },
      ]);
    },
  );

  test('the next apply attaches what a failed one left behind', async () => {
    const project = await aiProject();
    await project.merge({ 'bot.yaml': using({ tools: ['search'] }), 'tool.yaml': tool() });
    project.commit({ 'tool.yaml': redefined });
    project.sandbox.intercept(({ method, path }) =>
      method === 'PATCH' && path.includes('/variations/') ? { kind: 'error', status: 403 } : undefined,
    );
    expect(statuses(await project.apply())).toEqual(['ai-tool/search: applied', 'ai-tool/search: failed']);
    project.sandbox.intercept(undefined);
    expect(routes((await project.during(() => project.merge())).writes)).toEqual([
      'PATCH ai-configs/bot/variations/brief',
    ]);
    await project.expectInSync();
  });

  test('an edit made in the UI is drift, and is not passed on to the variations', async () => {
    const project = await aiProject();
    await project.merge({ 'bot.yaml': using({ tools: ['search'] }), 'tool.yaml': tool() });
    await project.ui('PATCH', `${TOOLS}/search`, { schema: { type: 'string' } });
    const { steps, drift } = await project.plan();
    expect([steps, sentences(drift)]).toEqual([[], [expect.stringContaining('the schema was changed')]]);
  });

  test('an AI config that is listed as unmanaged keeps the old version', async () => {
    const project = await aiProject();
    await project.merge({ 'bot.yaml': using({ tools: ['search'] }), 'tool.yaml': tool() });
    const config = `${project.read('flagplan.yaml')}unmanaged: [ai-config/bot]\n`;
    await project.merge({ 'flagplan.yaml': config, 'tool.yaml': redefined });
    expect((await stored(project, 'brief')).version).toBe(1);
  });

  test('an AI config that has no file keeps the old version, and the plan says so', async () => {
    const project = await aiProject();
    await project.merge({ 'tool.yaml': tool() });
    const defaultVariation = { key: 'brief', name: 'Brief', tools: [{ key: 'search', version: 1 }] };
    await project.ui('POST', CONFIGS, { key: 'bot', name: 'Bot', defaultVariation });
    const { plan } = await project.merge({ 'tool.yaml': redefined });
    expect(plan.notes.map(({ message }) => message.text)).toEqual([
      expect.stringContaining('old version in AI config bot'),
    ]);
    expect((await stored(project, 'brief')).version).toBe(1);

    project.commit({ 'tool.yaml': null });
    expect(reasons(await project.plan({ allow: ['delete'] }))).toEqual([
      expect.stringContaining('still used by ai-config/bot'),
    ]);
  });
});

describe('model configs', () => {
  const model = (key, id = 'small') => ({ kind: 'ModelConfig', key, id, parameters: { n: 1 }, tags: ['b', 'a'] });

  test('one cannot be changed, but a new key replaces it in one apply', async () => {
    const project = await aiProject();
    await project.merge({ 'bot.yaml': using({ modelConfig: 'v1' }), 'model.yaml': model('v1') });
    await project.expectInSync();
    project.commit({ 'model.yaml': model('v1', 'large') });
    expect(reasons(await project.plan())).toEqual(['id is set at creation and cannot be changed. Use a new key.']);

    const files = { 'bot.yaml': using({ modelConfig: 'v2' }), 'model.yaml': model('v2', 'large') };
    expect(routes((await project.during(() => project.merge(files, { allow: ['delete'] }))).writes)).toEqual([
      'POST ai-configs/model-configs',
      'PATCH ai-configs/bot/variations/brief',
      'DELETE ai-configs/model-configs/v1',
    ]);
    expect((await project.ui('GET', BOT)).variations[0].modelConfigKey).toBe('v2');
  });

  test('a built-in one is not reported as lacking a file', async () => {
    const project = await aiProject();
    project.commit({ 'bot.yaml': using({ modelConfig: 'OpenAI.gpt-4o' }) });
    expect((await project.drift()).unfiled).toEqual([]);
  });

  test('a built-in one is never deleted', async () => {
    const project = await aiProject();
    await project.merge({ 'model.yaml': { kind: 'ModelConfig', key: 'OpenAI.gpt-4o', id: 'gpt-4o' } });
    project.commit({ 'model.yaml': null });
    expect(reasons(await project.plan({ allow: ['delete'] }))).toEqual([expect.stringContaining('built into')]);
  });
});
