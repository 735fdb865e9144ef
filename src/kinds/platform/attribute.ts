import type { FieldSpec } from '../../model/kind.ts';
import * as s from '../../model/schema.ts';
import { say } from '../../model/sentence.ts';
import { defineKind, type ResourceOf } from '../define.ts';
import { description, field, property, set, tags } from '../fields.ts';
import { registeredNames } from '../targeting/subjects.ts';
import { projects } from './projects-field.ts';

const TYPES = ['string', 'number', 'boolean', 'enum', 'secureString', 'string[]', 'number[]', 'secureString[]'];
const FORMATS = ['', 'version', 'date', 'isoCountryCode'];

/** The attributes that every new organisation has. They need no file. */
export const BUILT_IN_ATTRIBUTES: readonly string[] = [
  ...['id', 'url', 'path', 'host', 'query', 'deviceType', 'browser'],
  ...['utmSource', 'utmMedium', 'utmCampaign', 'utmTerm', 'utmContent'],
];

/** Whether an attribute of this type has a list of allowed values. For another type GrowthBook drops the list. */
export function takesValues(type: string): boolean {
  return type === 'enum' || type.endsWith('[]');
}

const describeType: FieldSpec<string>['describe'] = (changes, { goes }) =>
  changes.map(({ before, after = '' }) =>
    before === undefined
      ? say`type: ${after}`
      : {
          ...say`the type ${goes} from ${before} to ${after}: in every project, saved groups that list it take the new type, and rules keep their values in the old one`,
          danger: true,
        },
  );

const isSecure = (type: string): boolean => type.startsWith('secure');

const changesHashing: FieldSpec<string>['sensitive'] = ({ before, after }) => {
  if (before === undefined || after === undefined || isSecure(before) === isSecure(after)) return undefined;
  return isSecure(before)
    ? say`SDK connections that hash secure attributes would be served its values in the clear.`
    : say`SDK connections that hash secure attributes would be served its values hashed, which their SDKs must then do too.`;
};

const value = s.text(undefined, {
  pattern: '^[^,\\s]([^,]*[^,\\s])?$',
  patternErrorMessage: 'GrowthBook keeps the values in one text with commas. Leave out commas and outer spaces.',
});

const fields = {
  type: field(s.choice(TYPES, 'The type of its values.'), '', {
    required: true,
    awaited: true,
    describe: describeType,
    sensitive: changesHashing,
  }),
  description,
  identifier: property('Whether rollouts and experiments can split users by it.', 'an identifier'),
  values: set(s.list(value, 'The values that an enum, or the items of a list, can have.', { default: [] })),
  format: field(s.choice(FORMATS, 'How a string is meant, which decides the operators that the UI offers.'), ''),
  projects,
  tags,
};

export type Attribute = ResourceOf<typeof fields>;

export const attributeKind = defineKind({
  name: 'attribute',
  title: 'Attribute',
  noun: 'attribute',
  description: 'Something that rules can test, with its type. GrowthBook only. It belongs to the organisation.',
  home: 'account',
  group: 'platform',
  fields,
  validate({ fields: { type = '', values } }, at) {
    if (values?.length && !takesValues(type)) {
      at.at('values').error(`An attribute of the type ${type} has no values.`, 'Make it an enum, or remove values.');
    }
  },
  lacksFile(key, declaredKeys) {
    const registered = [...BUILT_IN_ATTRIBUTES, ...declaredKeys];
    const names = registeredNames(key);
    return !registered.some((each) => names.includes(each) || each.startsWith(`${key}.`));
  },
  removalCost: say`Every project of the organisation loses it, until a file declares it again.`,
  describeLifecycle: (event) =>
    event === 'remove' ? [{ ...say`is archived, for every project of the organisation`, danger: true }] : undefined,
});
