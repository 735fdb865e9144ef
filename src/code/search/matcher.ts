// Finds flags in the text of any language. There is no parser: the text is cut into words, and each word is looked up
// by its letters and digits, so the time does not grow with the number of flags. What is in doubt counts, since a missed
// use archives a flag that the code still reads.
import { groupBy } from '../../model/json.ts';
import { memoise, once } from '../../model/memo.ts';
import { stemOf } from '../names.ts';
import { type Tail, WordSieve } from './word-sieve.ts';

export interface Match {
  readonly key: string;
  readonly offset: number;
  readonly name: string;
}

/** What the tail of a word may be. */
interface Candidate {
  readonly key: string;
  /** The tail's letters and digits. */
  readonly stem: string;
  /** Absent for the start of the key itself. For a name made from the key, one of `ENDINGS`. */
  readonly ending?: string;
}

/** One file, as it is searched. */
interface Subject {
  readonly text: string;
  readonly mentionsFlags: () => boolean;
}

/** What may follow a flag's name in a longer one: the words of OpenFeature's generators, and those that people add. */
const ENDINGS = [
  ...['', 'details', 'async', 'detailsasync', 'featureflag', 'featureflagdirective'],
  ...['enabled', 'disabled', 'on', 'off', 'active', 'flag', 'flagkey', 'key', 'feature', 'toggle'],
];
const FLAG_ENDING = /flag|feature|toggle|abled/;
/** These two are tested on the stem of what stands before a flag's name in a longer one. */
const VERB = /^(?:|is|has|get|use|usesuspense)$/;
const FLAG_PREFIX = /(?:flag|feature|toggle|enable|disable)s?$|^ff$/;

