// Both properties run over HTTP, and are judged from the sandbox's raw JSON.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { aiProject, BOT, CONFIGS, served, serveInUi, stored, tool, TOOLS } from './support.ts';

const ALL_GUARDS = ['conflict', 'takeover', 'delete', 'mass-removal'];
const RUNS = { seed: 4, numRuns: 6, endOnFailure: true };
const TOOL_KEYS = ['search', 'fetch'];
const MODEL = { kind: 'ModelConfig', key: 'own', id: 'own-model' };
const JUDGE = { kind: 'AIConfig', key: 'accuracy', mode: 'judge', variations: [{ key: 'strict' }] };

const text = fc.constantFrom('Hi', 'Hi {{ldctx.name}}\n\n- be kind', 'null', '007: "æ"');
const message = fc.record({ role: fc.constantFrom('system', 'user'), content: text });
const parts = {
  name: fc.constantFrom('One', 'Two'),
  modelConfig: fc.constantFrom('', 'own', 'OpenAI.gpt-4o'),
  parameters: fc.dictionary(fc.constantFrom('temperature', 'top_p'), fc.constantFrom(0, 0.7), {
    noNullPrototype: true,
  }),
  messages: fc.array(message, { maxLength: 2 }),
  tools: fc.subarray(TOOL_KEYS),
  judges: fc
    .subarray([0.1, 1], { maxLength: 1 })
    .map((rates) => rates.map((samplingRate) => ({ key: 'accuracy', samplingRate }))),
};

function environment(keys) {
  const key = fc.constantFrom(...keys, 'disabled');
  const serve = fc.oneof(
    key,
    fc.constantFrom(...keys).map((one) => ({ rollout: { [one]: 12.5, disabled: 87.5 } })),
  );
  const when = fc.subarray(['NO', 'SE'], { minLength: 1 }).map((values) => [{ attribute: 'country', in: values }]);
  return fc.record({
    targets: fc
      .dictionary(fc.constantFrom('ana', 'bo'), key)
      .map((targets) => Object.entries(targets).map(([user, serve]) => ({ serve, keys: [user] }))),
    rules: fc.array(fc.record({ when, serve }), { maxLength: 2 }),
    fallthrough: serve,
    offVariation: key,
  });
}

const state = fc.shuffledSubarray(['a', 'b', 'c'], { minLength: 1 }).chain((keys) =>
  fc.record({
    description: fc.constantFrom('', 'Answers'),
    tags: fc.subarray(['x', 'y']),
    variations: fc.tuple(...keys.map((key) => fc.record({ key: fc.constant(key), ...parts }))),
    production: environment(keys),
    toolText: fc.constantFrom('Finds', 'Finds more'),
  }),
);

const quirks = fc.record({ laggingReads: fc.nat(2), fullAiRules: fc.boolean(), listBackingFlags: fc.boolean() });

function filesOf({ production, toolText, ...fields }) {
  return {
    'bot.yaml': { kind: 'AIConfig', key: 'bot', ...fields, environments: { production } },
    'others.yaml': [MODEL, JUDGE, ...TOOL_KEYS.map((key) => tool({ key, description: toolText }))],
  };
}

async function liveVariation(project, key) {
  const raw = await stored(project, key);
  return {
    key,
    name: raw.name,
    modelConfig: raw.modelConfigKey ?? '',
    parameters: raw.model.parameters,
    messages: raw.messages ?? [],
    tools: TOOL_KEYS.filter((tool) => raw.tools.some(({ key }) => key === tool)),
    judges: (raw.judgeConfiguration?.judges ?? []).map(({ judgeConfigKey, samplingRate }) => ({
      key: judgeConfigKey,
      samplingRate: Number(samplingRate.toFixed(3)),
    })),
  };
}

async function expectLive(project, { description, tags, variations, production, toolText }) {
  const config = await project.ui('GET', BOT);
  expect([config.description, config.tags.toSorted()]).toEqual([description, tags]);
  expect((await project.flag('bot')).variations).toHaveLength(variations.length + 1);
  for (const variation of variations) {
    expect(await liveVariation(project, variation.key)).toEqual(variation);
    for (const { key, version } of (await stored(project, variation.key)).tools) {
      const versions = (await project.ui('GET', `${TOOLS}/${key}/versions`)).items;
      expect(versions.find((each) => each.version === version).description).toBe(toolText);
    }
  }
  const targets = production.targets.map(({ keys, serve }) => `${keys[0]}: ${serve}`).sort();
  expect(await served(project)).toEqual({ ...production, targets });
}

test('from any live state to any declared state, an apply makes live match the file', async () => {
  const history = fc.constantFrom('recorded', 'drifted', 'no ledger');
  await fc.assert(
    fc.asyncProperty(state, state, quirks, history, async (from, to, options, how) => {
      const project = await aiProject(options);
      const forcefully = { revertDrift: true, allow: ALL_GUARDS };
      if (how === 'drifted') await project.merge(filesOf(to));
      const ledger = how === 'drifted' ? project.git('rev-parse', project.ledgerRef) : undefined;
      await project.merge(filesOf(from), forcefully);
      if (how !== 'recorded')
        project.git('update-ref', ...(ledger ? [project.ledgerRef, ledger] : ['-d', project.ledgerRef]));

      await project.merge(filesOf(to), forcefully);
      await project.expectInSync();
      await expectLive(project, to);
    }),
    RUNS,
  );
});

/** Each sets one field to its value in `to`: in a state, and in the UI. */
const ofFirstVariation = (part, body) => ({
  edit: (state, to) => ({
    ...state,
    variations: state.variations.with(0, { ...state.variations[0], [part]: to.variations[0][part] }),
  }),
  inUi: (project, { variations: [first] }) => project.ui('PATCH', `${BOT}/variations/${first.key}`, body(first[part])),
});
const FIELDS = {
  name: ofFirstVariation('name', (name) => ({ name })),
  messages: ofFirstVariation('messages', (messages) => ({ messages })),
  parameters: ofFirstVariation('parameters', (parameters) => ({ model: { parameters } })),
  modelConfig: ofFirstVariation('modelConfig', (modelConfigKey) => ({ modelConfigKey })),
  tools: ofFirstVariation('tools', (tools) => ({ tools: tools.map((key) => ({ key, version: 1 })) })),
  description: {
    edit: (state) => ({ ...state, description: 'Edited' }),
    inUi: (project, { description }) => project.ui('PATCH', `${CONFIGS}/bot`, { description }),
  },
  fallthrough: {
    edit: (state) => ({ ...state, production: { ...state.production, fallthrough: 'disabled' } }),
    inUi: (project) => serveInUi(project, 'production', 'disabled'),
  },
};

test('a UI edit and a file edit of different fields both survive', async () => {
  const two = fc.shuffledSubarray(Object.keys(FIELDS), { minLength: 2, maxLength: 2 });
  await fc.assert(
    fc.asyncProperty(state, state, quirks, two, async (start, other, options, fields) => {
      const [theirs, ours] = fields.map((name) => FIELDS[name]);
      const project = await aiProject(options);
      await project.merge(filesOf(start));
      await theirs.inUi(project, theirs.edit(start, other));
      await project.merge(filesOf(ours.edit(start, other)));

      expect((await project.plan()).steps).toEqual([]);
      await expectLive(project, ours.edit(theirs.edit(start, other), other));
    }),
    RUNS,
  );
});
