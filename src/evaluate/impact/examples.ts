// Builds an example context that fits a profile, and has the SDK confirm that it fits.
import { canonical, groupBy, isObject, type Json, type JsonObject, own } from '../../model/json.ts';
import { unescapeStep } from '../../model/pointer.ts';
import { clauseSubject } from '../../kinds/targeting/rules.ts';
import { type AttributeClause, type Clause, DEFAULT_CONTEXT_KIND } from '../../kinds/targeting/types.ts';
import type { BucketChooser } from '../buckets.ts';
import { type Evaluator, HOLDS } from '../evaluator.ts';
import { uniqueBy } from '../lists.ts';
import { blendOf, candidatesFor } from './candidates.ts';
import { clauseKey, type Profile, whenKey } from './profile.ts';

export type Attribute = Pick<AttributeClause, 'contextKind' | 'attribute'>;

export interface Example {
  readonly context: JsonObject;
  /** The attribute values that the profile fixes, whose real buckets are used. Other values stand for every bucket. */
  readonly fixed: ReadonlySet<string>;
  /** The segments that the context is assumed to be in, where their members are unknown. */
  readonly inside: ReadonlySet<string>;
}

/** An attribute value that no rule is likely to single out. */
const PLAIN_VALUE = '~';
const MOST_CANDIDATES = 60;

export class Examples {
  readonly #evaluator: Evaluator;
  readonly #environment: string;
  readonly #clauses: ReadonlyMap<string, readonly AttributeClause[]>;
  readonly #hashed: readonly Attribute[];
  readonly #verdicts = new Map<string, boolean>();
  readonly #values = new Map<string, Json | undefined>();

  /** `clauses` are all those that could affect the flag, and `hashed` are the attributes that its rollouts hash. */
  constructor(evaluator: Evaluator, environment: string, clauses: readonly Clause[], hashed: readonly Attribute[]) {
    this.#evaluator = evaluator;
    this.#environment = environment;
    this.#hashed = hashed;
    const tests = clauses.flatMap((clause) => ('op' in clause ? [clause] : []));
    // A negated list tells the same values apart as the list does.
    const positive = tests.map((clause) => (clause.op === 'in' && clause.negate ? negated(clause) : clause));
    this.#clauses = groupBy(uniqueBy(positive, clauseKey), clauseSubject);
  }

  /** Splits a clause with several values into narrower ones, each with values that all other clauses treat alike. */
  async split(clause: AttributeClause, most: number): Promise<AttributeClause[]> {
    if (clause.negate || clause.values.length < 2) return [clause];
    const isHashed = this.#hashed.some((each) => isSame(each, clause));
    if (clause.op !== 'in' || (isHashed && clause.values.length <= most)) {
      return clause.values.slice(0, most).map((value) => ({ ...clause, values: [value] }));
    }
    const signatures = new Map<Json, string>();
    for (const other of this.#clauses.get(clauseSubject(clause)) ?? []) {
      const listed = other.op === 'in' ? new Set(other.values) : undefined;
      for (const value of clause.values) {
        const holds = listed?.has(value) ?? (await this.satisfies(other, value));
        signatures.set(value, `${signatures.get(value) ?? ''}${Number(holds)}`);
      }
    }
    const alike = groupBy(clause.values, (value) => signatures.get(value));
    return [...alike.values()].map((values) => ({ ...clause, values }));
  }

  async satisfies(clause: AttributeClause, value: Json): Promise<boolean> {
    const question = `${canonical(value)} ${clauseKey(clause)}`;
    const verdict = this.#verdicts.get(question) ?? (await this.#holds([clause], contextWith([[clause, value]])));
    this.#verdicts.set(question, verdict);
    return verdict;
  }

