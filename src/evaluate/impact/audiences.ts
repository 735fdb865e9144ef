// An audience is a set of contexts that a rule or a target list singles out. This file finds a flag's audiences,
// including those of the segments and prerequisites that it depends on.
import { type Address, addressOf, parseAddress } from '../../model/address.ts';
import { canonical, groupBy } from '../../model/json.ts';
import type { SegmentFields } from '../../kinds/segment/index.ts';
import {
  type Clause,
  DEFAULT_CONTEXT_KIND,
  type Individual,
  individualKey,
  type Targeting,
} from '../../kinds/targeting/types.ts';
import { uniqueBy } from '../lists.ts';
import { closureOf, environmentOf, isSegment, membershipOf, segmentsNamedById, targetingOf } from '../state.ts';
import { hintsFor, product } from './candidates.ts';
import type { StateComparison } from './comparison.ts';
import { type Attribute, Examples, negated } from './examples.ts';
import { EVERYONE, intersection, type Profile, whenKey } from './profile.ts';

export interface Audience {
  /** A profile that describes all of the parts at once, if there is one. */
  readonly whole?: Profile;
  /** The profiles that are each tried with one example. None names more than one context. */
  readonly parts: readonly Profile[];
}

const MOST_PARTS = 24;
const MOST_NAMED = 400;

export class Audiences {
  readonly examples: Examples;
  /** The flag, and all that it depends on before or after the plan. */
  readonly closure: readonly Address[];
  /** True if some audiences were left out because there are too many. */
  truncated = false;
  readonly #comparison: StateComparison;
  readonly #environment: string;
  readonly #flags: readonly (readonly Targeting[])[];

