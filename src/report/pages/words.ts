import { type Address, parseAddress, resourceOf } from '../../model/address.ts';
import { groupBy, unique } from '../../model/json.ts';
import { kindNamed } from '../../kinds/index.ts';
import type { Place } from '../../model/problems.ts';
import type { Environment } from '../../model/resource.ts';
import { counted, digits, type Line, plain, say, type Sentence, series } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import type { Entry, Section, ReportOptions } from '../page.ts';

/** Said of an approval request that is withdrawn. */
export const UNWANTED = 'the files no longer ask for it';

export function nounOf(address: Address): string {
  return kindNamed(parseAddress(address).kind).noun;
}

/** "flag checkout in production". */
export function subjectOf(address: Address): Sentence {
  const { key, environment } = parseAddress(address);
  const resource = say`${plain(nounOf(address))} ${key}`;
  return environment === undefined ? resource : say`${resource} in ${environment}`;
}

/** A line as it reads beneath the subject of `address`, which may not name its environment. */
export function located(line: Line, address: Address): Line {
  const { environment } = line;
  if (environment === undefined || environment === parseAddress(address).environment) return line;
  return { ...line, ...say`in ${environment}: ${line}` };
}

/** "2 flags and 1 segment", however many addresses each of them has. */
export function resourceCounts(things: readonly { readonly address: Address }[]): Sentence {
  const byNoun = groupBy(unique(things.map(({ address }) => resourceOf(address))), nounOf);
  return series([...byNoun].map(([noun, resources]) => plain(counted(resources.length, noun))));
}

/** "3 to update, 1 blocked", leaving out what there is none of. */
export function tally(counts: Readonly<Record<string, number>>): string {
  return Object.entries(counts)
    .flatMap(([words, count]) => (count > 0 ? `${digits(count)} ${words}` : []))
    .join(', ');
}

export function folderOf({ directory = '' }: ReportOptions): string {
  return directory.replace(/^\.(\/|$)/, '').replace(/(?<=[^/])\/$/, '');
}

export function placeText({ file, line, column }: Place, options: ReportOptions): string {
  const folder = folderOf(options);
  return `${folder && `${folder}/`}${file}:${line}:${column}`;
}

export function withPlace(sentence: Sentence, place: Place | undefined, options: ReportOptions): Sentence {
  return place ? say`${sentence} (${placeText(place, options)})` : sentence;
}

/** Returns a flagplan command line for a folder, quoted so that it is safe to paste into a shell. */
export function commandLine(words: readonly string[], folder: string | undefined): string {
  return shellLine(['flagplan', ...words, ...(folder === undefined ? [] : ['--dir', folder])]);
}

export function shellLine(words: readonly string[]): string {
  return words.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`)).join(' ');
}

/** Critical environments come first, then what belongs to no environment, then the others. */
export function addressRank(environments: readonly Environment[]): (address: Address) => number {
  const { length } = environments;
  const ranks = new Map(environments.map(({ key, critical }, at) => [key, critical ? at - length : at + 1]));
  return (address) => {
    const { environment } = parseAddress(address);
    return environment === undefined ? 0 : (ranks.get(environment) ?? length + 1);
  };
}

/** Ordered by each rank in turn, lowest first, and otherwise as they came. */
export function ranked<T>(items: readonly T[], ranksOf: (item: T) => readonly number[]): T[] {
  return items
    .map((item) => ({ item, ranks: ranksOf(item) }))
    .sort((a, b) => a.ranks.reduce((order, rank, index) => order || rank - (b.ranks[index] ?? 0), 0))
    .map(({ item }) => item);
}

export function noteSections(notes: readonly Note[], moreWarnings: readonly Entry[] = []): Section[] {
  const entries = (wanted: Note['level']): Entry[] =>
    notes
      .filter(({ level }) => level === wanted)
      .map(({ address, message }) =>
        address === undefined ? { subject: message, items: [] } : { subject: subjectOf(address), items: [message] },
      );
  return [
    { title: say`Notes`, weight: 'normal', entries: entries('info') },
    { title: say`Warnings`, tone: 'warning', weight: 'normal', entries: [...entries('warning'), ...moreWarnings] },
  ];
}
