import { CONFIG_FILE } from '../../model/config.ts';
import { quoted } from '../../model/cursor.ts';
import { unordered } from '../../model/fields.ts';
import { isList, type JsonObject } from '../../model/json.ts';
import * as s from '../../model/schema.ts';
import { defineKind, type ResourceOf } from '../define.ts';
import { description, type Field, field, name, tags } from '../fields.ts';

const availability = s.object(
  {
    usingEnvironmentId: s.boolean('Whether browser SDKs get a new flag.'),
    usingMobileKey: s.boolean('Whether mobile SDKs get a new flag.'),
  },
  'Which client-side SDKs get a new flag whose document does not say.',
);

const flagDefaults = s.object(
  {
    tags: s.list(s.text(), 'The tags of a new flag.'),
    temporary: s.boolean('Whether a new flag is temporary.'),
    trueName: s.text('The name of the variation true.'),
    falseName: s.text('The name of the variation false.'),
    trueDescription: s.text('The description of the variation true.'),
    falseDescription: s.text('The description of the variation false.'),
    onVariation: s.boolean('What a new boolean flag serves while it is on.'),
    offVariation: s.boolean('What a new boolean flag serves while it is off.'),
  },
  "What LaunchDarkly's UI fills in for a new flag.",
);

const requireViews = s.object(
  {
    flags: s.boolean('Whether a new flag must be in a view.'),
    segments: s.boolean('Whether a new segment must be in a view.'),
  },
  'What cannot be created outside a view.',
);

/** Settings that a file owns one by one. */
function settings<T extends JsonObject>(schema: s.Schema<T>, empty: NoInfer<T>, label: string): Field<T, T> {
  return field(schema, empty, {
    shape: 'entries',
    label,
    normalise: (setting) => (isList(setting) ? unordered(setting) : setting),
  });
}

const fields = {
  name,
  description,
  tags,
  clientSideAvailability: settings(
    availability,
    { usingEnvironmentId: false, usingMobileKey: true },
    'the client-side default',
  ),
  flagDefaults: settings(
    flagDefaults,
    {
      ...{ tags: [], temporary: true, onVariation: true, offVariation: false },
      ...{ trueName: '', falseName: '', trueDescription: '', falseDescription: '' },
    },
    'the flag default',
  ),
  requireViews: settings(requireViews, { flags: false, segments: false }, 'requiring a view for new'),
};

export type Project = ResourceOf<typeof fields>;

export const projectKind = defineKind({
  name: 'project',
  title: 'Project',
  noun: 'project',
  description: "The folder's own project. flagplan creates it if it is missing, and never deletes it.",
  home: 'account',
  group: 'platform',
  contains: 'project',
  permanent: true,
  key: { name: 'key', schema: s.nonEmptyText(`The project that ${CONFIG_FILE} names.`) },
  fields,
  validate({ key }, at, config) {
    if (key === config.project) return;
    at.at('key').error(
      `${CONFIG_FILE} names the project ${quoted(config.project)}, and a folder can declare no other.`,
      `Write "key: ${config.project}", or move this document to the other project's folder.`,
    );
  },
});
