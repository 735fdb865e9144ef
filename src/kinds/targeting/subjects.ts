// The context kinds and attributes that targeting names. Neither needs a file, so these references are weak.
import { type Address, addressOf } from '../../model/address.ts';
import type { Path } from '../../model/cursor.ts';
import { isList, isObject, type Json, unique } from '../../model/json.ts';
import type { KindReference, Reference } from '../../model/kind.ts';
import { memoise } from '../../model/memo.ts';
import { attributeName } from './raw-attributes.ts';
import { DEFAULT_CONTEXT_KIND, type Individual, type Matcher, type Serve } from './types.ts';

export const SUBJECT_KINDS: readonly KindReference[] = ['context-kind', 'attribute'].map((kind) => ({
  kind,
  weak: true,
  blocksRemoval: true,
}));

/** How a rollout, or a segment's rule with a weight, splits contexts. */
type Split = { readonly by?: string; readonly contextKind?: string };

/** One environment of a flag, an AI config or a segment. */
interface Targeted {
  readonly rules?: readonly (Matcher & Split & { readonly serve?: Serve })[];
  readonly fallthrough?: Serve;
  readonly targets?: readonly Individual[];
  readonly included?: readonly Individual[];
  readonly excluded?: readonly Individual[];
  readonly unboundedContextKind?: string | null;
}

/** The attributes that a raw condition tests. */
export function attributesIn(condition: Json | undefined): string[] {
  if (isList(condition)) return condition.flatMap(attributesIn);
  const members = isObject(condition) ? Object.entries(condition) : [];
  return members.flatMap(([name, test]) => (name.startsWith('$') ? attributesIn(test) : [name]));
}

/** GrowthBook registers `shop.country` under that name, or under `shop`. */
export function registeredNames(attribute: string): string[] {
  return unique([attribute, attribute.replace(/\..*/s, '')]);
}

function attributeAddresses(name: string): Address[] {
  return registeredNames(name).map((key) => addressOf({ kind: 'attribute', key }));
}

/** By context kind and attribute. It is asked for every clause of every flag, and a project has few subjects. */
const addressesOf = memoise((contextKind: string) =>
  memoise((attribute: string | undefined): Address[] => [
    ...(contextKind === DEFAULT_CONTEXT_KIND ? [] : [addressOf({ kind: 'context-kind', key: contextKind })]),
    ...attributeAddresses(attributeName({ contextKind, attribute })),
  ]),
);

export function subjectReferences(environment: string, targeted: Targeted): Reference[] {
  const references: Reference[] = [];
  const refer = (addresses: readonly Address[], field: string, within?: Path): void => {
    const from = { environment, field, within };
    for (const to of addresses) references.push({ from, to, weak: true, blocksRemoval: true });
  };
  const split = (how: Serve | Split | undefined, field: string, within?: Path): void => {
    const { by, contextKind } = (how ?? {}) as Split;
    if (by ?? contextKind) refer(addressesOf(contextKind ?? DEFAULT_CONTEXT_KIND)(by), field, within);
  };

  for (const field of ['targets', 'included', 'excluded'] as const) {
    const kinds = unique(targeted[field]?.map(({ contextKind }) => contextKind) ?? []);
    for (const contextKind of kinds) split({ contextKind }, field);
  }
  targeted.rules?.forEach((rule, index) => {
    rule.when.forEach((clause, position) => {
      const within = [index, 'when', position];
      if ('attribute' in clause) refer(addressesOf(clause.contextKind)(clause.attribute), 'rules', within);
      if ('condition' in clause) refer(attributesIn(clause.condition).flatMap(attributeAddresses), 'rules', within);
    });
    split(rule.serve ?? rule, 'rules', rule.serve ? [index, 'serve'] : [index]);
  });
  split(targeted.fallthrough, 'fallthrough');
  split({ contextKind: targeted.unboundedContextKind ?? undefined }, 'unboundedContextKind');
  return references;
}
