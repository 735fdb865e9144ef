// Making a string of every word in a large code base would take most of a search's time. So each word is hashed as it goes
// by, and only those whose hash belongs to a wanted one are looked at.

/** One bit for each hash. So few fit in the processor's cache, and so many let few other words through. */
const HASHES = 2 ** 22;
const [DASH, GREATER] = ['-'.charCodeAt(0), '>'.charCodeAt(0)];
/** Stands for a dash or an underscore, which is part of a word and not of its hash. */
const SILENT = 1;
/** By UTF-16 code unit: a letter or digit in lower case, `SILENT`, or 0 for what is no part of a word. */
const CODES = new Uint8Array(2 ** 16);
for (const character of 'abcdefghijklmnopqrstuvwxyz0123456789') {
  CODES[character.charCodeAt(0)] = CODES[character.toUpperCase().charCodeAt(0)] = character.charCodeAt(0);
}
CODES[DASH] = CODES['_'.charCodeAt(0)] = SILENT;
const [CAPITAL_A, CAPITAL_Z] = ['A'.charCodeAt(0), 'Z'.charCodeAt(0)];
/** No name is longer, and encoded data has long runs of letters. */
const LONGEST_TAIL = 256;
/** By a number of letters, what the hash of the letters before them has been multiplied by. */
const SHIFTS = new Int32Array(LONGEST_TAIL + 1).fill(1);
for (let length = 1; length <= LONGEST_TAIL; length++) SHIFTS[length] = withCode(SHIFTS[length - 1] ?? 0, 0);

/** The end of a word, or all of it. In `isDarkMode`, a tail may start at `is`, at `Dark` or at `Mode`. */
export interface Tail {
  readonly wordStart: number;
  readonly start: number;
  readonly end: number;
}

function withCode(hash: number, code: number): number {
  return (Math.imul(hash, 131) + code) & (HASHES - 1);
}

export class WordSieve {
  readonly #bits = new Uint8Array(HASHES / 8);

  /** A stem is a word's letters and digits, in lower case. */
  constructor(stems: Iterable<string>) {
    for (const stem of stems) {
      const hash = [...stem].reduce((sum, character) => withCode(sum, character.charCodeAt(0)), 0);
      this.#bits[hash >> 3] = (this.#bits[hash >> 3] ?? 0) | (1 << (hash & 7));
    }
  }

  /**
   * Returns every tail that has one of the stems, and a few others. A word is a run of letters, digits, underscores and
   * dashes, without the dash of `->`. A tail starts at its first letter, at a capital, or after a dash or an underscore.
   */
  tailsIn(text: string): Tail[] {
    const tails: Tail[] = [];
    // For each later start in a word: its offset, and the hash and the number of the letters before it.
    const starts: number[] = [];
    for (let index = 0; index < text.length; index++) {
      const wordStart = index;
      let hash = 0;
      let letters = 0;
      let used = 0;
      let isAfterMark = false;
      for (; index < text.length; index++) {
        const unit = text.charCodeAt(index);
        const code = CODES[unit] ?? 0;
        if (code === 0 || (unit === DASH && text.charCodeAt(index + 1) === GREATER)) break;
        if (code > SILENT) {
          if (index > wordStart && (isAfterMark || (unit >= CAPITAL_A && unit <= CAPITAL_Z))) {
            starts[used++] = index;
            starts[used++] = hash;
            starts[used++] = letters;
          }
          hash = withCode(hash, code);
          letters += 1;
        }
        isAfterMark = code === SILENT;
      }
      if (index > wordStart && this.#has(hash)) tails.push({ wordStart, start: wordStart, end: index });
      for (let at = 0; at < used; at += 3) {
        const length = letters - (starts[at + 2] ?? 0);
        if (length > LONGEST_TAIL) continue;
        const ofTail = (hash - Math.imul(starts[at + 1] ?? 0, SHIFTS[length] ?? 0)) & (HASHES - 1);
        if (this.#has(ofTail)) tails.push({ wordStart, start: starts[at] ?? 0, end: index });
      }
    }
    return tails;
  }

  #has(hash: number): boolean {
    return ((this.#bits[hash >> 3] ?? 0) & (1 << (hash & 7))) !== 0;
  }
}