/** How much of the text around a word is looked at. A minified file may be one line. */
const NEARBY = 200;
const QUOTED = { before: /["'`]$/, after: /^\\?["'`]/ };
const QUOTED_LIST = { before: /["'`](?:[\w.:|-]+[,;] ?)*$/, after: /^(?:[,;] ?[\w.:|-]+)*\\?["'`]/ };
/** What stands before a text that has no quotes: a symbol's colon, Ruby's `%w[`, or the shell's `${NAME:-`. */
const UNQUOTED_TEXT = /(?:^|[^\w:]):$|%[wi][[({][\w\s.:|-]*$|\$\{\w+:[-=+]$/i;
const PROSE = { before: /[a-z] $/i, after: /^ [a-z]/i };
const FILE_NAME = { before: /["'/]$/, after: /^\.(?:s?css|less|html|md|svg|png|jpe?g|gif|webp)["']/ };
const ABOUT_FLAGS = /flag|feature|toggle|fallback|variation|launchdarkly|ldclient|growthbook/i;

export class Matcher {
  readonly #keys: ReadonlySet<string>;
  readonly #stems: ReadonlySet<string>;
  readonly #keysAround: (key: string) => readonly string[];
  readonly #candidates: ReadonlyMap<string, readonly Candidate[]>;
  readonly #sieve: WordSieve;

  /** `others` are the keys that are not searched for. Where one of them is written out, it is no name of a wanted one. */
  constructor(wanted: readonly string[], others: readonly string[] = []) {
    this.#keys = new Set([...wanted, ...others]);
    this.#stems = new Set([...this.#keys].map(stemOf));
    const joined = [...this.#keys].filter((key) => /[.:|]/.test(key));
    this.#keysAround = memoise((key: string) => joined.filter((other) => other !== key && other.includes(key)));
    this.#candidates = groupBy(wanted.flatMap(candidatesFor), ({ stem }) => stem);
    this.#sieve = new WordSieve(this.#candidates.keys());
  }

  /** In the order of the text. */
  find(text: string, file = ''): Match[] {
    const matches: Match[] = [];
    const name = file.slice(file.lastIndexOf('/') + 1);
    const subject = { text, mentionsFlags: once(() => ABOUT_FLAGS.test(name) || ABOUT_FLAGS.test(text)) };
    for (const tail of this.#sieve.tailsIn(text)) {
      for (const { key, ending } of this.#candidates.get(stemOf(text.slice(tail.start, tail.end))) ?? []) {
        const match = ending === undefined ? this.#asKey(key, tail, subject) : this.#asName(key, ending, tail, subject);
        if (match && !this.#isInLongerKey(match, text)) matches.push(match);
      }
    }
    return matches.sort((a, b) => a.offset - b.offset);
  }

  #asKey(key: string, { wordStart, start }: Tail, subject: Subject): Match | undefined {
    const offset = start - key.search(/[\w-]/);
    if (!subject.text.startsWith(key, offset)) return undefined;
    const around = surroundings(subject.text, offset, key);
    if (/^(?:\w|-(?!>))/.test(around.after) || isFileName(around)) return undefined;
    const prefix = stemOf(subject.text.slice(wordStart, start));
    const counts =
      prefix === ''
        ? hasSeveralWords(key) || isText(around) || isAmongFlags(around, subject)
        : FLAG_PREFIX.test(prefix);
    return counts ? { key, offset, name: key } : undefined;
  }

  #asName(key: string, ending: string, { wordStart, start, end }: Tail, subject: Subject): Match | undefined {
    const { text } = subject;
    const [word, tail] = [text.slice(wordStart, end), text.slice(start, end)];
    const around = surroundings(text, wordStart, word);
    if (word === key || word.includes('-') || (isQuoted(around) && this.#keys.has(word))) return undefined;
    // In a run of capitals, only the last one starts a word, as in `LDDarkMode`.
    if (start > wordStart && /^[A-Z]{2}(?![a-z])/.test(text.slice(start - 1, start + 2))) return undefined;
    const prefix = stemOf(text.slice(wordStart, start));
    const isOtherFlag = stemOf(word) !== stemOf(key) && this.#stems.has(stemOf(word));
    if ((isOtherFlag && !(prefix !== '' && VERB.test(prefix))) || isFileName(around)) return undefined;
    const counts =
      (hasSeveralWords(tail) && (ending === '' || hasSeveralWords(key))) ||
      FLAG_PREFIX.test(prefix) ||
      (VERB.test(prefix) && (FLAG_ENDING.test(ending) || isAmongFlags(around, subject)));
    return counts ? { key, offset: wordStart, name: word } : undefined;
  }

  /** A key may hold dots, colons and bars. So `theme` is no use of its own in `ui.theme`, if that is a flag too. */
  #isInLongerKey({ key, offset }: Match, text: string): boolean {
    return this.#keysAround(key).some((longer) => {
      const start = offset - longer.indexOf(key);
      const edges = text.charAt(start - 1) + text.charAt(start + longer.length);
      return start >= 0 && text.startsWith(longer, start) && !/[\w-]/.test(edges);
    });
  }
}

function candidatesFor(key: string): Candidate[] {
  const [firstWord = '', stem] = [/[\w-]+/.exec(key)?.[0], stemOf(key)];
  const names = ENDINGS.map((ending) => ({ key, stem: stem + ending, ending }));
  return [{ key, stem: stemOf(firstWord) }, ...(stem === '' ? [] : names)];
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

function isFileName({ before, after }: Surroundings): boolean {
  return FILE_NAME.after.test(after) && FILE_NAME.before.test(before.slice(-1));
}

/** True for a word that the program has as a text, alone or in a list. */
function isText({ before, after }: Surroundings): boolean {
  return (QUOTED_LIST.after.test(after) && QUOTED_LIST.before.test(before)) || UNQUOTED_TEXT.test(before);
}

/** True in a file that mentions flags. There, a word in the middle of a sentence needs its own line to mention them. */
function isAmongFlags({ before, after }: Surroundings, { mentionsFlags }: Subject): boolean {
  if (!mentionsFlags()) return false;
  if (!PROSE.before.test(before.slice(-2)) || !PROSE.after.test(after)) return true;
  return ABOUT_FLAGS.test(`${before.slice(before.lastIndexOf('\n') + 1)} ${after.split('\n', 1).join('')}`);
}

/** True for `dark-mode` and `darkMode`. A plain word such as `search` stands all over a program, and needs more to count. */
function hasSeveralWords(name: string): boolean {
  return /[a-z\d][A-Z]|[A-Z]{2}[a-z]|[A-Za-z\d][-_.:|]+[A-Za-z\d]/.test(name);
}
