import { groupBy } from '../../model/json.ts';
import type { Diagnostic } from '../../model/problems.ts';
import { listed } from '../../model/sentence.ts';
import type { ExportGap, ExportGaps } from '../../plan/evaluation.ts';
import { subjectOf } from './words.ts';

/** One warning for each reason, since hundreds of flags may share it. */
export function exportWarnings({ omitted, inexact }: ExportGaps): Diagnostic[] {
  const warnings = (gaps: readonly ExportGap[], lead: string): Diagnostic[] =>
    [...groupBy(gaps, ({ reason }) => reason.text)].map(([reason, group]) => {
      const subjects = listed(
        group.map(({ address }) => subjectOf(address)),
        20,
      );
      return { severity: 'warning', message: `${lead}: ${subjects.text}, because ${reason}.` };
    });
  return [
    ...warnings(omitted, 'Left out, so the fallback in code is served'),
    ...warnings(inexact, 'May differ from the vendor for some users'),
  ];
}
