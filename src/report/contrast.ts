// A long text is shown with its middle cut out. Two that differ only there would read the same, so each is cut around
// the parts in which it differs from the other.
import { diffWordsWithSpace } from 'diff';
import { counted } from '../model/sentence.ts';

/** How much of the common text is kept on each side of a difference, as a share of the room. */
const CONTEXT = 0.2;
/** Two texts with more edits than this have little in common, and are not searched for what they share. */
const MOST_EDITS = 200;
/** How much is kept on each side of a difference when there are several. */
const NARROW_CONTEXT = 12;

/** `text` without what it shares with the most similar of `others`, if it is longer than `room`. */
export function differingPart(text: string, others: readonly string[], room: number): string {
  if (text.length <= room) return text;
  const [likest] = others
    .filter((other) => other !== text)
    .map((other) => ({ other, ...sharedEnds(text, other) }))
    .sort((a, b) => b.start + b.end - (a.start + a.end));
  if (!likest) return text;
  const context = Math.floor(room * CONTEXT);
  const part = around(text, [[likest.start - context, text.length - likest.end + context]]);
  return part.length <= room ? part : (eachDifference(text, likest.other, room) ?? part);
}

type Range = [from: number, to: number];

/** Every part that differs. Those that do not fit are counted, so that none goes unmentioned. */
function eachDifference(text: string, other: string, room: number): string | undefined {
  const ranges: Range[] = [];
  let position = 0;
  for (const { value, added, removed } of diffWordsWithSpace(other, text, { maxEditLength: MOST_EDITS }) ?? []) {
    const end = position + (removed ? 0 : value.length);
    const last = ranges.at(-1);
    if (added || removed) {
      if (last && last[1] >= position - NARROW_CONTEXT) last[1] = end + NARROW_CONTEXT;
      else ranges.push([position - NARROW_CONTEXT, end + NARROW_CONTEXT]);
    }
    position = end;
  }
  for (let shown = ranges.length; shown > 0; shown--) {
    const rest = shown < ranges.length ? ` (${counted(ranges.length - shown, 'more difference')})` : '';
    const excerpt = around(text, ranges.slice(0, shown)) + rest;
    if (excerpt.length <= room || (shown === 1 && rest !== '')) return excerpt;
  }
  return undefined;
}

/** The ranges of a text, with an ellipsis wherever something is left out. */
function around(text: string, ranges: readonly Range[]): string {
  const parts = ranges.map(([from, to]) => text.slice(Math.max(0, from), to).replace(/^\p{Cs}|\p{Cs}$/gu, ''));
  const [start = 0, end = 0] = [ranges[0]?.[0], ranges.at(-1)?.[1]];
  return `${start > 0 ? '…' : ''}${parts.join('…')}${end < text.length ? '…' : ''}`;
}

/** Spells out the characters by which `text` differs from another that looks the same, such as a non-breaking space. */
export function unmistakable(text: string, others: readonly string[], spellOut: (character: string) => string): string {
  if (/^[ -~]*$/.test(text)) return text;
  const twin = others.find((other) => other !== text && other.normalize('NFKC') === text.normalize('NFKC'));
  if (twin === undefined) return text;
  const { start, end } = sharedEnds(text, twin);
  const middle = text.slice(start, text.length - end).replace(/[^ -~\n]/g, spellOut);
  return text.slice(0, start) + middle + text.slice(text.length - end);
}

/** How many characters two texts have in common at their start, and how many more at their end. */
function sharedEnds(a: string, b: string): { start: number; end: number } {
  const most = Math.min(a.length, b.length);
  let [start, end] = [0, 0];
  while (start < most && a[start] === b[start]) start++;
  while (start + end < most && a.at(-1 - end) === b.at(-1 - end)) end++;
  return { start, end };
}
