import picocolors from 'picocolors';
import { type Diagnostic, isError } from '../../model/problems.ts';
import { oneLine } from '../inert.ts';
import type { ReportOptions } from '../page.ts';
import { placeText } from '../pages/words.ts';
import type { TextOptions } from './page.ts';

/** As compilers write them, `file:line:column: error: message`, which editors and terminals turn into links. */
export function diagnosticsText(
  diagnostics: readonly Diagnostic[],
  options: TextOptions & Pick<ReportOptions, 'directory'>,
): string {
  const { bold, red, yellow } = picocolors.createColors(options.colour);
  const lines = diagnostics.map((diagnostic) => {
    const { severity, message, hint, place } = diagnostic;
    const where = place ? `${bold(oneLine(`${placeText(place, options)}:`))} ` : '';
    const paint = isError(diagnostic) ? red : yellow;
    return `${where}${paint(`${severity}:`)} ${oneLine(message)}\n${hint ? `  → ${oneLine(hint)}\n` : ''}`;
  });
  return lines.join('');
}
