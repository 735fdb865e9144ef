import type { Json } from '../../../model/json.ts';
import { pairRules, ruleKey } from '../../../kinds/targeting/rules.ts';
import type { Matcher } from '../../../kinds/targeting/types.ts';
import type { Instruction, Operation } from '../patch.ts';
import { idOf, type WireMatcher } from './wire.ts';

/** A live rule, in both of its forms. */
export interface LiveRule<R, W> {
  readonly before: R;
  readonly wire: W;
}

export interface NextRule<R, W> {
  readonly after: R;
  /** The live rule that it continues. */
  readonly was?: LiveRule<R, W>;
  readonly changed: boolean;
}

/** How a list of rules, a flag's or a segment's, becomes another. */
export interface RuleChange<R, W> {
  readonly live: readonly LiveRule<R, W>[];
  readonly next: readonly NextRule<R, W>[];
}

export function ruleChange<R extends Matcher, W extends WireMatcher>(
  wires: readonly W[] = [],
  before: readonly R[] = [],
  after: readonly R[] = before,
): RuleChange<R, W> {
  const live = wires.flatMap((wire, index) => (before[index] ? { wire, before: before[index] } : []));
  const pairs = pairRules(before, after);
  const next = after.map((rule, position) => {
    const was = live[pairs[position] ?? -1];
    return { after: rule, was, changed: !was || ruleKey(was.before) !== ruleKey(rule) };
  });
  return { live, next };
}

export function isUnchanged<R, W>({ live, next }: RuleChange<R, W>): boolean {
  return live.length === next.length && next.every(({ was, changed }, index) => !changed && was === live[index]);
}

/** Instructions name rules and clauses by id, which very old ones lack. */
export function lacksIds({ live }: RuleChange<Matcher, WireMatcher>): boolean {
  return live.some(({ wire }) => [wire, ...(wire.clauses ?? [])].some((each) => idOf(each) === undefined));
}

/**
 * Puts the rules that stay in order, and removes the others. The order comes first and names every live rule, so that
 * it holds whether or not an instruction sees the ones before it.
 */
export function reorderAndRemove({ live, next }: RuleChange<Matcher, WireMatcher>): Instruction[] {
  const kept = new Set(next.flatMap(({ was }) => was ?? []));
  const removed = live.filter((rule) => !kept.has(rule));
  const inOrder = live.filter((rule) => kept.has(rule));
  const moved = [...kept].some((rule, index) => rule !== inOrder[index]);
  return [
    ...(moved
      ? [{ kind: 'reorderRules', ruleIds: [...kept, ...removed].flatMap(({ wire }) => idOf(wire) ?? []) }]
      : []),
    ...removed.map(({ wire }) => ({ kind: 'removeRule', ruleId: idOf(wire) })),
  ];
}

/** A JSON patch that leaves unchanged rules untouched. It goes by index, so it first tests that no rule has moved. */
export function ruleOperations<R, W extends WireMatcher>(
  list: string,
  change: RuleChange<R, W>,
  encode: (rule: NextRule<R, W>) => Json,
): Operation[] {
  if (isUnchanged(change)) return [];
  const { live, next } = change;
  if (live.length === 0) return [{ op: 'replace', path: list, value: next.map(encode) }];

  const operations = live.flatMap(({ wire }, index): Operation[] =>
    wire._id === undefined ? [] : [{ op: 'test', path: `${list}/${index}/_id`, value: wire._id }],
  );
  const kept = new Set(next.map(({ was }) => was));
  for (const [index, rule] of [...live.entries()].reverse()) {
    if (!kept.has(rule)) operations.push({ op: 'remove', path: `${list}/${index}` });
  }
  const unplaced = live.filter((rule) => kept.has(rule));
  for (const [index, rule] of next.entries()) {
    const path = `${list}/${index}`;
    const distance = rule.was ? unplaced.indexOf(rule.was) : -1;
    if (distance >= 0) unplaced.splice(distance, 1);
    if (distance > 0) operations.push({ op: 'move', from: `${list}/${index + distance}`, path });
    if (rule.changed) operations.push({ op: rule.was ? 'replace' : 'add', path, value: encode(rule) });
  }
  return operations;
}
