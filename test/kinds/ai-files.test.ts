import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { importResources } from '../../src/commands/import.ts';
import { pull } from '../../src/commands/pull.ts';
import { faults, resources } from '../files/support.ts';
import { temporaryFolder } from '../support/git.ts';
import { aiProject, BOT, bot, serveInUi, tool, TOOLS, variation } from '../providers/launchdarkly/ai/support.ts';

const HEAD = 'kind: AIConfig\nkey: bot\n';
const withVariation = (fields) => `${HEAD}variations:\n  - { key: a, ${fields} }\n`;
const inProduction = (fields) => `${withVariation('name: A')}environments:\n  production: { ${fields} }\n`;

describe('validate', () => {
  test.each([
    [withVariation('messages: [{ role: user }]'), /^4:\d+ The message has no text/],
    [withVariation('messages: [{ role: user, content: Hi, file: a.md }]'), /either content or a file/],
    [withVariation('messages: [{ role: user, file: ../a.md }]'), /"..\/a.md" is outside the folder/],
    [withVariation('messages: [{ role: user, file: a.md }]'), /"a.md" cannot be read. There is no such file/],
    [withVariation('messages: [{ role: sytem, content: Hi }]'), /Did you mean "system"/],
    [withVariation('instructions: Act'), /Only an agent is sent instructions/],
    [withVariation('judges: [{ key: j, samplingRate: 10 }]'), /must be at most 1/],
    [withVariation('judges: [{ key: bot, samplingRate: 1 }]'), /cannot judge itself/],
    [
      `${withVariation('judges: [{ key: j, samplingRate: 1 }]')}---\n{ kind: AIConfig, key: j, mode: agent }`,
      /"j" is not a judge/,
    ],
    [`${HEAD}variations: [{ key: a }, { key: a }]`, /^3:\d+ The variation "a" is already listed/],
    [`${HEAD}variations: [{ key: disabled }]`, /is built in/],
    [inProduction('enabled: false'), /^6:\d+ .* cannot turn an AI config on or off.* serve disabled/],
    [inProduction('fallthrough: disable'), /no variation "disable". Did you mean "disabled"/],
    [inProduction('targets: [{ serve: a, keys: [bo], until: 2030-01-01 }]'), /cannot expire/],
    ['{ kind: AITool, key: find order, schema: {} }', /Use letters, digits/],
    ['{ kind: ModelConfig, key: own }', /"id" is missing/],
  ])('%j', async (text, fault) => {
    expect(await faults(text)).toEqual([expect.stringMatching(fault)]);
  });

  test('a variation is named by its key as typed, or by its name', async () => {
    const [config] = await resources(
      `${HEAD}variations: [{ key: 1.10 }, { key: 007 }, { key: b, name: Brief }]\n` +
        'environments:\n  staging: { fallthrough: Brief, offVariation: 007 }\n  production: { fallthrough: 1.10 }',
    );
    expect(config.environments).toMatchObject({
      staging: { fallthrough: { variation: 'b' }, offVariation: '007' },
      production: { fallthrough: { variation: '1.10' } },
    });
  });

  test('a prompt that leaves the folder by a link is refused, and so is the key of a flag', async () => {
    const project = await aiProject();
    const secret = join(temporaryFolder(), 'secret.md');
    writeFileSync(secret, 'Secret');
    symlinkSync(secret, join(project.dir, 'a.md'));
    project.write({ 'bot.yaml': withVariation('messages: [{ role: user, file: a.md }]') });
    await expect(project.validate()).rejects.toThrow(/link that leaves the folder/);
    project.write({ 'bot.yaml': [bot(), { kind: 'Flag', key: 'bot' }] });
    await expect(project.validate()).rejects.toThrow(/has the key "bot" too/);
  });
});

