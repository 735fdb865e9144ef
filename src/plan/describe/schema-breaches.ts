// The vendor does not know a flag's schema, so an edit there can serve a value that the application cannot read.
import { type Variation, valueOfRef } from '../../kinds/flag/variations.ts';
import { targetingReferences } from '../../kinds/targeting/refs.ts';
import { resourceOf } from '../../model/address.ts';
import type { Change } from '../../model/change.ts';
import { canonical, unique } from '../../model/json.ts';
import { type Line, say } from '../../model/sentence.ts';
import type { ResourceDiff } from '../diff/resource.ts';

/** A line for each value that `changes` bring in and that breaks the schema. */
export function schemaBreachLines({ address, declared }: ResourceDiff, changes: readonly Change[]): Line[] {
  const checkValue = declared?.annotations?.checkValue;
  if (!checkValue) return [];
  const refs = changes.flatMap(({ environment, field, item, after }) => {
    if (after == null) return [];
    if (environment === undefined) return field === 'variations' ? canonical((after as Variation).value) : [];
    // A vendor that stores no variations has its values in the rules.
    return targetingReferences(address, environment, { [field]: item === undefined ? after : [after] }).flatMap(
      (reference) => (resourceOf(reference.to) === address ? (reference.item?.id ?? []) : []),
    );
  });
  return unique(refs).flatMap((ref) => {
    const fault = checkValue(valueOfRef(ref));
    if (fault === undefined) return [];
    return {
      ...say`the live value ${ref} breaks the flag's schema: ${fault}`,
      environment: changes[0]?.environment,
      danger: true,
    };
  });
}
