// A file cannot hold an integer with more digits than a number keeps, such as a 64-bit id. Rounded, it would be another
// id, so `import` and `pull` leave the value at the vendor and say so.
import type { Skipped } from '../files/write/index.ts';
import { type Address, addressOf, within } from '../model/address.ts';
import { type Json, mapValues } from '../model/json.ts';
import type { Resource } from '../model/resource.ts';
import { listed, plain, say } from '../model/sentence.ts';
import type { Difference } from '../plan/diff/merge.ts';
import type { Provider } from '../providers/provider.ts';
import type { PullChoice } from './pull.ts';

type RoundedIn = Provider['roundedIn'];

function tooLong(address: Address, field: string, digits: readonly string[], outcome: string): Skipped {
  const reason = say`Its ${plain(field)} field holds ${listed([...new Set(digits)])}, which a file would round, so ${plain(outcome)}. To manage it, make that a text at the vendor.`;
  return { address, reason };
}

/** The resource without the fields of its environments that would be rounded. Undefined if one of its own would be. */
export function withoutRounded(resource: Resource, roundedIn: RoundedIn): { kept?: Resource; skipped: Skipped[] } {
  const skipped: Skipped[] = [];
  const isExact = (environment: string | undefined, [field, value]: readonly [string, Json | undefined]): boolean => {
    const digits = roundedIn?.(value ?? null) ?? [];
    const outcome = environment === undefined ? 'it gets no file' : 'that field is left out';
    if (digits.length > 0) skipped.push(tooLong(addressOf(resource, environment), field, digits, outcome));
    return digits.length === 0;
  };
  if (!Object.entries(resource.fields).every((entry) => isExact(undefined, entry))) return { skipped };
  const environments = mapValues(resource.environments, (fields, key) =>
    Object.fromEntries(Object.entries(fields).filter((entry) => isExact(key, entry))),
  );
  return { kept: { ...resource, environments }, skipped };
}

/** The choice without the live values that would be rounded. A number that the file has already loses nothing more. */
export function pullingOnlyExact(choice: PullChoice, roundedIn: RoundedIn): PullChoice {
  const { resource } = choice;
  const lostBy = ({ before, declared }: Difference): string[] => {
    // A document that has left the files comes back whole.
    const taken = resource.declared ? before : { ...resource.live?.fields, environments: resource.live?.environments };
    const had = roundedIn?.(declared ?? null) ?? [];
    return roundedIn?.(taken ?? null).filter((digits) => !had.includes(digits)) ?? [];
  };
  const inexact = choice.differences.filter((each) => lostBy(each).length > 0);
  // Targeting names a variation by its value, so none of it can be taken without the variations.
  const isHeld = (each: Difference): boolean =>
    inexact.includes(each) || inexact.some(({ environment }) => environment === undefined);
  const skipped = inexact.map((each) =>
    tooLong(within(resource.address, each.environment), each.field, lostBy(each), 'it stays as drift'),
  );
  return {
    resource,
    differences: choice.differences.filter((each) => !isHeld(each)),
    skipped: [...choice.skipped, ...skipped],
  };
}