describe('import', () => {
  test.each([{}, { hideAgentText: true }])(
    'gives files that plan clean and apply with no write: %o',
    async (options) => {
      const long = Array.from({ length: 12 }, (_, line) => `Line ${line} for {{ldctx.name}}`).join('\r\n');
      const attached = { tools: [{ key: 'search', version: 1 }], modelConfigKey: 'own' };
      const judgeConfiguration = { judges: [{ judgeConfigKey: 'accuracy', samplingRate: 0.1 }] };
      const seed = {
        modelConfigs: [{ key: 'own', name: 'Own', id: 'own-1', params: { n: 1 } }],
        aiTools: [{ key: 'search', schema: { type: 'object' }, version: 3 }],
        aiConfigs: [
          { key: 'accuracy', name: 'Accuracy', mode: 'judge' },
          {
            key: 'agent',
            name: 'Agent',
            mode: 'agent',
            variations: [{ key: 'a', description: 'D', instructions: long }],
          },
          { key: 'bot', name: 'bot', variations: [variation('brief', 'Hi', { ...attached, judgeConfiguration })] },
        ],
      };
      const project = await aiProject({ seed, listBackingFlags: true, ...options });
      const { imported, skipped } = await importResources(project.options);

      expect(skipped).toEqual([]);
      expect(imported.map(({ file, remarks }) => [file, ...remarks].join())).toEqual([
        ...['accuracy', 'agent', 'bot'].map((key) => `ai-configs/${key}.yaml`),
        'ai-tools/search.yaml',
        'model-configs/own.yaml',
      ]);
      expect(project.read('ai-configs/prompts/agent/a.md')).toBe(`${long.replaceAll('\r', '')}\n`);
      expect(project.read('ai-configs/bot.yaml')).toMatch(/samplingRate: 0\.1\b/);
      expect((await project.during(() => project.merge())).writes).toEqual([]);
      await project.expectInSync();
    },
  );
});

describe('pull', () => {
  const FILE = `${HEAD}variations:
  # The usual one.
  - key: brief
    parameters: { temperature: 0.2 } # low
    messages:
      - { role: system, file: prompts/brief.md }
      - role: user
        content: |
          Go on.
    tools: [search]
  - key: kind
    messages: [{ role: system, file: prompts/kind.md }]
environments:
  production:
    fallthrough: brief
`;
  const FILES = {
    'bot.yaml': FILE,
    'tool.yaml': tool(),
    'prompts/brief.md': 'One\r\nTwo\r\n',
    'prompts/kind.md': 'Be kind.',
  };
  const prompt = (content) => ({
    messages: [
      { role: 'system', content },
      { role: 'user', content: 'Go on.' },
    ],
  });

  test('writes a prompt back to its file, and touches nothing else', async () => {
    const project = await aiProject({ laggingReads: 2 });
    await project.merge(FILES);
    await project.ui('PATCH', `${BOT}/variations/brief`, prompt('One\nThree'));
    expect(await pull(project.options)).toMatchObject({ edited: ['prompts/brief.md'], skipped: [] });
    expect(project.read('prompts/brief.md')).toBe('One\r\nThree\r\n');
    await project.expectInSync();
  });

  test('takes parameters, targeting and new variations into the document', async () => {
    const project = await aiProject();
    await project.merge(FILES);
    await project.ui('PATCH', `${BOT}/variations/brief`, { model: { parameters: { temperature: 0.9 } } });
    await project.ui('POST', `${BOT}/variations`, { key: 'new', name: 'New' });
    await serveInUi(project, 'production', 'new');
    expect(await pull(project.options)).toMatchObject({ edited: ['bot.yaml'], skipped: [] });
    expect(project.read('bot.yaml')).toBe(
      FILE.replace('0.2', '0.9')
        .replace('environments:', '  - { key: new, name: New }\nenvironments:')
        .replace('fallthrough: brief', 'fallthrough: new'),
    );
    await project.expectInSync();
  });

  test('--theirs settles a conflict over a tool that is in use', async () => {
    const project = await aiProject();
    await project.merge(FILES);
    await project.ui('PATCH', `${TOOLS}/search`, { schema: { type: 'string' } });
    project.commit({ 'tool.yaml': tool({ schema: { type: 'array' } }) });
    expect(await pull({ ...project.options, theirs: true })).toMatchObject({ edited: ['tool.yaml'], skipped: [] });
    await project.expectInSync();
  });
});
