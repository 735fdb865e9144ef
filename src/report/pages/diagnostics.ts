import { type Diagnostic, isError } from '../../model/problems.ts';
import { counted, plain, say, series } from '../../model/sentence.ts';
import type { Entry, Item, Page, ReportOptions } from '../page.ts';
import { placeText } from './words.ts';

export function diagnosticsPage(diagnostics: readonly Diagnostic[], options: ReportOptions): Page {
  const errors = diagnostics.filter(isError).map((each) => diagnosticEntry(each, options));
  const warnings = diagnostics.filter((each) => !isError(each)).map((each) => diagnosticEntry(each, options));
  const counts = Object.entries({ error: errors, warning: warnings }).flatMap(([noun, { length }]) =>
    length > 0 ? plain(counted(length, noun)) : [],
  );
  return {
    tone: errors.length > 0 ? 'bad' : warnings.length > 0 ? 'warning' : 'good',
    verdict: counts.length > 0 ? say`The files have ${series(counts)}` : say`The files are valid`,
    caveats: [],
    sections: [
      { title: say`Errors`, weight: 'vital', entries: errors },
      { title: say`Warnings`, weight: 'normal', entries: warnings },
    ],
  };
}

/** A message quotes the file without saying where, so all of it counts as foreign text. */
export function diagnosticEntry({ message, hint, place }: Diagnostic, options: ReportOptions): Entry {
  const items: Item[] = [{ ...say`${message}`, role: 'aside' }];
  if (hint) items.push({ ...say`${hint}`, role: 'remedy' });
  return { subject: place ? say`${placeText(place, options)}` : say`In the files`, items };
}
