import type { Sentence } from '../../model/sentence.ts';
import { LONGEST, oneLine, type Span, spansOf } from '../inert.ts';

/** Foreign text as a code span: the one place where GitHub makes no mention, reference, link or emoji of it. */
export function code(text: string): string {
  return span(oneLine(text === '' ? '""' : text));
}

export function sentenceMarkdown(
  sentence: Sentence,
  longest: number = LONGEST.message,
  beside?: readonly Sentence[],
): string {
  const spans = spansOf(sentence, longest, beside);
  const merged: Span[] = [];
  for (const next of spans.flatMap((each) => (each.foreign ? each : ownWords(each.text)))) {
    // Code spans that touch would run their delimiters together.
    const touching = merged.at(-1)?.foreign === next.foreign ? merged.pop() : undefined;
    merged.push({ ...next, text: (touching?.text ?? '') + next.text });
  }
  return merged.map(({ text, foreign }) => (foreign ? code(text) : escaped(text))).join('');
}

/** Our own words can hold a command in backticks, or a word that GitHub would make a link of. */
function ownWords(text: string): Span[] {
  return (text.match(/`[^`]+`|\S+|\s+/g) ?? []).map((word) =>
    /^`[^`]+`$/.test(word)
      ? { text: word.slice(1, -1), foreign: true }
      : { text: word, foreign: /[@#]\w|:\/\/|www\./i.test(word) },
  );
}

function escaped(text: string): string {
  return text.replace(/[\\`*_[\]<>&~#$]|^[-+](?= )/g, '\\$&');
}

/** A fenced block of rows that are already inert. */
export function fenced(language: string, rows: readonly string[]): string[] {
  const safe = rows.map(withShortRuns);
  const fence = delimiter(safe.join('\n'), 3);
  return [fence + language, ...safe, fence];
}

/** A link with our own label. Anything but a web address is shown as text. */
export function link(label: string, address: string): string {
  const url = address.length <= LONGEST.message && URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:\/\/[\w.:[\]-]+$/.test(url.origin)) return code(address);
  const rest = (url.pathname + url.search + url.hash).replace(
    /[()[\]<>`\\|\s]|:(?=:)/g,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  return `[${label}](${url.origin}${rest})`;
}

function span(text: string): string {
  const safe = withShortRuns(text);
  const ticks = delimiter(safe, 1);
  return /^[` ]|[` ]$/.test(safe) ? `${ticks} ${safe} ${ticks}` : ticks + safe + ticks;
}

function delimiter(text: string, shortest: number): string {
  const runs = text.match(/`+/g) ?? [];
  return '`'.repeat(runs.reduce((length, run) => Math.max(length, run.length + 1), shortest));
}

/** GitHub's parser gives up on a very long delimiter, and would then read what is inside as Markdown. */
function withShortRuns(text: string): string {
  return text.replace(/(`{16})`+/g, '$1…');
}
