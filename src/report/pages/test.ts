import { groupBy } from '../../model/json.ts';
import { counted, plain, say } from '../../model/sentence.ts';
import type { CaseResult, TestReport } from '../../plan/evaluation.ts';
import type { Entry, Page, ReportOptions } from '../page.ts';
import { diagnosticEntry } from './diagnostics.ts';
import { noteSections } from './notes.ts';
import { subjectOf, tally, withPlace } from './words.ts';

export function testPage({ cases, totals, diagnostics }: TestReport, options: ReportOptions): Page {
  const entries = (wanted: CaseResult['status']): Entry[] =>
    [
      ...groupBy(
        cases.filter(({ status }) => status === wanted),
        ({ address }) => address,
      ),
    ].map(([address, results]) => ({
      subject: subjectOf(address),
      items: results.map(({ name, message, place }) => ({
        ...withPlace(say`${name}: ${message}`, place, options),
        role: wanted === 'failed' ? 'problem' : 'warning',
      })),
    }));
  const { passed, failed, undecided } = totals;
  return {
    tone: failed > 0 ? 'bad' : undecided > 0 || passed === 0 ? 'warning' : 'good',
    verdict: plain(
      cases.length > 0
        ? `${counted(cases.length, 'case')}: ${tally({ failed, undecided, passed })}`
        : 'There are no tests',
    ),
    caveats: [],
    sections: [
      { title: say`Failed`, tone: 'bad', weight: 'vital', entries: entries('failed') },
      { title: say`Undecided`, tone: 'warning', weight: 'normal', entries: entries('undecided') },
      ...noteSections(
        [],
        diagnostics.map((diagnostic) => diagnosticEntry(diagnostic, options)),
      ),
    ],
  };
}
