import * as s from '../../model/schema.ts';
import { plain, say } from '../../model/sentence.ts';
import { defineKind, type ResourceOf } from '../define.ts';
import { boolean, description, field, name, tags } from '../fields.ts';
import { approvals } from './approvals.ts';

const key = s.nonEmptyText('What flagplan.yaml and other documents call it. A new key is a new environment.', {
  pattern: '^[^/*]+$',
  patternErrorMessage: 'The key of an environment cannot hold "/" or "*".',
});

const COLOR: s.Keywords = {
  pattern: '^#?[0-9a-fA-F]{6}$',
  patternErrorMessage: 'Write six hexadecimal digits with no "#", such as F5A623.',
};

const color = field(s.text("Its colour in LaunchDarkly's UI. At creation it defaults to grey.", COLOR), '7F8C8D', {
  alwaysImported: true,
  decode: (written) => written.replace('#', ''),
  normalise: (digits) => (digits as string).toUpperCase(),
});

const secureMode = boolean('Whether browser SDKs must send a hash of their context, made by your server.', {
  label: 'secure mode',
  describe: (changes, { label, is }) =>
    changes.flatMap(({ before, after }) => {
      if (before === undefined) return after ? say`${label} ${is} on: browser SDKs must send a hash` : [];
      const effect = after ? 'on: browser SDKs that send no hash get no flags' : 'off: anyone can ask as any context';
      return { ...say`${label} ${is} turned ${plain(effect)}`, danger: true };
    }),
});

const shared = boolean("Whether every project of the GrowthBook organisation has it, and not only the folder's.", {
  label: 'sharing with all projects',
  sensitive: ({ before, after }) =>
    before === true && after === false
      ? say`The organisation's other projects would lose this environment, and their SDKs its flags.`
      : undefined,
});

const fields = {
  name,
  description,
  color,
  tags,
  critical: boolean('Whether it is marked as serving real users.'),
  requireComments: boolean('Whether a change in the UI needs a comment.', { label: 'requiring comments' }),
  confirmChanges: boolean('Whether a change in the UI must be confirmed.', { label: 'confirming changes' }),
  secureMode,
  defaultTrackEvents: boolean('Whether new flags send detailed events.', { label: 'event tracking of new flags' }),
  defaultTtl: field(s.integer('For how many minutes the PHP SDK caches flags.', { minimum: 0, maximum: 60 }), 0, {
    label: "the PHP SDK's cache time",
  }),
  defaultState: boolean("Whether a feature made in GrowthBook's UI starts on.", { label: 'starting new features on' }),
  toggleOnList: boolean("Whether GrowthBook's list of features has a switch for it.", { label: 'the list switch' }),
  shared,
  approvals: approvals('flags'),
  segmentApprovals: approvals('segments'),
};

/** An environment as a resource, with its settings. */
export type EnvironmentSettings = ResourceOf<typeof fields>;

export const environmentKind = defineKind({
  name: 'environment',
  title: 'Environment',
  noun: 'environment',
  description: 'An environment of the project, with its approval settings.',
  home: 'project',
  group: 'platform',
  contains: 'environment',
  key: { name: 'key', schema: key },
  fields,
  servesFlagsOf: (environment) => environment.key,
  describeLifecycle(event, { fields: { shared } }, { is }) {
    if (event !== 'remove') return undefined;
    const reach = plain(shared ? ' for every project,' : '');
    return [
      { ...say`${is} deleted${reach} with everything in it, and SDKs get no flags from it any more`, danger: true },
    ];
  },
});
