// The pages that a click or page-view metric counts.
import * as s from '../../model/schema.ts';
import type { Field } from '../fields.ts';

const URL_MATCHES = {
  exact: s.nonEmptyText(),
  canonical: s.nonEmptyText(),
  substring: s.nonEmptyText(),
  regex: s.nonEmptyText(),
};
const urlsSchema = s.list(
  s.object(URL_MATCHES),
  'The pages that count, each as { exact | canonical | substring | regex: TEXT }.',
);

/** One of a metric's `urls`, which the model holds as the way of matching, a space and the text: `substring /cart`. */
export function splitUrl(url: string): [match: string, text: string] {
  return [url.slice(0, url.indexOf(' ')), url.slice(url.indexOf(' ') + 1)];
}

export const urls: Field<readonly string[], s.TypeOf<typeof urlsSchema>> = {
  shape: 'set',
  schema: urlsSchema,
  empty: () => [],
  decode: (written, at) =>
    written.flatMap((url, index) => {
      const matches = Object.entries(url).map(([match, value]) => `${match} ${value}`);
      if (matches.length !== 1)
        at.at(index).error('A URL is matched in one way.', 'Give one of exact, canonical, substring and regex.');
      return matches;
    }),
  encode: (list) => list.map((url) => Object.fromEntries([splitUrl(url)])),
};
