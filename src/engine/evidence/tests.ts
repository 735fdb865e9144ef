// Runs the tests that a plan reaches. Each runs twice: on the files, where a failure is an error, and on the state that
// the apply will leave, where it is a warning, because drift can cause it.
import type { Evaluator } from '../../evaluate/evaluator.ts';
import { closureOf, findIn, type State } from '../../evaluate/state.ts';
import { runSuite, subjectOf } from '../../evaluate/suites.ts';
import { asOf } from '../../kinds/targeting/schedule/fold.ts';
import type { Ledger } from '../../ledger/format.ts';
import { type Address, addressOf, resourceOf } from '../../model/address.ts';
import type { TestCase, TestSuite } from '../../model/config.ts';
import { unique } from '../../model/json.ts';
import type { Declared } from '../../model/resource.ts';
import { counted, plain, say, type Sentence } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import type { BaseState, DesiredState } from '../../plan/diff/states.ts';
import type { CaseResult } from '../../plan/evaluation.ts';
import type { Objection } from '../../plan/types.ts';
import { type Folder, loadDocuments } from '../folder.ts';

/** The suites that were edited, and those whose subject is in scope or depends on something that is. */
export function suitesInReach(desired: DesiredState, base: BaseState, planned: State): TestSuite[] {
  const recorded = { find: (address: Address) => findIn(desired.declared, address) ?? findIn(base.records, address) };
  const edited = editedSuites(desired);
  return desired.tests.filter(
    (suite) => edited.includes(suite) || closureOf([subjectOf(suite)], recorded, planned).some(desired.covers),
  );
}

/** The suites whose files, or whose templates' files, differ from the commit that `since` names. */
export function editedSuites({ tests, since }: DesiredState): TestSuite[] {
  return tests.filter(({ place, templateFiles = [] }) =>
    [place.file, ...templateFiles].some((file) => since?.edited.has(file)),
  );
}

/** Says that edited tests ran. Otherwise a plan of a pull request that edits only tests would show no sign of them. */
export function editedSuiteNotes(desired: DesiredState, passed: ReadonlySet<TestCase | undefined>): Note[] {
  const cases = editedSuites(desired).flatMap((suite) => suite.cases);
  if (cases.length === 0) return [];
  const count = cases.filter((each) => passed.has(each)).length;
  const total = plain(counted(cases.length, 'case'));
  const editedCases = { run: cases.length, passed: count };
  return [{ level: 'info', message: say`The edited tests were run: ${count} of ${total} passed.`, editedCases }];
}

/** Returns an evaluator of the files in which the given units are as they are live. */
type WithLive = (units: readonly Address[]) => Evaluator;

export async function testObjections(
  suites: readonly TestSuite[],
  files: Evaluator,
  planned: Evaluator,
  withLive: WithLive,
): Promise<{ objections: Objection[]; notes: Note[]; passed: Set<TestCase | undefined> }> {
  const objections: Objection[] = [];
  const passed = new Set<TestCase | undefined>();
  const undecided: CaseResult[] = [];
  for (const suite of suites) {
    const address = subjectOf(suite);
    const onFiles = await runSuite(suite, files);
    const afterwards = await runSuite(suite, planned, files.state.find(address) ?? undefined);
    const object = (
      level: Objection['level'],
      resources: Address[],
      { name, place }: CaseResult,
      finding: Sentence,
      units?: Address[],
    ): void => {
      objections.push({ by: 'test', level, resources, units, place, message: say`${name}: ${finding}.` });
    };
    for (const [index, result] of onFiles.entries()) {
      const later = afterwards[index];
      if (result.status === 'failed') {
        const [, ...dependencies] = closureOf([address], files.state);
        const causes = await causesAmong(
          dependencies,
          { ...suite, cases: suite.cases.slice(index, index + 1) },
          result,
          withLive,
        );
        object('error', [address, ...dependencies], result, result.message, [address, ...causes]);
      } else if (later?.status === 'failed')
        object('warning', [address], later, say`at the vendor, once this is applied: ${later.message}`);
      else if (result.status === 'undecided' && later?.status === 'undecided') undecided.push(result);
      else passed.add(suite.cases[index]);
    }
  }
  const [first] = undecided;
  if (!first) return { objections, passed, notes: [] };
  const count = plain(`${counted(undecided.length, 'test case')} ${undecided.length === 1 ? 'is' : 'are'} undecided`);
  return {
    objections,
    passed,
    notes: [{ level: 'info', message: say`${count}, starting with ${first.name}: ${first.message}.` }],
  };
}

/** The dependencies whose changes have a part in one case's failure: without them, it would end differently. */
async function causesAmong(
  dependencies: Address[],
  suite: TestSuite,
  failure: CaseResult,
  withLive: WithLive,
): Promise<Address[]> {
  const makeDifference = async (units: readonly Address[]): Promise<boolean> => {
    const [result] = await runSuite(suite, withLive(units));
    return result?.message.text !== failure.message.text;
  };
  const causes: Address[] = [];
  for (const unit of dependencies) if (await makeDifference([unit])) causes.push(unit);
  // Two changes can each be enough to fail the case, and then neither makes a difference alone.
  return causes.length === 0 && (await makeDifference(dependencies)) ? dependencies : causes;
}

/** The declared resources, with those that the suites need and that a plan under `since` did not parse. */
export async function declaredForSuites(
  suites: readonly TestSuite[],
  desired: DesiredState,
  ledger: Ledger,
  folder: Folder,
  now: number,
): Promise<Map<Address, Declared>> {
  const declared = new Map(desired.declared);
  const unparsed = new Set(desired.since ? desired.paths : []);
  for (;;) {
    const needed = closureOf(suites.map(subjectOf), { find: (address) => declared.get(resourceOf(address)) });
    const paths = unique(needed.map(resourceOf))
      .flatMap((address) => (declared.has(address) ? [] : (ledger.entries.get(address)?.file ?? [])))
      .filter((path) => unparsed.delete(path));
    if (paths.length === 0) return declared;
    for (const each of (await loadDocuments(folder, paths)).declared) declared.set(addressOf(each), asOf(each, now));
  }
}
