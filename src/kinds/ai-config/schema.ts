import * as s from '../../model/schema.ts';
import * as common from '../common-schemas.ts';
import { maintainer } from '../maintainer.ts';
import { scheduledTargeting, scheduleOf } from '../targeting/schedule/schema.ts';
import { environments, targeting } from '../targeting/schema.ts';

const file = s.nonEmptyText(
  'A file that holds the text, relative to this document and inside the folder of flagplan.yaml.',
);
const prompt = { content: s.text('The text. Give this or file.'), file };
const role = s.choice<string>(['system', 'user', 'assistant', 'developer'], 'Who speaks.');
const message = s.object({ role: s.required(role), ...prompt });

const judge = s.object({
  key: s.required(s.nonEmptyText('The key of an AI config in judge mode.')),
  samplingRate: s.required(s.number('The share of replies that it scores, from 0 to 1.', { minimum: 0, maximum: 1 })),
});

const variation = s.object(
  {
    key: s.required(s.text('What targeting calls it. A new key is a new variation.', common.AI_KEY)),
    name: common.nonEmptyName,
    description: s.text('For an agent: what it is for.', { default: '' }),
    modelConfig: s.text("A model config's key: one of your own, or a built-in one such as OpenAI.gpt-4o."),
    model: s.text("A model's name, for a variation that has no model config."),
    parameters: s.anyObject("The model's parameters, such as temperature."),
    customParameters: s.anyObject('Parameters of your own.'),
    messages: s.list(message, 'The prompt of a completion or a judge.'),
    instructions: s.either(
      [s.text(), s.object({ file: s.required(file) })],
      'The prompt of an agent: a text, or { file: PATH }.',
    ),
    outputFormat: s.anyObject("The JSON Schema of the model's reply."),
    tools: s.list(s.nonEmptyText(), 'The keys of the tools that the model may call.'),
    judges: s.list(judge, 'The judges that score its replies.'),
    archived: s.boolean("Hides the variation in LaunchDarkly's UI."),
  },
  'A field that is left out is left alone.',
);

const fields = {
  name: common.nonEmptyName,
  description: common.description,
  mode: s.choice(['completion', 'agent', 'judge'], 'Set at creation, for good. At creation it defaults to completion.'),
  tags: common.tags,
  maintainer: maintainer.schema,
  evaluationMetricKey: s.text('For a judge: the metric under which its scores are recorded.'),
  isInverted: s.boolean('For a judge: whether a lower score is the better one.'),
  variations: s.list(
    s.define('ai-config', 'variation', variation),
    'What it can serve, besides the built-in disabled.',
  ),
};

const { enabled, prerequisites, ...environmentFields } = targeting;

// Listed so that the codec can refuse it with the reason, which "unknown field" would not give.
const noSwitch = s.boolean('An AI config has no switch that a file can set. Serve disabled instead.', {
  doNotSuggest: true,
});

const block = {
  enabled: noSwitch,
  ...environmentFields,
  schedule: scheduleOf('ai-config', { ...scheduledTargeting, enabled: noSwitch }),
  ignore: common.ignore(environmentFields),
};

const description = 'A prompt and a model, in variations that targeting chooses between.';
const key = s.text('What code calls it. A new key is a new AI config. No flag may have the same key.', common.AI_KEY);

export const aiConfigSchema = common.kindDocument(
  { file: 'ai-config', title: 'AIConfig', description },
  {
    key: s.required(key),
    ...fields,
    environments: environments('ai-config', block, { each: 'Declaring an environment owns its targets and rules.' }),
    ignore: common.ignore({ ...fields, ...environmentFields }),
  },
);

export type WrittenAiConfig = s.TypeOf<typeof aiConfigSchema>;
export type WrittenEnvironment = s.ObjectOf<typeof block>;
export type WrittenFields = s.ObjectOf<typeof fields>;
export type WrittenVariation = s.TypeOf<typeof variation>;
export type WrittenMessage = s.TypeOf<typeof message>;
export type WrittenPrompt = s.ObjectOf<typeof prompt>;
