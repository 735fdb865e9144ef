import type { DoctorReport, Finding, FindingStatus } from '../../model/finding.ts';
import { counted, plain, say } from '../../model/sentence.ts';
import type { Entry, Page, Section } from '../page.ts';
import { tally } from './words.ts';

const SECTIONS: Record<FindingStatus, Pick<Section, 'title' | 'tone' | 'folded'>> = {
  failed: { title: say`Failed`, tone: 'bad' },
  warning: { title: say`Warnings`, tone: 'warning' },
  skipped: { title: say`Not tried` },
  noted: { title: say`Worth knowing` },
  passed: { title: say`Passed`, folded: true },
};

export function doctorPage({ run, findings, isInterrupted }: DoctorReport): Page {
  const having = (wanted: string): Finding[] => findings.filter(({ status }) => status === wanted);
  const counts = {
    failed: having('failed').length,
    'with a warning': having('warning').length,
    'not tried': having('skipped').length,
    passed: having('passed').length + having('noted').length,
  };
  const access = run.environment === undefined ? say`reading only` : say`writing in ${run.environment}`;
  const verdict = plain(
    `${isInterrupted ? 'Stopped after ' : ''}${counted(findings.length, 'check')}: ${tally(counts)}`,
  );
  return {
    tone: counts.failed > 0 ? 'bad' : counts['with a warning'] > 0 || isInterrupted ? 'warning' : 'good',
    verdict,
    caveats: [],
    sections: Object.entries(SECTIONS)
      .map(([status, section]): Section => ({ ...section, weight: 'normal', entries: having(status).map(entryOf) }))
      .filter(({ entries }) => entries.length > 0),
    totals: say`flagplan ${plain(run.flagplan)} on Node ${plain(run.node)}, against ${plain(run.vendor)} at ${run.host}, ${access}`,
  };
}

function entryOf({ check, status, tried, saw, means }: Finding): Entry {
  const role = status === 'failed' ? 'problem' : status === 'warning' ? 'warning' : undefined;
  return {
    subject: say`${check}`,
    items: [plain(`Tried: ${tried}.`), { ...say`Saw: ${saw}`, role }, say`Means: ${means}`],
  };
}
