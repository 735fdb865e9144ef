// Finds flags in the text of any language. There is no parser: the text is cut into words, and each word is looked up
// by its letters and digits, so the time does not grow with the number of flags.
import { groupBy } from '../../model/json.ts';
import { once } from '../../model/memo.ts';
import { stemOf } from '../names.ts';
import { WordSieve } from './word-sieve.ts';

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
  readonly #candidates: ReadonlyMap<string, readonly Candidate[]>;
  readonly #sieve: WordSieve;

  /** `others` are the keys that are not searched for. Where one of them is written out, it is no name of a wanted one. */
  constructor(wanted: readonly string[], others: readonly string[] = []) {
    this.#keys = new Set([...wanted, ...others]);
    this.#candidates = groupBy(wanted.flatMap(candidatesFor), ({ stem }) => stem);
    this.#sieve = new WordSieve(this.#candidates.keys());
  }

  /** In the order of the text. */
  find(text: string): Match[] {
    const matches: Match[] = [];
    const usesOpenFeature = once(() => /open-?feature/i.test(text));
    for (const { start, end } of this.#sieve.wordsIn(text)) {
      const word = text.slice(start, end);
      for (const candidate of this.#candidates.get(stemOf(word)) ?? []) {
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
    }
    return matches;
  }
}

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
