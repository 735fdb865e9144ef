// A comparison is brief. It names a rule without its condition, and a variation without its value, so two flags can
// read alike and still serve different people different things. This file supplies what tells them apart.
import { ownVariationsIn } from '../../kinds/targeting/refs.ts';
import { goesByValue, labelled } from '../../kinds/targeting/sentences.ts';
import { ifText } from '../../kinds/targeting/served.ts';
import type { Targeting } from '../../kinds/targeting/types.ts';
import type { Address } from '../../model/address.ts';
import type { Comparison } from '../../model/comparison.ts';
import { canonical, own, unique } from '../../model/json.ts';
import type { Kind, Transition, Wording } from '../../model/kind.ts';
import type { Fields } from '../../model/resource.ts';
import { joined, say } from '../../model/sentence.ts';
import { shortDigest } from '../../model/digest.ts';
import { partEdits } from '../laws/parts.ts';

interface Subject {
  readonly address: Address;
  readonly kind: Kind;
  readonly environment: string;
  /** For a new resource: its fields, and those of the environment. */
  readonly settings?: readonly Fields[];
}

/** New resources are the same change although each has a name, a description, tags and a maintainer of its own. */
function withoutLabels({ name, description, tags, maintainer, ...rest }: Fields): Fields {
  return rest;
}

/** Without `before`, all of the environment counts, as it does for a flag that is new or is turned on. */
export function exactTerms(
  { address, kind, environment, settings = [] }: Subject,
  { before, after }: Transition<Fields>,
  wording: Wording,
): Pick<Comparison, 'fingerprint' | 'terms'> {
  const edits = Object.entries(kind.environmentFields)
    .filter(([, spec]) => spec.compared)
    .flatMap(([field, spec]) =>
      partEdits(spec, own(before, field), own(after, field)).map((part) => ({
        field,
        spec,
        from: part.before,
        to: part.after,
      })),
    );
  const written = edits.flatMap(({ field, spec, to }): Targeting[] =>
    to == null ? [] : [{ [field]: spec.shape === 'set' || spec.elements ? [to].flat() : to }],
  );
  const conditions = written
    .flatMap(({ rules = [] }) => rules)
    .flatMap((rule) =>
      rule.description === undefined
        ? []
        : say`${rule.description} applies ${rule.when.length > 0 ? ifText(rule) : say`to everyone`}`,
    );
  const values = unique(written.flatMap((fields) => ownVariationsIn(address, environment, fields)))
    .map((variation) => labelled({ variation }, wording))
    .flatMap((each) => (goesByValue(each) ? [] : say`${each.label} is ${each.ref}`));
  const exactly = canonical([
    settings.map(withoutLabels),
    edits.map(({ field, from = null, to = null }) => [field, from, to]),
  ]);
  const terms = [...conditions, ...values];
  return {
    fingerprint: shortDigest(exactly, 12),
    terms: terms.length > 0 ? joined(terms, '; ') : undefined,
  };
}
