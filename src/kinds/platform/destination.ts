import * as s from '../../model/schema.ts';
import { defineKind, type ResourceOf } from '../define.ts';
import { field, name } from '../fields.ts';
import { serviceConfig } from '../secrets.ts';
import { environment, sending } from './outbound.ts';

/** A warehouse is not among these, because it takes steps at both ends to set up. */
export const DESTINATION_TYPES = ['azure-event-hubs', 'google-pubsub', 'kinesis', 'mparticle', 'segment'];

const DATA = "the environment's events";
const type = s.choice<string>(DESTINATION_TYPES, 'The service that takes them. Set at creation, for good.');

const fields = {
  name,
  environment: environment('Whose events it exports. Set at creation, for good.', { fixed: true }),
  type: field(type, '', { required: true, fixed: true }),
  config: serviceConfig("The service's settings, as LaunchDarkly's API names them.", DATA),
  active: sending(DATA),
};

export type Destination = ResourceOf<typeof fields>;

export const destinationKind = defineKind({
  name: 'destination',
  title: 'Destination',
  noun: 'destination',
  description: "Exports one environment's evaluation events to another service.",
  home: 'project',
  group: 'platform',
  renamable: true,
  fields,
});
