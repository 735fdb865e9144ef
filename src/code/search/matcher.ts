// Finds flags in the text of any language. There is no parser: the text is cut into words, and each word is looked up
// by a hash of its letters and digits, so the time does not grow with the number of flags.
import { groupBy } from '../../model/json.ts';
import { once } from '../../model/memo.ts';
import { stemOf } from '../names.ts';

export interface Match {
  readonly key: string;
  readonly offset: number;
  readonly name: string;
}

/** What a word may be the start of. */
interface Candidate {
  readonly key: string;
  /** The word's letters and digits. */
  readonly stem: string;
  /** The key itself, a name made from it, or that name with words that OpenFeature's generators put around it. */
  readonly form: 'key' | 'name' | 'accessor';
}

/** As OpenFeature's CLI names a flag's functions, hooks and directives in each of its languages. */
const ACCESSORS = [
  ...['details', 'async', 'detailsasync', 'featureflag', 'featureflagdirective'].map((suffix) => ['', suffix]),
  ...['use', 'usesuspense', 'get'].map((prefix) => [prefix, '']),
  ['get', 'details'],
];

/** How much of the text around a word is looked at. A minified file may be one line. */
const NEARBY = 200;
const QUOTED = { before: /["'`]$/, after: /^\\?["'`]/ };
/** A key may hold dots, colons and bars. So where those join a word to another, the two may be a longer key. */
const JOINED = { before: /[\w-](?:[.:|]+)$|[.|]$/, after: /^[.:|]+[\w-]/ };
const SYMBOL = /(?:^|[^\w:]):$/;
const MEMBER = /(\w*)(?:\(\))?\s*(?:[?!]?\.|::|->)$/;
const DESTRUCTURED = /^[^{};]*\}\s*=\s*(?:await\s+)?([\w.]+)/;
const ABOUT_FLAGS = /flag|feature|toggle|fallback/i;

export class Matcher {
  readonly #keys: ReadonlySet<string>;
  readonly #candidates: ReadonlyMap<number, readonly Candidate[]>;

  /** `others` are the keys that are not searched for. Where one of them is written out, it is no name of a wanted one. */
  constructor(wanted: readonly string[], others: readonly string[] = []) {
    this.#keys = new Set([...wanted, ...others]);
    this.#candidates = groupBy(wanted.flatMap(candidatesFor), ({ stem }) => hashOf(stem));
  }

  /** In the order of the text. */
  find(text: string): Match[] {
    const matches: Match[] = [];
    const usesOpenFeature = once(() => /open-?feature/i.test(text));
    forEachWord(text, (start, end, hash) => {
      for (const candidate of this.#candidates.get(hash) ?? NONE) {
        const word = text.slice(start, end);
        if (stemOf(word) !== candidate.stem) continue;
        const { key, form } = candidate;
        const offset = form === 'key' ? start - key.search(/[\w-]/) : start;
        const name = form === 'key' ? key : word;
        const around = surroundings(text, offset, name);
        const counts =
          form === 'key'
            ? text.startsWith(key, offset) && isKey(key, around)
            : !(isQuoted(around) && this.#keys.has(word)) && isName(word, candidate, around, usesOpenFeature);
        if (counts) matches.push({ key, offset, name });
      }
    });
    return matches;
  }
}

const NONE: readonly Candidate[] = [];

function candidatesFor(key: string): Candidate[] {
  const [firstWord = '', stem] = [/[\w-]+/.exec(key)?.[0], stemOf(key)];
  const names = ACCESSORS.map(([prefix, suffix]): Candidate => ({
    key,
    stem: `${prefix}${stem}${suffix}`,
    form: 'accessor',
  }));
  return [
    { key, stem: stemOf(firstWord), form: 'key' },
    ...(stem === '' ? [] : [{ key, stem, form: 'name' } as const, ...names]),
  ];
}

interface Surroundings {
  readonly before: string;
  readonly after: string;
}

function surroundings(text: string, offset: number, { length }: string): Surroundings {
  const end = offset + length;
  return { before: text.slice(Math.max(0, offset - NEARBY), offset), after: text.slice(end, end + NEARBY) };
}

function isQuoted({ before, after }: Surroundings): boolean {
  return QUOTED.before.test(before.slice(-1)) && QUOTED.after.test(after);
}

/** True for `dark-mode` and `darkMode`. A plain word such as `search` stands all over a program, and needs more to count. */
function hasSeveralWords(name: string): boolean {
  return /[a-z\d][A-Z]|[A-Z]{2}[a-z]|[A-Za-z\d][-_.:|]+[A-Za-z\d]/.test(name);
}

function isKey(key: string, around: Surroundings): boolean {
  const { before, after } = around;
  if (/[\w-]/.test(before.slice(-1)) || /^(?:\w|-(?!>))/.test(after)) return false;
  if (isQuoted(around)) return true;
  if (JOINED.before.test(before) || JOINED.after.test(after)) return false;
  return hasSeveralWords(key) || SYMBOL.test(before.slice(-2));
}

function isName(word: string, { key, form }: Candidate, around: Surroundings, usesOpenFeature: () => boolean): boolean {
  if (word.includes('-')) return false;
  // `getDarkMode` and `useSearch` are common names, unless OpenFeature's generator may have made them.
  if (form === 'accessor') return usesOpenFeature() || (hasSeveralWords(key) && !/^get/i.test(word));
  if (hasSeveralWords(word)) return true;
  const owner = MEMBER.exec(around.before)?.[1] ?? DESTRUCTURED.exec(around.after)?.[1];
  return owner !== undefined && (ABOUT_FLAGS.test(owner) || usesOpenFeature());
}

const [DASH, GREATER] = ['-'.charCodeAt(0), '>'.charCodeAt(0)];
/** By character code: a letter or digit in lower case, `SILENT` for the rest of a word, and 0 outside one. */
const SILENT = 1;
const CODES = Uint8Array.from({ length: 128 }, (_, code) => {
  const character = String.fromCharCode(code);
  return /[a-z\d]/i.test(character) ? character.toLowerCase().charCodeAt(0) : /[-_]/.test(character) ? SILENT : 0;
});

function hashOf(stem: string): number {
  return [...stem].reduce((hash, character) => withCode(hash, character.charCodeAt(0)), 0);
}

/** It keeps to 30 bits, which a map looks up fastest. */
function withCode(hash: number, code: number): number {
  return (Math.imul(hash, 31) + code) & 0x3fffffff;
}

/** A word is a run of letters, digits, underscores and dashes. The dash of `->` is no part of one. */
function forEachWord(text: string, visit: (start: number, end: number, hash: number) => void): void {
  let [start, hash] = [0, 0];
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    const isOutside = unit >= CODES.length || (unit === DASH && text.charCodeAt(index + 1) === GREATER);
    const code = isOutside ? 0 : (CODES[unit] ?? 0);
    if (code > SILENT) hash = withCode(hash, code);
    if (code !== 0) continue;
    if (index > start) visit(start, index, hash);
    start = index + 1;
    hash = 0;
  }
  if (text.length > start) visit(start, text.length, hash);
}
