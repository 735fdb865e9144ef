// Runs the tests that a plan reaches twice: on the files, and on what the apply will leave.
import { type EvaluationRuntime, Evaluator } from '../../evaluate/evaluator.ts';
import { closureOf, findIn, type State } from '../../evaluate/state.ts';
import { runSuite, subjectOf } from '../../evaluate/suites.ts';
import { type Address, addressOf, resourceOf } from '../../model/address.ts';
import type { TestSuite } from '../../model/config.ts';
import { unique } from '../../model/json.ts';
import type { Declared } from '../../model/resource.ts';
import { counted, plain, say, type Sentence } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import type { CaseResult } from '../../plan/evaluation.ts';
import type { Objection } from '../../plan/types.ts';
import type { Situation } from '../build-plan.ts';
import { loadDocuments } from '../folder.ts';
import { filesState } from '../sdk-states.ts';

/** Those whose subject is planned or depends on something that is, and those that were edited. */
export function suitesInReach({ desired, ledger }: Situation, planned: State): TestSuite[] {
  const recorded = { find: (address: Address) => findIn(desired.declared, address) ?? findIn(ledger.entries, address) };
  return desired.tests.filter(
    (suite) =>
      desired.since?.edited.has(suite.place.file) ||
      closureOf([subjectOf(suite)], recorded, planned).some(desired.covers),
  );
}

export async function testObjections(
  situation: Situation,
  suites: readonly TestSuite[],
  runtime: EvaluationRuntime,
  planned: Evaluator,
): Promise<{ objections: Objection[]; notes: Note[] }> {
  const { draft } = situation;
  const files = new Evaluator(runtime, filesState(await withSubjects(situation, suites), draft.input.now, draft));
  const objections: Objection[] = [];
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
    ): void => {
      objections.push({ by: 'test', level, resources, place, message: say`${name}: ${finding}.` });
    };
    for (const [index, result] of onFiles.entries()) {
      const later = afterwards[index];
      if (result.status === 'failed') object('error', closureOf([address], files.state), result, result.message);
      else if (later?.status === 'failed')
        object('warning', [address], later, say`at the vendor, once this is applied: ${later.message}`);
      else if (result.status === 'undecided' && later?.status === 'undecided') undecided.push(result);
    }
  }
  const [first] = undecided;
  if (!first) return { objections, notes: [] };
  const count = plain(`${counted(undecided.length, 'test case')} ${undecided.length === 1 ? 'is' : 'are'} undecided`);
  return {
    objections,
    notes: [{ level: 'info', message: say`${count}, starting with ${first.name}: ${first.message}.` }],
  };
}

/** The parsed files, and those that a plan since a commit passed over and the suites need. */
async function withSubjects(
  { workspace, desired, ledger }: Situation,
  suites: readonly TestSuite[],
): Promise<Map<Address, Declared>> {
  const declared = new Map(desired.declared);
  const unparsed = new Set(desired.since ? desired.paths : []);
  for (;;) {
    const needed = closureOf(suites.map(subjectOf), { find: (address) => declared.get(resourceOf(address)) });
    const paths = unique(needed.map(resourceOf))
      .flatMap((address) => (declared.has(address) ? [] : (ledger.entries.get(address)?.file ?? [])))
      .filter((path) => unparsed.delete(path));
    if (paths.length === 0) return declared;
    for (const each of (await loadDocuments(workspace, paths)).declared) declared.set(addressOf(each), each);
  }
}
