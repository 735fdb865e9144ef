import picocolors from 'picocolors';
import { inert } from '../inert.ts';
import type { TextOptions } from './page.ts';

/** The lines of a unified diff, in git's colours. */
export function diffText(lines: readonly string[], { colour }: TextOptions): string {
  const { bold, cyan, green, red } = picocolors.createColors(colour);
  const painted = (line: string): string => {
    if (/^(?:---|\+\+\+) (?:[ab]\/|\/dev\/null$)/.test(line)) return bold(line);
    if (line.startsWith('@@')) return cyan(line);
    if (line.startsWith('+')) return green(line);
    return line.startsWith('-') ? red(line) : line;
  };
  return lines.map((line) => `${painted(inert(line))}\n`).join('');
}
