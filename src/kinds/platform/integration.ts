import * as s from '../../model/schema.ts';
import { defineKind, type ResourceOf } from '../define.ts';
import { field, name, tags } from '../fields.ts';
import { serviceConfig } from '../secrets.ts';
import { eventFilter } from '../statements.ts';
import { sending } from './outbound.ts';

/** LaunchDarkly has no list of these, so `import` asks about each. A file may name a newer one. */
export const INTEGRATION_TYPES = [
  ...['chronosphere', 'cloudtrail', 'datadog', 'dynatrace', 'dynatrace-v2', 'elastic', 'grafana', 'honeycomb', 'jira'],
  ...['kosli', 'last9', 'logdna', 'mattermost', 'msteams', 'new-relic-apm', 'pagerduty', 'signalfx', 'slack', 'splunk'],
  'vercel-native',
];

const DATA = "the account's changes";
const type = s.nonEmptyText("LaunchDarkly's key for the service. Set at creation, for good.", {
  examples: INTEGRATION_TYPES,
});

const fields = {
  name,
  type: field(type, '', { required: true, fixed: true }),
  config: serviceConfig("The service's settings, as LaunchDarkly's API names them.", DATA),
  active: sending(DATA),
  statements: eventFilter('Which changes it is told of.'),
  tags,
};

export type Integration = ResourceOf<typeof fields>;

export const integrationKind = defineKind({
  name: 'integration',
  title: 'Integration',
  noun: 'integration',
  description: "Sends the account's audit log to a service such as Slack or Datadog.",
  home: 'account',
  group: 'platform',
  renamable: true,
  fields,
});
