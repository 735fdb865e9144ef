// Some laws are claims about every context, which no sample can prove. `AnyContext` stands for all contexts at once:
// it starts with nothing known, and each question that has two possible answers is tried both ways.

/** The most combinations of answers to try. Targeting takes a few for each rule, so only a tangle of rules gets here. */
const MOST_CASES = 2000;

/** What is known of an attribute: it has one of some values, or none of some others. */
type Values = { readonly oneOf: ReadonlySet<string> } | { readonly noneOf: readonly ReadonlySet<string>[] };

/** A context that is decided question by question. Its answers never contradict each other. */
export class AnyContext {
  readonly #choose: () => boolean;
  readonly #facts = new Map<string, boolean>();
  readonly #values = new Map<string, Values>();
  readonly #ranges = new Map<string, readonly [from: number, below: number]>();

  constructor(choose: () => boolean) {
    this.#choose = choose;
  }

  /** Answers a question that is taken to be independent of all others. */
  holds(fact: string): boolean {
    const answer = this.#facts.get(fact) ?? this.#choose();
    this.#facts.set(fact, answer);
    return answer;
  }

  /** True if an attribute has one of `values`. An attribute is taken to have one value, and not a list. */
  isAmong(attribute: string, values: ReadonlySet<string>): boolean {
    const known = this.#values.get(attribute) ?? { noneOf: [] };
    const [inside, outside] = split(known, values);
    const canBeOutside = !('oneOf' in outside) || outside.oneOf.size > 0;
    const answer = inside.size > 0 && (!canBeOutside || this.#choose());
    this.#values.set(attribute, answer ? { oneOf: inside } : outside);
    return answer;
  }

  /** True if a number, such as the context's bucket in a rollout, is below `limit`. It lies within `range`. */
  isBelow(number: string, limit: number, range: readonly [from: number, below: number]): boolean {
    const [from, below] = this.#ranges.get(number) ?? range;
    const answer = limit >= below || (limit > from && this.#choose());
    this.#ranges.set(number, answer ? [from, Math.min(below, limit)] : [Math.max(from, limit), below]);
    return answer;
  }
}

function split(known: Values, values: ReadonlySet<string>): [inside: ReadonlySet<string>, outside: Values] {
  if ('noneOf' in known) {
    const possible = [...values].filter((value) => !known.noneOf.some((excluded) => excluded.has(value)));
    return [new Set(possible), { noneOf: [...known.noneOf, values] }];
  }
  const those = (isInside: boolean): Set<string> =>
    new Set([...known.oneOf].filter((value) => values.has(value) === isInside));
  return [those(true), { oneOf: those(false) }];
}

/** True if `claim` holds for every context. False if it fails for one, or if there are too many cases to try. */
export function forEveryContext(claim: (context: AnyContext) => boolean): boolean {
  let answers: boolean[] = [];
  for (let tried = 0; tried < MOST_CASES; tried++) {
    const given = answers;
    let asked = 0;
    if (!claim(new AnyContext(() => (given[asked++] ??= true)))) return false;
    // The next case has the same answers up to the last yes, which becomes a no.
    const last = given.lastIndexOf(true);
    if (last < 0) return true;
    answers = [...given.slice(0, last), false];
  }
  return false;
}