  constructor(comparison: StateComparison, address: Address) {
    const { before, after } = comparison;
    this.#comparison = comparison;
    const environment = (this.#environment = environmentOf(address));
    this.closure = closureOf([address], before.state, after.state);
    this.#flags = this.closure
      .filter((each) => !isSegment(parseAddress(each)))
      .map((each) => [after, before].map(({ state }) => targetingOf(state.find(each), environment)));
    const flags = this.#flags.flat();
    const segmentRules = this.closure
      .filter((each) => isSegment(parseAddress(each)))
      .flatMap((each) => this.#sidesOf(each).flatMap(({ rules = [] }) => rules));
    const rules = flags.flatMap((each) => each.rules ?? []);
    const serves = [...rules.map(({ serve }) => serve), ...flags.flatMap(({ fallthrough }) => fallthrough ?? [])];
    const rollouts = serves.flatMap((serve) =>
      'variation' in serve ? [] : hashedAttribute('rollout' in serve ? serve : {}),
    );
    const hashed = [...rollouts, ...segmentRules.filter(({ weight }) => weight !== undefined).map(hashedAttribute)];
    const clauses = [...rules, ...segmentRules].flatMap(({ when }) => when);
    this.examples = new Examples(after, environment, clauses, hashed);
  }

  async all(): Promise<Audience[]> {
    const conditions = this.#flags.flat().flatMap(({ rules = [] }) => rules.filter(({ disabled }) => !disabled));
    const audiences: Audience[] = [];
    for (const { when } of uniqueBy(conditions.flatMap(withOpposites), whenKey)) {
      const isStable = when.every((clause) => this.#segmentsOf(clause).every((each) => this.#isStable(each)));
      audiences.push({ whole: isStable ? { ...EVERYONE, when } : undefined, parts: await this.#partsOf(when, []) });
    }
    const targets = this.#flags.flatMap((sides) => changedFirst(sides.map((each) => each.targets ?? [])));
    return [...audiences, { parts: this.#named(targets) }];
  }

  async #partsOf(when: readonly Clause[], path: readonly Address[]): Promise<Profile[]> {
    const choices: Profile[][] = [];
    for (const clause of when) choices.push(await this.#waysToMeet(clause, path));
    const most = choices.some((ways) => ways.some(({ named }) => named.length > 0))
      ? MOST_NAMED + MOST_PARTS
      : MOST_PARTS;
    this.truncated ||= choices.reduce((count, ways) => count * ways.length, 1) > most;
    const lists = choices.map((ways) => ways.map((way) => [way]));
    return product(lists, most).flatMap((profiles) => intersection(profiles) ?? []);
  }

  async #waysToMeet(clause: Clause, path: readonly Address[]): Promise<Profile[]> {
    const only = (each: Clause): Profile => ({ ...EVERYONE, when: [each] });
    if ('condition' in clause) {
      const segments = this.#segmentsOf(clause).map((each) => parseAddress(each).key);
      const members = await this.#waysToMeet({ segments }, path);
      return [...hintsFor(clause.condition).map((given) => ({ ...only(clause), given })), ...members];
    }
    if ('op' in clause) return (await this.examples.split(clause, MOST_PARTS)).map(only);
    if (clause.negate) return [only(clause)];

    const ways: Profile[] = [];
    for (const address of this.#segmentsOf(clause).filter((each) => !path.includes(each))) {
      const inside = only({ segments: [parseAddress(address).key] });
      const sides = this.#sidesOf(address);
      const isStable = this.#isStable(address);
      const rules = (isStable ? sides.slice(0, 1) : sides).flatMap((each) => each.rules ?? []);
      const matching: Profile[] = [];
      for (const { when } of uniqueBy(isStable ? rules : rules.flatMap(withOpposites), whenKey)) {
        matching.push(...(await this.#partsOf(when, [...path, address])));
      }
      if (this.#comparison.after.whyMembersUnknown(address)) {
        ways.push(inside);
      } else if (isStable) {
        // Members that nothing else names are all treated alike, so one example stands for them and is not named.
        const elsewhere = this.#namedOutside(address);
        const members = sides[0]?.included ?? [];
        const ordinary = members.filter((each) => !elsewhere.has(individualKey(each)));
        const examples = [
          ...this.#named(uniqueBy(ordinary, ({ contextKind }) => contextKind)),
          ...matching.filter(({ named }) => named.length === 0),
        ];
        ways.push(
          ...examples.map((example) => asMemberOf(inside, example)),
          ...matching.filter(({ named }) => named.length > 0),
        );
        ways.push(...this.#named(members.filter((each) => elsewhere.has(individualKey(each)))));
      } else {
        const members = sides.map(({ included = [], excluded = [] }) => [
          ...included,
          ...excluded.map((each) => ({ ...each, out: true })),
        ]);
        ways.push(...matching, ...this.#named(changedFirst(members)));
      }
    }
    return ways;
  }

  /** Returns the keys of the individuals that a flag's targets or another segment's lists name. */
  #namedOutside(segment: Address): Set<string> {
    const others = this.closure.filter((each) => each !== segment).flatMap((each) => this.#sidesOf(each));
    const members = others.flatMap(({ included = [], excluded = [] }) => [...included, ...excluded]);
    return new Set([...this.#flags.flat().flatMap(({ targets = [] }) => targets), ...members].map(individualKey));
  }

  #named(individuals: readonly Individual[]): Profile[] {
    this.truncated ||= individuals.length > MOST_NAMED;
    return individuals
      .slice(0, MOST_NAMED)
      .map(({ contextKind, key }) => ({ ...EVERYONE, named: [{ contextKind, key }] }));
  }

  #segmentsOf(clause: Clause): Address[] {
    const { before, after } = this.#comparison;
    if ('condition' in clause) return segmentsNamedById(clause, this.#environment, [before.state, after.state]);
    return ('segments' in clause ? clause.segments : []).map((key) =>
      addressOf({ kind: 'segment', key }, this.#environment),
    );
  }

  /** Returns the segment's fields after the plan, and then before it. */
  #sidesOf(segment: Address): SegmentFields[] {
    const { before, after } = this.#comparison;
    return [after, before].map(({ state }) => membershipOf(state.find(segment), this.#environment));
  }

  /** True if "in the segment" means the same contexts before and after the plan, and no rule takes only a share. */
  #isStable(segment: Address): boolean {
    const { before, after, changed } = this.#comparison;
    return closureOf([segment], before.state, after.state).every(
      (each) =>
        !(changed.has(each) && before.state.find(each)) &&
        this.#sidesOf(each).every(({ rules = [] }) => rules.every(({ weight }) => weight === undefined)),
    );
  }
}

/** Returns the attribute whose hash decides a context's bucket in a rollout. */
function hashedAttribute(rollout: { by?: string; contextKind?: string }): Attribute {
  return { contextKind: rollout.contextKind ?? DEFAULT_CONTEXT_KIND, attribute: rollout.by ?? 'key' };
}

function asMemberOf(inside: Profile, { named, when, given }: Profile): Profile {
  const keys = named.map(({ contextKind, key }) => ({ contextKind, attribute: 'key', op: 'in', values: [key] }));
  return { named: [], when: [...inside.when, ...when], given: [...given, ...keys] };
}

/** Returns the condition, and a copy with each negated clause turned round: whom it keeps out is an audience too. */
function withOpposites({ when }: Pick<Profile, 'when'>): Pick<Profile, 'when'>[] {
  const opposites = when.flatMap((clause, index) =>
    'negate' in clause && clause.negate ? [{ when: when.with(index, negated(clause)) }] : [],
  );
  return [{ when }, ...opposites];
}

/** Returns everyone in the lists. Those whose entry differs between the lists come first, to survive a limit. */
function changedFirst(lists: readonly (readonly Individual[])[]): Individual[] {
  const entries = [...groupBy(lists.flat(), individualKey).values()];
  const isKept = (all: readonly Individual[]): boolean =>
    all.length === lists.length && new Set(all.map((each) => canonical({ ...each, until: undefined }))).size === 1;
  return [...entries.filter((all) => !isKept(all)), ...entries.filter(isKept)].map(([first]) => first);
}
