import { type Address, parseAddress, resourceOf } from '../../model/address.ts';
import type { Comparison } from '../../model/comparison.ts';
import { groupBy, unique } from '../../model/json.ts';
import { kindNamed } from '../../kinds/index.ts';
import type { Place } from '../../model/problems.ts';
import type { Environment } from '../../model/resource.ts';
import { counted, digits, type Line, plain, say, type Sentence, series } from '../../model/sentence.ts';
import type { ReportOptions } from '../page.ts';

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

/** How many resources are turned off somewhere, how many on, and how many are rolled out to everyone. */
export function switchCounts(
  things: readonly { readonly address: Address; readonly served?: readonly Comparison[] }[],
): Record<string, number> {
  const count = (wanted: Comparison['event']): number =>
    resourceCount(things.filter(({ served = [] }) => served.some(({ event }) => event === wanted)));
  return {
    'turned off': count('turn-off'),
    'turned on': count('turn-on'),
    'raised to 100%': count('full-rollout'),
    'switched to another value': count('flip'),
  };
}

export function resourceCount(things: readonly { readonly address: Address }[]): number {
  return new Set(things.map(({ address }) => resourceOf(address))).size;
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
