import { unordered } from '../../model/fields.ts';
import { type Json, unique } from '../../model/json.ts';
import type { FieldSpec } from '../../model/kind.ts';
import * as s from '../../model/schema.ts';
import { joined, plain, say, type Sentence } from '../../model/sentence.ts';
import { defineKind, type ResourceOf } from '../define.ts';
import { boolean, type Field, field, name, text } from '../fields.ts';
import { address } from '../secrets.ts';
import { environment } from './outbound.ts';

/** A change that alters what a key in use is served. Nobody has the key of a new connection yet. */
function repointing<T extends Json>(served: (after: T) => Sentence): Pick<FieldSpec<T>, 'sensitive'> {
  return {
    sensitive: ({ before, after }) =>
      before === undefined || after === undefined
        ? undefined
        : say`SDKs that use its key would be served ${served(after)}.`,
  };
}

/** An option that an SDK must be set up for. */
function payloadOption(description: string): Field<boolean, boolean> {
  return boolean(
    description,
    repointing(() => plain('a payload in another form, which they may not be set up for')),
  );
}

/** An option that adds something to the payload, which anyone who has the client key can read. */
function disclosure(what: string): Field<boolean, boolean> {
  return boolean(`Whether the payload holds ${what}.`, {
    sensitive: ({ before, after }) =>
      before === false && after ? say`SDKs that use its key would also be served ${plain(what)}.` : undefined,
  });
}

/** A new connection for the folder's own project is routine. One that serves other projects' flags too is not. */
const reach: FieldSpec<readonly string[]>['sensitive'] = ({ before, after }) => {
  if (after === undefined || (before === undefined && after.length === 1)) return undefined;
  return say`SDKs that use its key would be served the flags of ${after.length > 0 ? joined(after) : plain('every project')}.`;
};

const projects = s.list(
  s.nonEmptyText(),
  "The projects whose flags it serves, by name or id, or [] for all. At creation it defaults to the folder's project.",
);

const fields = {
  name,
  language: field(s.nonEmptyText('The SDK, such as javascript, react, nodejs, python or go.'), '', { required: true }),
  sdkVersion: text(
    "The SDK's version, which decides what the payload may hold. At creation it defaults to the newest.",
    {
      label: 'SDK version',
    },
  ),
  environment: environment(
    'The environment whose flags it serves.',
    repointing((key: string) => say`the flags of ${key}`),
  ),
  projects: field(projects, [], {
    alwaysImported: true,
    normalise: unordered,
    decode: unique,
    sensitive: reach,
  }),
  encryptPayload: payloadOption('Whether the payload is encrypted.'),
  hashSecureAttributes: payloadOption('Whether the values of secure attributes are hashed in the payload.'),
  remoteEvalEnabled: payloadOption('Whether flags are evaluated on a server, so that the SDK sees no rules.'),
  savedGroupReferencesEnabled: boolean('Whether the payload holds each list once, and rules refer to it.'),
  includeRuleIds: boolean('Whether the payload holds the ids of rules.'),
  includeExperimentNames: disclosure('the names of experiments and their variations'),
  includeDraftExperiments: disclosure('experiments that have not started'),
  includeVisualExperiments: disclosure('experiments from the visual editor'),
  includeRedirectExperiments: disclosure('URL redirect experiments'),
  proxyEnabled: boolean('Whether GrowthBook tells a proxy of each change.', {
    sensitive: ({ before, after }) =>
      before === false && after ? say`It would start to send its payload to its proxy.` : undefined,
  }),
  proxyHost: address('Where that proxy is.', 'its payload'),
};

export type SdkConnection = ResourceOf<typeof fields>;

export const sdkConnectionKind = defineKind({
  name: 'sdk-connection',
  title: 'SdkConnection',
  noun: 'SDK connection',
  description: 'A client key, and what the SDKs that present it are served.',
  home: 'project',
  group: 'platform',
  renamable: true,
  fields,
  servesFlagsOf: (connection) => connection.fields.environment,
  describeLifecycle: (event) =>
    event === 'remove' ? [{ ...say`is deleted, and its client key stops working for good`, danger: true }] : undefined,
});
