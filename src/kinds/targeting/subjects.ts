// The context kinds and attributes that targeting names. Neither needs a file, so these references are weak.
import { addressOf } from '../../model/address.ts';
import { isList, isObject, type Json, unique } from '../../model/json.ts';
import type { KindReference, Reference } from '../../model/kind.ts';
import { attributeName, type Subject } from './raw-attributes.ts';
import { DEFAULT_CONTEXT_KIND, type Individual, type Matcher, type Serve } from './types.ts';

const FIRMNESS = { weak: true, blocksRemoval: true };

export const SUBJECT_KINDS: readonly KindReference[] = ['context-kind', 'attribute'].map((kind) => ({
  kind,
  ...FIRMNESS,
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

export function subjectReferences(environment: string, targeted: Targeted): Reference[] {
  const references: Reference[] = [];
  const refer = (kind: string, key: string, field: string, within?: readonly (string | number)[]): void => {
    references.push({ from: { environment, field, within }, to: addressOf({ kind, key }), ...FIRMNESS });
  };
  const name = (subject: Partial<Subject>, field: string, within?: readonly (string | number)[]): void => {
    const { contextKind = DEFAULT_CONTEXT_KIND } = subject;
    if (contextKind !== DEFAULT_CONTEXT_KIND) refer('context-kind', contextKind, field, within);
    for (const key of registeredNames(attributeName(subject))) refer('attribute', key, field, within);
  };
  const split = (how: Serve | Split | undefined, field: string, within?: readonly (string | number)[]): void => {
    const { by, contextKind } = (how ?? {}) as Split;
    if (by !== undefined || contextKind !== undefined) name({ attribute: by, contextKind }, field, within);
  };

  for (const field of ['targets', 'included', 'excluded'] as const) {
    const kinds = new Set(targeted[field]?.map(({ contextKind }) => contextKind));
    for (const contextKind of kinds) name({ contextKind }, field);
  }
  for (const [index, rule] of (targeted.rules ?? []).entries()) {
    for (const [position, clause] of rule.when.entries()) {
      const within = [index, 'when', position];
      if ('attribute' in clause) name(clause, 'rules', within);
      const raw = 'condition' in clause ? attributesIn(clause.condition) : [];
      for (const key of raw.flatMap(registeredNames)) refer('attribute', key, 'rules', within);
    }
    split(rule.serve ?? rule, 'rules', rule.serve ? [index, 'serve'] : [index]);
  }
  split(targeted.fallthrough, 'fallthrough');
  split({ contextKind: targeted.unboundedContextKind || undefined }, 'unboundedContextKind');
  return references;
}
