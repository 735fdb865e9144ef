import { addressOf } from '../model/address.ts';
import type { FieldSpec, Reference } from '../model/kind.ts';
import { plain, say, type Sentence } from '../model/sentence.ts';

/** A member's address in lower case, or a team's key. */
export type Maintainer = { readonly member: string } | { readonly team: string };

function maintainerText(maintainer: Maintainer | null | undefined): Sentence {
  if (!maintainer) return plain('nobody');
  return 'team' in maintainer ? say`team ${maintainer.team}` : say`${maintainer.member}`;
}

export const maintainerField: FieldSpec<Maintainer | null> = {
  shape: 'value',
  describe: (changes, { goes }) =>
    changes.map(({ before, after }) =>
      before === undefined
        ? say`maintained by ${maintainerText(after)}`
        : say`the maintainer ${goes} from ${maintainerText(before)} to ${maintainerText(after)}`,
    ),
};

export function maintainerReferences(maintainer: Maintainer | null | undefined): Reference[] {
  if (!maintainer) return [];
  const identity =
    'team' in maintainer ? { kind: 'team', key: maintainer.team } : { kind: 'member', key: maintainer.member };
  return [{ from: { field: 'maintainer' }, to: addressOf(identity), weak: true }];
}
