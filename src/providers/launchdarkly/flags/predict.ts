import { mapValues } from '../../../model/json.ts';
import type { Flag } from '../../../kinds/flag/index.ts';
import { refOf } from '../../../kinds/flag/variations.ts';
import { renameVariations } from '../../../kinds/targeting/refs.ts';
import type { LiveFlag } from './decode.ts';
import type { FlagEdit } from './refusals.ts';

type FlagUpdate = FlagEdit & { readonly live: LiveFlag };

/**
 * In a preview, an earlier step may have given a variation a new value that the vendor's form and the targeting do not
 * show yet. This restates them as they will be read by then. Such an edit keeps the variation's place in the list.
 */
export function afterValueEdits(edit: FlagUpdate): FlagUpdate {
  const { native, fields } = edit.live;
  const renames = new Map<string, string>();
  const variations = native.variations.map((variation, index) => {
    const { value } = fields.variations?.[index] ?? variation;
    renames.set(refOf(variation), refOf({ value }));
    return { ...variation, value };
  });
  if ([...renames].every(([from, to]) => from === to)) return edit;

  const rename = (ref: string): string => renames.get(ref) ?? ref;
  const restated = <F extends Flag>(flag: F): F => ({
    ...flag,
    fields: { ...flag.fields, defaults: flag.fields.defaults && mapValues(flag.fields.defaults, rename) },
    environments: mapValues(flag.environments, (targeting) => renameVariations(targeting, rename)),
  });
  return {
    ...edit,
    live: { ...restated(edit.live), native: { ...native, variations } },
    target: restated(edit.target),
  };
}
