import type { Sentence } from '../model/sentence.ts';
import { differingPart, unmistakable } from './contrast.ts';

/** Controls, bidi marks and other unseen characters. The two joiners stay, since emoji and some scripts need them. */
const UNSEEN = /(?![\n\u200c\u200d])[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;

/** Printable ASCII with nothing that starts a runner's command. Nearly every text is such, and needs no more looking at. */
const HARMLESS = /^(?:[ -"$-9;-~]|:(?!:))*$/;

/** Spells out what a terminal would obey, and breaks up what a CI runner would. Line breaks are kept. */
export function inert(text: string): string {
  return withoutCommands(text.replaceAll('\r\n', '\n')).replace(UNSEEN, spelledOut);
}

/** A GitHub runner obeys `::name::` at the start of a line, where wrapping could put any word, and `##[` anywhere. */
export function withoutCommands(text: string): string {
  return text.replace(/(?<![\p{L}\d]):(?=:)|##(?=\[)/gu, '$&\\');
}

function spelledOut(character: string): string {
  if (character === '\t') return '\\t';
  return character === '\r' ? '\\r' : unicodeEscape(character);
}

export function unicodeEscape(text: string): string {
  return text.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** The most that is shown of a value in a table, of a value elsewhere, and of an explanation or a command. */
export const LONGEST = { cell: 60, value: 160, message: 1000 } as const;

/** Inert, on one line, and cut in the middle if it is long: two values often differ only at the end. */
export function oneLine(text: string, longest: number = LONGEST.message): string {
  if (text.length <= longest) return HARMLESS.test(text) ? text : inert(text).replaceAll('\n', '\\n');
  const tail = Math.floor(longest / 4);
  const start = text.slice(0, longest - tail - 1).replace(/\p{Cs}$/u, '');
  return oneLine(`${start}…${text.slice(-tail).replace(/^\p{Cs}/u, '')}`, longest);
}

/** Indented JSON that parses to the same value, and holds nothing that a terminal or a runner would obey. */
export function inertJson(value: unknown): string {
  return JSON.stringify(value, null, 2)
    .replace(UNSEEN, unicodeEscape)
    .replace(/:(?=:)|(?<=##)\[/g, unicodeEscape);
}

export interface Span {
  readonly text: string;
  readonly foreign: boolean;
}

/**
 * A sentence as inert runs of our own words and of foreign text. A long value is cut to the part in which it differs
 * from the other values in the sentence, and in the sentences `beside` it.
 */
export function spansOf(sentence: Sentence, longest: number, beside: readonly Sentence[] = []): Span[] {
  const { text, quoted } = sentence;
  const spans: Span[] = [];
  const mayMislead = quoted.some(([start, end]) => end - start > longest) || /[^ -~]/.test(text);
  const compared = mayMislead ? [sentence, ...beside] : [];
  const values = compared.flatMap((each) => each.quoted.map((range) => each.text.slice(...range)));
  let position = 0;
  for (const [start, end] of quoted) {
    const value = differingPart(unmistakable(text.slice(start, end), values, unicodeEscape), values, longest);
    spans.push(
      { text: oneLine(text.slice(position, start)), foreign: false },
      // Without quotes, a space at either end would go unnoticed.
      { text: oneLine(value === value.trim() ? value : `"${value}"`, longest), foreign: true },
    );
    position = end;
  }
  spans.push({ text: oneLine(text.slice(position)), foreign: false });
  return spans.filter((span) => span.text !== '');
}
