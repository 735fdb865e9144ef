import * as s from '../../model/schema.ts';
import * as common from '../common-schemas.ts';
import { maintainer } from '../maintainer.ts';
import { scheduledTargeting, scheduleOf } from '../targeting/schedule/schema.ts';
import { environments, targeting, variation } from '../targeting/schema.ts';

const declaredVariation = s.object({
  id: s.nonEmptyText('A handle that stays in this file, for a variation that has no name or shares one.'),
  name: s.text('What people call it.'),
  value: s.required(s.anything('What SDKs return: a boolean, a text, a number or any JSON.')),
  description: common.description,
});

const customProperty = s.either([
  s.object({
    name: s.text('What people call it. Omitted: its key.'),
    values: s.required(s.list(s.text(), 'Its values. None removes the property.')),
  }),
  s.nothing(),
]);

const migration = s.object({
  stages: s.required(s.integer('The number of stages.', { enum: [2, 4, 6] })),
  contextKind: s.nonEmptyText('With six stages, the kind of context that is migrated.'),
});

const fields = {
  name: common.name,
  description: common.description,
  tags: common.tags,
  views: common.views,
  temporary: s.boolean('Whether the flag is meant to be removed one day.'),
  maintainer: maintainer.schema,
  variations: s.list(
    declaredVariation,
    'The values that it can serve. Omitted: true and false, or the stages of a migration.',
    { minItems: 1 },
  ),
  defaults: s.object(
    { onVariation: variation, offVariation: variation },
    'What an environment serves when it is first created.',
  ),
  clientSideAvailability: s.object(
    {
      usingEnvironmentId: s.boolean('SDKs that use the client-side ID, as in browsers.'),
      usingMobileKey: s.boolean('SDKs that use the mobile key.'),
    },
    'Which client-side SDKs may see the flag.',
  ),
  customProperties: s.record(
    customProperty,
    'Properties by key. Keys that are not listed are left alone, and null removes one.',
    { default: {} },
  ),
  migration: s.either([migration, s.nothing()], 'Makes it a migration flag. Set at creation, for good.'),
  deprecated: s.boolean('Hides the flag from the usual list. It is still served.'),
  archived: s.boolean('An archived flag is served to nobody. Omitted: false.'),
};

const environmentFields = {
  ...targeting,
  checkRatio: s.integer('For a migration flag: one call in so many is checked for consistency.', { minimum: 0 }),
};

export const flagSchema = common.kindDocument(
  { file: 'flag', title: 'Flag', description: 'A feature flag.' },
  {
    key: common.key,
    ...fields,
    schema: s.anything(
      "A JSON Schema that each variation's value must meet, or { file: PATH } for one in a JSON file.",
    ),
    removeBy: s.nonEmptyText('The date from which `flagplan stale` lists the flag, such as 2027-06-01.'),
    ignore: common.ignore({ ...fields, ...environmentFields }),
    environments: environments(
      'flag',
      {
        ...environmentFields,
        schedule: scheduleOf('flag', scheduledTargeting),
        ignore: common.ignore(environmentFields),
      },
      { each: 'Declaring an environment owns its prerequisites, targets and rules.' },
    ),
  },
);

export type WrittenFlag = s.TypeOf<typeof flagSchema>;
export type WrittenFields = s.ObjectOf<typeof fields>;
export type WrittenProperty = s.TypeOf<typeof customProperty>;
