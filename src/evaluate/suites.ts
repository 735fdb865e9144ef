import { type Address, addressOf } from '../model/address.ts';
import type { TestCase, TestSuite } from '../model/config.ts';
import { isObject } from '../model/json.ts';
import type { Resource } from '../model/resource.ts';
import { listed, plain, say, type Sentence } from '../model/sentence.ts';
import { valueText } from '../kinds/targeting/sentences.ts';
import type { VariationRef } from '../kinds/targeting/types.ts';
import { moment } from '../model/time.ts';
import type { CaseResult } from '../plan/evaluation.ts';
import { decide } from './decide.ts';
import { type Evaluator, HOLDS } from './evaluator.ts';
import { isSegment, targetingOf } from './state.ts';
import { variationRefs, variationsMeant } from './variations.ts';
import { variationText } from './words.ts';

type CaseOutcome = Pick<CaseResult, 'status' | 'message'>;

export function subjectOf({ subject, environment }: TestSuite): Address {
  return addressOf(subject, environment);
}

/** Runs a suite's cases. If `naming` is given, `expect` uses its variation names, which the state may lack. */
export async function runSuite(suite: TestSuite, evaluator: Evaluator, naming?: Resource): Promise<CaseResult[]> {
  const address = subjectOf(suite);
  const subject = naming ?? evaluator.state.find(address) ?? undefined;
  const results: CaseResult[] = [];
  for (const each of suite.cases) {
    const { name, place } = each;
    results.push({ address, name, place, ...(await judgeInTime(suite, each, subject, evaluator)) });
  }
  return results;
}

/** A case that names a moment is about that moment alone. Any other must hold now, and after each upcoming milestone. */
async function judgeInTime(
  suite: TestSuite,
  testCase: TestCase,
  subject: Resource | undefined,
  evaluator: Evaluator,
): Promise<CaseOutcome> {
  const { now, future } = evaluator.state;
  const judgeAt = async (at: number): Promise<CaseOutcome> => {
    const then = evaluator.at(at);
    if (!then) return { status: 'undecided', message: say`only the files can tell what is served at another moment` };
    const { status, message } = await judge(suite, testCase, subject, then);
    // Due milestones get folded into their file, which then no longer says what it asked for before them.
    if (at <= now && status === 'failed')
      return { status: 'undecided', message: say`its moment has passed, and the files have moved on. Remove the case` };
    return { status, message: say`at ${plain(moment(at))}, ${message}` };
  };
  if (testCase.at !== undefined) return judgeAt(testCase.at);
  const today = await judge(suite, testCase, subject, evaluator);
  const later: CaseOutcome[] = [];
  for (const at of future?.momentsOf(subjectOf(suite)) ?? []) later.push(await judgeAt(at));
  const firstThatIs = (wanted: CaseOutcome['status']): CaseOutcome | undefined =>
    [today, ...later].find(({ status }) => status === wanted);
  return firstThatIs('failed') ?? firstThatIs('undecided') ?? today;
}

async function judge(
  suite: TestSuite,
  { context, expect }: TestCase,
  subject: Resource | undefined,
  evaluator: Evaluator,
): Promise<CaseOutcome> {
  const ofSegment = isSegment(suite.subject);
  const text = (ref: VariationRef | undefined): Sentence =>
    ofSegment ? plain(ref === HOLDS ? 'in the segment' : 'not in the segment') : variationText(subject, ref);
  const { status, variations, why } = await decide(evaluator, subjectOf(suite), isObject(context) ? context : {});
  if (!subject && status === 'undecided') return { status, message: why };

  const meant = subject && !ofSegment ? variationsMeant(subject, expect) : [JSON.stringify(expect)];
  if (subject && meant.length !== 1 && !(expect === null && meant.length === 0)) {
    const known = listed(variationRefs(subject).map(text));
    const fault = plain(meant.length === 0 ? 'names no variation' : 'names several variations');
    return { status: 'failed', message: say`expected ${valueText(expect)}, which ${fault}. There are: ${known}` };
  }
  const [expected] = meant;
  if (!variations) return { status: 'undecided', message: why };
  if (status !== 'refused' && variations.includes(expected)) {
    return status === 'decided'
      ? { status: 'passed', message: say`${text(expected)}, because ${why}` }
      : { status: 'undecided', message: why };
  }
  const { offVariation } = targetingOf(subject, suite.environment);
  const couldBeFallback = expected === 'false' || expected === offVariation;
  if (status !== 'refused' && variations.includes(undefined) && couldBeFallback) {
    return { status: 'undecided', message: say`it is served the fallback in code, because ${why}` };
  }
  const served = say`${plain(ofSegment ? 'found' : 'served')} ${listed(variations.map(text))}`;
  const cause = status === 'undecided' ? say`whichever of them it is (${why})` : say`because ${why}`;
  return { status: 'failed', message: say`expected ${text(expected)}, ${served}, ${cause}` };
}
