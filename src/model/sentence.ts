/**
 * Words for people. `quoted` holds the `[start, end)` offsets of the parts that came from a user or a vendor, so that
 * each renderer can keep them inert.
 */
export interface Sentence {
  readonly text: string;
  readonly quoted: readonly (readonly [number, number])[];
}

type Piece = string | number | Sentence;

/** Builds a sentence. An interpolated string is foreign text; a number or another sentence is taken as it is. */
export function say(literals: TemplateStringsArray, ...parts: Piece[]): Sentence {
  return interleaved(parts, (index) => literals[index] ?? '');
}

/** Our own words, held in a variable. */
export function plain(text: string): Sentence {
  return { text, quoted: [] };
}

export function joined(parts: readonly Piece[], separator = ', '): Sentence {
  return interleaved(parts, (index) => (index === 0 || index === parts.length ? '' : separator));
}

/** "a, b, c and 12 more". */
export function listed(parts: readonly Piece[], most = 6): Sentence {
  if (parts.length <= most) return joined(parts);
  return say`${joined(parts.slice(0, most - 1))} and ${parts.length - most + 1} more`;
}

/** "a, b and c", "a, b or c", or with more than `most` parts, "a, b or 12 more". */
export function series(parts: readonly Piece[], conjunction: 'and' | 'or' = 'and', most = Infinity): Sentence {
  const shown = parts.length > most ? [...parts.slice(0, most - 1), say`${parts.length - most + 1} more`] : parts;
  if (shown.length < 2) return joined(shown);
  return say`${joined(shown.slice(0, -1))} ${plain(conjunction)} ${joined(shown.slice(-1))}`;
}

/** "1 flag", "2 flags". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${digits(count)} ${count === 1 ? noun : plural}`;
}

/** The parts, with our own words before each of them and after the last. */
function interleaved(parts: readonly (Piece | undefined)[], wordsAt: (index: number) => string): Sentence {
  let text = wordsAt(0);
  const quoted: [number, number][] = [];
  for (let index = 0; index < parts.length; index++) {
    const next = asSentence(parts[index] ?? plain(''));
    for (const [start, end] of next.quoted) quoted.push([text.length + start, text.length + end]);
    text += next.text + wordsAt(index + 1);
  }
  return { text, quoted };
}

function asSentence(part: Piece): Sentence {
  if (typeof part === 'number') return plain(String(part));
  if (typeof part !== 'string') return part;
  const text = part === '' ? '""' : part;
  return { text, quoted: [[0, text.length]] };
}

/** The words in one cell of a table. */
export interface Cell extends Sentence {
  /** How many characters at its start stand out, as "off" does in "off, serving false". They are our own words. */
  readonly stress?: number;
}

/** A variation's part of a rollout, in percent. */
export interface Share {
  readonly label: string;
  readonly percent: number;
}

/** One statement about a change, with what a renderer may draw beneath it. */
export interface Line extends Sentence {
  readonly environment?: string;
  /** A reviewer should read it first. For display only: it never steers an apply. */
  readonly danger?: boolean;
  /** A danger that goes before all others. */
  readonly foremost?: boolean;
  /** The comparisons of what is served say the same, so a table of those can leave this line out. */
  readonly compared?: boolean;
  readonly rollout?: { readonly before?: readonly Share[]; readonly after: readonly Share[] };
  /** A text diff, each line starting with `+`, `-`, `@` or a space. All of it is foreign text. */
  readonly diff?: readonly string[];
}

/** "2,000". `toLocaleString` would load the locale data, which takes as long as a small validation. */
export function digits(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}
