// Warnings that are proved from the rules themselves, since examples cannot show that nobody is affected.
import { equal } from '../../model/json.ts';
import type { Resource } from '../../model/resource.ts';
import { say, type Sentence } from '../../model/sentence.ts';
import { clauseSubject, ruleKey } from '../../kinds/targeting/rules.ts';
import { ruleName } from '../../kinds/targeting/sentences.ts';
import type { Clause, Rule } from '../../kinds/targeting/types.ts';
import { isArchived, targetingOf } from '../state.ts';
import type { Examples } from './examples.ts';
import { clauseKey } from './profile.ts';
import type { Versions } from './sentences.ts';

const MOST_SHADOWED = 3;

/** Operators for which a clause implies another as soon as its own values pass the other. */
const TRANSITIVE = /^(startsWith|endsWith|contains|lessThan|greaterThan|before|after|semVer)/;

/** True if the flag is off before and after and serves the same, so that no change to its targeting has an effect. */
export function staysOff({ before, after }: Versions, environment: string): boolean {
  const isOff = (flag: Resource): boolean => !isArchived(flag) && targetingOf(flag, environment).enabled === false;
  if (!after || !isOff(after)) return false;
  if (!before) return before === null;
  return (
    isOff(before) && targetingOf(before, environment).offVariation === targetingOf(after, environment).offVariation
  );
}

/** Returns a warning for each rule that an earlier one makes unreachable, unless it was so before the plan. */
export async function shadowedRules(versions: Versions, environment: string, examples: Examples): Promise<Sentence[]> {
  const [before = [], after = []] = [versions.before, versions.after].map(
    (flag) => targetingOf(flag, environment).rules,
  );
  if (equal(before, after)) return [];
  const warnings: Sentence[] = [];
  for (const [index, rule] of after.entries()) {
    const shadowing = await shadowingIndex(after, index, examples);
    const earlier = after[shadowing];
    if (!earlier) continue;
    const was = before.findIndex((each) => ruleKey(each) === ruleKey(rule));
    if (was >= 0 && (await shadowingIndex(before, was, examples)) >= 0) continue;
    warnings.push(
      say`${ruleName(rule, index)} is never reached: ${ruleName(earlier, shadowing)} takes everyone that it matches`,
    );
    if (warnings.length === MOST_SHADOWED) break;
  }
  return warnings;
}

async function shadowingIndex(rules: readonly Rule[], index: number, examples: Examples): Promise<number> {
  const later = rules[index];
  if (!later || later.disabled) return -1;
  for (const [position, { when, disabled, serve }] of rules.slice(0, index).entries()) {
    // An experiment can pass some contexts on to the next rule.
    if (disabled || 'managedBy' in serve) continue;
    const follows = (wide: Clause): Promise<boolean> => some(later.when, (narrow) => implies(narrow, wide, examples));
    if (await every(when, follows)) return position;
  }
  return -1;
}

async function implies(narrow: Clause, wide: Clause, examples: Examples): Promise<boolean> {
  if (clauseKey(narrow) === clauseKey(wide)) return true;
  if (clauseSubject(narrow) !== clauseSubject(wide)) return false;
  if ('segments' in narrow && 'segments' in wide) {
    const [fewer, more] = narrow.negate ? [wide, narrow] : [narrow, wide];
    return narrow.negate === wide.negate && fewer.segments.every((key) => more.segments.includes(key));
  }
  if (!('op' in narrow && 'op' in wide) || narrow.values.length === 0) return false;
  const isAlike = narrow.op === wide.op && narrow.negate === wide.negate;
  if (narrow.negate) return isAlike && wide.values.every((value) => narrow.values.includes(value));
  const listed = new Set(isAlike ? wide.values : []);
  const isProvable = narrow.op === 'in' ? !isAlike : isAlike && TRANSITIVE.test(narrow.op);
  return every(
    narrow.values,
    async (value) => listed.has(value) || (isProvable && (await examples.satisfies(wide, value))),
  );
}

async function every<T>(items: readonly T[], test: (item: T) => Promise<boolean>): Promise<boolean> {
  for (const item of items) if (!(await test(item))) return false;
  return true;
}

async function some<T>(items: readonly T[], test: (item: T) => Promise<boolean>): Promise<boolean> {
  return !(await every(items, async (item) => !(await test(item))));
}
