import type { FieldSpec } from '../model/kind.ts';
import * as s from '../model/schema.ts';
import { plain, say, type Sentence } from '../model/sentence.ts';
import { decodeEmail } from './email.ts';
import type { Field } from './fields.ts';

/** A member's address in lower case, or a team's key. */
export type Maintainer = { readonly member: string } | { readonly team: string };

function maintainerText(maintainer: Maintainer | null | undefined): Sentence {
  if (!maintainer) return plain('nobody');
  return 'team' in maintainer ? say`team ${maintainer.team}` : say`${maintainer.member}`;
}

const spec: FieldSpec<Maintainer | null> = {
  shape: 'value',
  describe: (changes, { goes }) =>
    changes.map(({ before, after }) =>
      before === undefined
        ? say`maintained by ${maintainerText(after)}`
        : say`the maintainer ${goes} from ${maintainerText(before)} to ${maintainerText(after)}`,
    ),
};

const schema = s.either(
  [s.nonEmptyText(), s.object({ team: s.required(s.nonEmptyText("The team's key.")) }), s.nothing()],
  "A member's e-mail address, { team: KEY }, or null for nobody.",
);

export const maintainer = {
  ...spec,
  schema: s.define('common', 'maintainer', schema),
  empty: (): Maintainer | null => null,
  decode: (written) => (typeof written === 'string' ? { member: decodeEmail(written) } : written),
  encode: (who) => (who && 'member' in who ? who.member : who),
  refersTo: ['member', 'team'].map((kind) => ({ kind, weak: true })),
  names: (who) => (!who ? [] : ['team' in who ? { kind: 'team', key: who.team } : { kind: 'member', key: who.member }]),
} satisfies Field<Maintainer | null, s.TypeOf<typeof schema>>;