  /** Returns an example of a profile that names at most one context, or undefined if none was found. */
  async of({ named: [individual], when, given }: Profile): Promise<Example | undefined> {
    const naming: AttributeClause[] = individual
      ? [{ contextKind: individual.contextKind, attribute: 'key', op: 'in', values: [individual.key] }]
      : [];
    const shown = [...naming, ...when.filter((clause) => 'op' in clause)];
    const attributes: [Attribute, Json][] = [];
    for (const clauses of groupBy([...shown, ...given], clauseSubject).values()) {
      const isNamed = naming.some((each) => each === clauses[0]);
      const value = isNamed && clauses.length === 1 ? individual?.key : await this.#valueFor(clauses);
      if (value === undefined) return undefined;
      attributes.push([clauses[0], value]);
    }
    const unset = this.#hashed.filter((each) => !attributes.some(([attribute]) => isSame(attribute, each)));
    // Each hashed attribute gets its own value, since equal values would land in the same bucket.
    const context = contextWith([
      ...attributes,
      ...unset.map((each, index) => [each, `${PLAIN_VALUE}${index}`] as const),
    ]);
    const inside = new Set(when.flatMap((clause) => ('segments' in clause && !clause.negate ? clause.segments : [])));
    const others = when.filter((clause) => !('op' in clause) || clause.attribute === 'kind');
    if (others.length > 0 && !(await this.#holds(others, context, inside))) return undefined;
    const single = shown.filter(({ op, values, negate }) => op === 'in' && values.length === 1 && !negate);
    const fixed = single.map(({ values: [value] }) => (typeof value === 'string' ? value : JSON.stringify(value)));
    return { context, inside, fixed: new Set(fixed) };
  }

  /** Returns a value that satisfies the clauses, and as few other clauses on that attribute as possible. */
  async #valueFor(clauses: readonly [AttributeClause, ...AttributeClause[]]): Promise<Json | undefined> {
    const question = whenKey({ when: clauses });
    if (this.#values.has(question)) return this.#values.get(question);
    const others = this.#clauses.get(clauseSubject(clauses[0])) ?? [];
    const list = clauses.find(({ op, negate }) => op === 'in' && !negate);
    const guesses = list
      ? list.values.slice(0, clauses.length > 1 ? MOST_CANDIDATES : 1)
      : [PLAIN_VALUE, ...clauses.flatMap(candidatesFor), blendOf(clauses), ...others.flatMap(candidatesFor)];

    let best: { value: Json; score: number } | undefined;
    for (const value of [...new Set(guesses)].slice(0, MOST_CANDIDATES)) {
      if ((await this.#count(clauses, value)) < clauses.length) continue;
      const score = list ? 0 : await this.#count(others, value);
      // A negated comparison also holds for a value of the wrong type, which is no one's real attribute.
      const odd = value === PLAIN_VALUE && clauses.some(({ op }) => op !== 'in') ? others.length + 1 : 0;
      if (!best || score + odd < best.score) best = { value, score: score + odd };
      if (best.score === 0) break;
    }
    this.#values.set(question, best?.value);
    return best?.value;
  }

  async #count(clauses: readonly AttributeClause[], value: Json): Promise<number> {
    let count = 0;
    for (const clause of clauses) count += Number(await this.satisfies(clause, value));
    return count;
  }

  async #holds(
    when: readonly Clause[],
    context: JsonObject,
    inside: ReadonlySet<string> = new Set(),
  ): Promise<boolean> {
    const chooser = assuming(inside, () => undefined);
    return (await this.#evaluator.holds(when, this.#environment, context, chooser)).variation === HOLDS;
  }
}

/** Returns a chooser that puts a context in these segments with unknown members, and in no other such segment. */
export function assuming(inside: ReadonlySet<string>, chooser: BucketChooser): BucketChooser {
  return (query) => (query.segment === undefined ? chooser(query) : Number(!inside.has(query.segment)));
}

export function negated<T extends { readonly negate?: true }>({ negate, ...clause }: T): T {
  return (negate ? clause : { ...clause, negate: true }) as T;
}

function isSame(a: Attribute, b: Attribute): boolean {
  return a.contextKind === b.contextKind && a.attribute === b.attribute;
}

function contextWith(attributes: readonly (readonly [Attribute, Json])[]): JsonObject {
  let kinds: JsonObject = {};
  for (const [{ contextKind, attribute }, value] of attributes) {
    const kind = attribute === 'kind' && typeof value === 'string' ? value : contextKind;
    if (!Object.hasOwn(kinds, kind)) kinds = withValue(kinds, [kind, 'key'], PLAIN_VALUE);
    if (attribute === 'kind') continue;
    for (const path of pathsOf(attribute)) kinds = withValue(kinds, [kind, ...path], value);
  }
  const [[kind, only] = [DEFAULT_CONTEXT_KIND, { key: PLAIN_VALUE }], ...more] = Object.entries(kinds);
  return more.length > 0 ? { ...kinds, kind: 'multi' } : { ...(only as JsonObject), kind };
}

/**
 * Returns where to set an attribute. A dot is part of a name at LaunchDarkly but nests at GrowthBook, so both are set.
 */
function pathsOf(attribute: string): string[][] {
  if (!attribute.startsWith('/')) return [[attribute], attribute.split('.')];
  const steps = attribute.slice(1).split('/');
  return [steps.map(unescapeStep)];
}

function withValue(object: JsonObject, [name = '', ...rest]: readonly string[], value: Json): JsonObject {
  const inner = own(object, name);
  return { ...object, [name]: rest.length > 0 ? withValue(isObject(inner) ? inner : {}, rest, value) : value };
}
