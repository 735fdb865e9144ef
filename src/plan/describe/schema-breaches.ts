// The vendor does not know a flag's schema, so an edit there can serve a value that the application cannot read.
import type { Flag } from '../../kinds/flag/index.ts';
import { refOf, type Variation, valueOfRef } from '../../kinds/flag/variations.ts';
import { ownVariationsIn } from '../../kinds/targeting/refs.ts';
import type { VariationRef } from '../../kinds/targeting/types.ts';
import type { Address } from '../../model/address.ts';
import type { Change } from '../../model/change.ts';
import { type Json, own, unique, without } from '../../model/json.ts';
import { type Line, say, type Sentence } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import type { ResourceDiff } from '../diff/resource.ts';

/** A line for each value that drift brings in and that breaks the schema. `changes` lead to what is live. */
export function schemaBreachLines(resource: ResourceDiff, changes: readonly Change[]): Line[] {
  if (!resource.declared?.annotations?.schema) return [];
  return breachesAmong(
    resource,
    changes.flatMap((change) => valuesIn(resource.address, change, change.after)),
  ).map((breach) => ({
    ...say`${breach}. A pull cannot keep it, so revert it or loosen the schema`,
    environment: changes[0]?.environment,
    danger: true,
  }));
}

/** Warns of the bad values that are no drift, because they stand in fields that the file leaves to the UI. */
export function schemaBreachNotes(resource: ResourceDiff): Note[] {
  const { address, declared, differences } = resource;
  const live: Flag | undefined = resource.live;
  if (!live || !declared?.annotations?.schema) return [];
  const values = [
    ...(live.fields.variations ?? []).map(refOf),
    ...Object.keys(declared.environments).flatMap((key) =>
      ownVariationsIn(address, key, own(live.environments, key) ?? {}),
    ),
  ];
  const compared = differences.flatMap((difference) => valuesIn(address, difference, difference.before));
  return breachesAmong(resource, without(values, compared)).map((message) => ({ address, level: 'warning', message }));
}

/** The flag's values in one side of a change. A vendor that stores no variations has its values in the rules. */
function valuesIn(address: Address, { environment, field, item }: Change, side: Json | undefined): VariationRef[] {
  if (side == null) return [];
  if (environment === undefined) return field === 'variations' ? [refOf(side as Variation)] : [];
  return ownVariationsIn(address, environment, { [field]: item === undefined ? side : [side] });
}

function breachesAmong({ declared }: ResourceDiff, refs: readonly VariationRef[]): Sentence[] {
  return unique(refs).flatMap((ref) => {
    const fault = declared?.annotations?.schema?.check(valueOfRef(ref));
    return fault === undefined ? [] : say`the live value ${ref} breaks the flag's schema: ${fault}`;
  });
}
