// A long text is shown with its middle cut out. Two that differ only there would read the same, so each is cut around
// the part in which it differs from the other.

/** How much of the common text is kept on each side of a difference, as a share of the room. */
const CONTEXT = 0.2;

/** `text` without what it shares with the most similar of `others`, if it is longer than `room`. */
export function differingPart(text: string, others: readonly string[], room: number): string {
  if (text.length <= room) return text;
  const [likest] = others
    .filter((other) => other !== text)
    .map((other) => sharedEnds(text, other))
    .sort((a, b) => b.start + b.end - (a.start + a.end));
  if (!likest) return text;
  const context = Math.floor(room * CONTEXT);
  const [from, to] = [Math.max(0, likest.start - context), Math.min(text.length, text.length - likest.end + context)];
  const part = text.slice(from, to).replace(/^\p{Cs}|\p{Cs}$/gu, '');
  return `${from > 0 ? '…' : ''}${part}${to < text.length ? '…' : ''}`;
}

/** How many characters two texts have in common at their start, and how many more at their end. */
function sharedEnds(a: string, b: string): { start: number; end: number } {
  const most = Math.min(a.length, b.length);
  let [start, end] = [0, 0];
  while (start < most && a[start] === b[start]) start++;
  while (start + end < most && a.at(-1 - end) === b.at(-1 - end)) end++;
  return { start, end };
}
