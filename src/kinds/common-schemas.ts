// The parts of a schema that several kinds share.
import * as s from '../model/schema.ts';

const NAME = 'What people call it. At creation it defaults to the key.';
const IGNORE = "Fields that belong to the vendor's UI. A value given for one is used at creation only.";

export const key = s.required(
  s.define('common', 'key', s.nonEmptyText('What code and other documents call it. A new key is a new resource.')),
);
export const name = s.define('common', 'name', s.text(NAME));
export const nonEmptyName = s.nonEmptyText(NAME);
export const description = s.define('common', 'description', s.text('What it is for.', { default: '' }));
export const tags = s.define(
  'common',
  'tags',
  s.list(s.text(), 'Labels to find it by. Their order does not count.', { default: [] }),
);

export const views = s.define(
  'common',
  'views',
  s.list(s.nonEmptyText(), 'The keys of the LaunchDarkly views that it is in. Their order does not count.', {
    default: [],
  }),
);

/** What LaunchDarkly asks of the key of an AI config, a variation or a tool. */
export const AI_KEY: s.Keywords = {
  pattern: '^[a-zA-Z0-9][a-zA-Z0-9._-]*$',
  patternErrorMessage: 'Use letters, digits, ".", "_" and "-", and start with a letter or a digit.',
};

/** An `ignore` list that can name these fields or, given none, any. */
export function ignore(fields?: s.Properties): s.Schema<readonly string[]> {
  return s.list(s.text(undefined, fields && { enum: Object.keys(fields) }), IGNORE, { default: [] });
}

/** A document that starts with `kind: TITLE`. Its type leaves `kind` out, as no codec reads or writes that. */
export function kindDocument<P extends s.Properties>(
  heading: s.Heading,
  properties: P,
  keyField = 'key',
): s.DocumentSchema<s.ObjectOf<P>> {
  const document = s.document<P>(heading, { kind: s.required({ const: heading.title }), ...properties });
  return s.templated({ ...document, identity: keyField in properties ? ['kind', keyField] : ['kind'] });
}
