import { Evaluator } from '../evaluate/evaluator.ts';
import { PatternGuard } from '../evaluate/patterns.ts';
import { runSuite, subjectOf } from '../evaluate/suites.ts';
import { selector } from '../model/address.ts';
import { FlagplanError } from '../model/problems.ts';
import type { CaseResult, TestReport } from '../plan/evaluation.ts';
import { PLAN_VERSION } from '../plan/types.ts';
import { filesState } from '../engine/sdk-states.ts';
import type { CommonOptions } from '../engine/options.ts';
import { byAddress } from '../engine/folder-at-commit.ts';
import { loadDocuments, openWorkspace } from '../engine/folder.ts';

export interface TestOptions extends CommonOptions {
  /** Addresses of the tests' subjects, with globs. By default, all. */
  readonly only?: readonly string[];
}

/** Runs the `kind: Test` documents on the files, with no token and no network. */
export async function test(options: TestOptions = {}): Promise<TestReport> {
  const workspace = await openWorkspace(options);
  const { declared, tests, diagnostics } = await loadDocuments(workspace);
  const { only = [] } = options;
  const idle = only.find((pattern) => !tests.map(subjectOf).some(selector([pattern])));
  if (idle !== undefined) {
    throw new FlagplanError(
      `--only ${idle} matches the subject of no test. An address looks like flag/KEY or flag/KEY/ENV.`,
    );
  }
  const picked = selector(only);
  const suites = tests.filter((suite) => only.length === 0 || picked(subjectOf(suite)));

  const cases: CaseResult[] = [];
  if (suites.length > 0) {
    const runtime = { sdk: await workspace.vendor.loadSdk(), guard: new PatternGuard(), work: 0 };
    const evaluator = new Evaluator(runtime, filesState(byAddress(declared), Date.now()));
    for (const suite of suites) cases.push(...(await runSuite(suite, evaluator)));
  }
  const count = (wanted: CaseResult['status']): number => cases.filter(({ status }) => status === wanted).length;
  const totals = { passed: count('passed'), failed: count('failed'), undecided: count('undecided') };
  return { version: PLAN_VERSION, cases, totals, diagnostics };
}
