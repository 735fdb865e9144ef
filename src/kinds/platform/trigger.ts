import * as s from '../../model/schema.ts';
import { say } from '../../model/sentence.ts';
import { defineKind, type ResourceOf } from '../define.ts';
import { field } from '../fields.ts';
import { environment } from './outbound.ts';

const CALLERS = [
  ...['generic-trigger', 'datadog', 'dynatrace', 'dynatrace-cloud-automation', 'honeycomb', 'new-relic-apm'],
  'signalfx',
];

const action = s.choice(['turn-off', 'turn-on'], 'What a call to its URL does to the flag.');
const integration = s.choice<string>(CALLERS, 'The service that calls it. Set at creation, for good.', {
  default: 'generic-trigger',
});

const fields = {
  flag: field(s.nonEmptyText('The key of the flag that it switches. Set at creation, for good.'), '', {
    ...{ required: true, fixed: true },
    refersTo: [{ kind: 'flag', cascades: true }],
    names: (key) => [{ kind: 'flag', key }],
  }),
  environment: environment('Where it switches the flag. Set at creation, for good.', { fixed: true }),
  action: field(action, 'turn-off', {
    required: true,
    sensitive: ({ after }) =>
      after === 'turn-on' ? say`Whoever has its URL could turn the flag on, with no review.` : undefined,
  }),
  integration: field(integration, 'generic-trigger', { fixed: true }),
  active: field(s.boolean('Whether a call has any effect.', { default: true }), true),
};

export type Trigger = ResourceOf<typeof fields>;

export const triggerKind = defineKind({
  name: 'trigger',
  title: 'Trigger',
  noun: 'trigger',
  description: 'A secret URL that turns a flag off or on when it is called, as by an alert.',
  home: 'project',
  group: 'platform',
  renamable: true,
  fields,
  describeLifecycle: (event) =>
    event === 'remove' ? [{ ...say`is deleted, and its URL stops working for good`, danger: true }] : undefined,
});
