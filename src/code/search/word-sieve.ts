// Making a string of every word in a large code base would take most of a search's time. So each word is hashed as it goes
// by, and only those whose hash belongs to a wanted one are looked at.

/** One bit for each hash. So few fit in the processor's cache, and so many let few other words through. */
const HASHES = 2 ** 21;
const [DASH, GREATER] = ['-'.charCodeAt(0), '>'.charCodeAt(0)];
/** Stands for a dash or an underscore, which is part of a word and not of its hash. */
const SILENT = 1;
/** By UTF-16 code unit: a letter or digit in lower case, `SILENT`, or 0 for what is no part of a word. */
const CODES = new Uint8Array(2 ** 16);
for (const character of 'abcdefghijklmnopqrstuvwxyz0123456789') {
  CODES[character.charCodeAt(0)] = CODES[character.toUpperCase().charCodeAt(0)] = character.charCodeAt(0);
}
CODES[DASH] = CODES['_'.charCodeAt(0)] = SILENT;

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
   * Returns every word that has one of the stems, and a few others. A word is a run of letters, digits, underscores and
   * dashes, without the dash of `->`.
   */
  wordsIn(text: string): { start: number; end: number }[] {
    const words = [];
    const bits = this.#bits;
    for (let index = 0; index < text.length; index++) {
      const start = index;
      let hash = 0;
      for (; index < text.length; index++) {
        const code = CODES[text.charCodeAt(index)] ?? 0;
        if (code > SILENT) hash = withCode(hash, code);
        else if (code === 0 || (text.charCodeAt(index) === DASH && text.charCodeAt(index + 1) === GREATER)) break;
      }
      if (index > start && (bits[hash >> 3] ?? 0) & (1 << (hash & 7))) words.push({ start, end: index });
    }
    return words;
  }
}
