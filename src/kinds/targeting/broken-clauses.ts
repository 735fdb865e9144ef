import { own, unique, without } from '../../model/json.ts';
import type { Fault } from '../../model/kind.ts';
import type { Resource } from '../../model/resource.ts';
import { plain, say, type Sentence } from '../../model/sentence.ts';
import { operatorMeantBy } from './operators.ts';
import { patternFault, patternsOf } from './patterns.ts';
import type { Clause, Matcher } from './types.ts';

/** Refuses a clause that no SDK can use, unless it is live already: that must not hold up other edits. */
export function newBrokenClauses(target: Resource, live: Resource | undefined): Fault[] {
  return Object.keys(target.environments).flatMap((environment) => {
    const added = (partsOf: (clause: Clause) => string[]): string[] =>
      without(unique(clausesOf(target, environment).flatMap(partsOf)), clausesOf(live, environment).flatMap(partsOf));
    const messages = [
      ...added(patternsOf).flatMap(whyPatternIsBroken),
      ...added((clause) => ('op' in clause ? [clause.op] : [])).flatMap(whyOperatorIsBroken),
    ];
    return messages.map((message) => ({ environment, field: 'rules', message }));
  });
}

function clausesOf(resource: Resource | undefined, environment: string): Clause[] {
  const rules = (own(resource?.environments, environment)?.rules ?? []) as readonly Matcher[];
  return rules.flatMap(({ when }) => when);
}

function whyPatternIsBroken(pattern: string): Sentence[] {
  const fault = patternFault(pattern);
  if (!fault?.isUniversal) return [];
  return [
    say`No SDK can compile the regular expression ${pattern}: ${plain(fault.reason)}. Put a backslash before a mark that is meant literally.`,
  ];
}

function whyOperatorIsBroken(op: string): Sentence[] {
  const meant = operatorMeantBy(op);
  return meant === undefined ? [] : [say`There is no operator ${op}. Write ${meant}.`];
}
