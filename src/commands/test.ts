import { overlookedFiles } from '../authoring/other-yaml.ts';
import { Evaluator } from '../evaluate/evaluator.ts';
import { PatternGuard } from '../evaluate/patterns.ts';
import { runSuite, subjectOf } from '../evaluate/suites.ts';
import { byAddress, onlyPatterns, selector, selectorOrAll } from '../model/address.ts';
import { unmatchedError } from '../model/unmatched.ts';
import type { CaseResult, TestReport } from '../plan/evaluation.ts';
import { PLAN_VERSION } from '../plan/types.ts';
import { filesState } from '../engine/sdk-states.ts';
import type { CommonOptions } from '../engine/options.ts';
import { loadDocuments, openFolder } from '../engine/folder.ts';
import { vendorNamed } from '../providers/index.ts';

export interface TestOptions extends CommonOptions {
  /** Addresses of the tests' subjects, with globs. By default, all. */
  readonly only?: readonly string[];
}

/** Runs the `kind: Test` documents on the files, with no token and no network. */
export async function test(options: TestOptions = {}): Promise<TestReport> {
  const folder = await openFolder(options.dir);
  const { declared, tests, diagnostics } = await loadDocuments(folder);
  const only = onlyPatterns(options.only);
  const unmatched = only.find((pattern) => !tests.map(subjectOf).some(selector([pattern])));
  if (unmatched !== undefined) throw unmatchedError(unmatched, 'the subject of no test', tests.map(subjectOf));
  const isSelected = selectorOrAll(only);
  const suites = tests.filter((suite) => isSelected(subjectOf(suite)));

  const cases: CaseResult[] = [];
  if (suites.length > 0) {
    const vendor = await vendorNamed(folder.config.provider);
    const runtime = { sdk: await vendor.loadSdk(), guard: new PatternGuard(), work: 0 };
    const evaluator = new Evaluator(runtime, filesState(byAddress(declared), Date.now()));
    for (const suite of suites) cases.push(...(await runSuite(suite, evaluator)));
  }
  const count = (wanted: CaseResult['status']): number => cases.filter(({ status }) => status === wanted).length;
  const totals = { passed: count('passed'), failed: count('failed'), undecided: count('undecided') };
  const overlooked = await overlookedFiles(folder.dir, folder.config);
  return { version: PLAN_VERSION, cases, totals, diagnostics: [...diagnostics, ...overlooked] };
}
