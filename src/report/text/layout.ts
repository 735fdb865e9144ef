import { stripVTControlCharacters } from 'node:util';
import type picocolors from 'picocolors';
import type { Sentence } from '../../model/sentence.ts';
import { LONGEST, spansOf, withoutCommands } from '../inert.ts';

export type Colours = ReturnType<typeof picocolors.createColors>;

export interface Layout {
  readonly colours: Colours;
  readonly width: number;
  readonly unfold: boolean;
}

export function words(
  sentence: Sentence,
  colours: Colours,
  longest: number = LONGEST.value,
  beside?: readonly Sentence[],
): string {
  const spans = spansOf(sentence, longest, beside).map(({ text, foreign }) => (foreign ? colours.cyan(text) : text));
  // Two harmless spans can make a command where they meet.
  return withoutCommands(spans.join(''));
}

/** Breaks at spaces only, so that a key or a path can always be copied whole. */
export function wrapped(text: string, lead: string, indent: string, width: number): string[] {
  if (lead.length + text.length <= width) return [lead + text];
  const [first = '', ...others] = text.split(' ');
  const rows: string[] = [];
  let row = lead + first;
  for (const word of others) {
    if (widthOf(`${row} ${word}`) <= width) {
      row += ` ${word}`;
    } else {
      rows.push(row);
      row = indent + word;
    }
  }
  return [...rows, row];
}

export function widthOf(text: string): number {
  return stripVTControlCharacters(text).length;
}
