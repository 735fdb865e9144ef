import { quoted } from '../../model/cursor.ts';
import type { FieldSpec } from '../../model/kind.ts';
import * as s from '../../model/schema.ts';
import { joined, say, type Sentence } from '../../model/sentence.ts';
import { present } from '../codec.ts';
import { defineKind, type ResourceOf } from '../define.ts';
import { description, type Field, field, name, tags } from '../fields.ts';
import { maintainer } from '../maintainer.ts';

/** Only a funnel's steps have names. */
type Step = { readonly key: string; readonly name?: string };

const step = s.object({
  key: s.required(s.nonEmptyText("The metric's key.")),
  name: s.nonEmptyText("The step's name."),
});
const schema = s.list(
  s.either([s.nonEmptyText(), step]),
  "The metrics' keys, in order. In a funnel each is { key, name }.",
  { minItems: 2 },
);

function stepsText(steps: readonly Step[] = []): Sentence {
  return joined(steps.map(({ key, name: label }) => (label === undefined ? key : say`${key} (${label})`)));
}

const spec: FieldSpec<readonly Step[]> = {
  shape: 'value',
  describe: (changes, { goes }) =>
    changes.map(({ before, after }) =>
      before
        ? say`the list of metrics ${goes} from [${stepsText(before)}] to [${stepsText(after)}]`
        : say`metrics: ${stepsText(after)}`,
    ),
};

const metrics: Field<readonly Step[], s.TypeOf<typeof schema>> = {
  ...spec,
  schema,
  required: true,
  empty: () => [],
  decode: (written) => written.map((each) => (typeof each === 'string' ? { key: each } : present(each))),
  encode: (steps) => steps.map((each) => (each.name === undefined ? each.key : each)),
  refersTo: [{ kind: 'metric' }],
  names: (steps) => steps.map(({ key }) => ({ kind: 'metric', key })),
};

const fields = {
  name,
  description,
  type: field(
    s.choice<string>(['standard', 'funnel'], 'In a funnel, each metric is a step after the one before.'),
    '',
    { required: true, fixed: true },
  ),
  metrics,
  maintainer,
  tags,
};

export type MetricGroup = ResourceOf<typeof fields>;

export const metricGroupKind = defineKind({
  name: 'metric-group',
  title: 'MetricGroup',
  noun: 'metric group',
  description: 'Metrics that experiments use together. LaunchDarkly only.',
  home: 'project',
  group: 'platform',
  fields,
  validate({ fields: { type, metrics: steps = [] } }, at) {
    for (const [index, { key, name: label }] of steps.entries()) {
      const here = at.at('metrics', index);
      if (steps.findIndex((each) => each.key === key) < index) {
        here.error(`The metric ${quoted(key)} is listed twice.`, 'Remove one of the two.');
      } else if (type === 'funnel' && label === undefined) {
        here.error('Each step of a funnel needs a name.', `Write { key: ${key}, name: NAME }.`);
      } else if (type === 'standard' && label !== undefined) {
        here.error('Only the steps of a funnel have names.', 'Give the key alone.');
      }
    }
  },
});
