import { canonical } from '../../model/json.ts';
import { momentText } from '../../model/moments.ts';
import { counted, joined, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import { distance } from '../../model/time.ts';
import { placeOf } from '../../plan/code-references.ts';
import type { StaleFlag, StaleReport } from '../../plan/stale.ts';
import type { Entry, Item, Page } from '../page.ts';
import { unsearchedCaveats } from './refs.ts';

const TITLES = {
  due: 'These are past their removeBy',
  unused: 'Nobody asks for these',
  settled: 'These serve one value everywhere',
} as const;

export function stalePage({ flags, usageKnown, createdAt, unsearched = [] }: StaleReport): Page {
  const sections = (['due', 'unused', 'settled'] as const).map((reason) => ({
    title: plain(TITLES[reason]),
    weight: 'normal' as const,
    entries: flags.filter((flag) => flag.reason === reason).map((flag) => entryOf(flag, createdAt)),
  }));
  return {
    tone: flags.length > 0 ? 'neutral' : 'good',
    verdict: plain(
      flags.length > 0
        ? `${counted(flags.length, flags.some(({ reason }) => reason === 'due') ? 'flag' : 'temporary flag')} could go`
        : 'No temporary flag is ready to go',
    ),
    caveats: [
      ...(usageKnown ? [] : [say`The vendor does not say which flags SDKs ask for, so unused ones are not found.`]),
      ...unsearchedCaveats(unsearched),
    ],
    sections: sections.filter(({ entries }) => entries.length > 0),
  };
}

function reasonText({ reason, value, lastRequested, removeBy = 0 }: StaleFlag, now: number): Sentence {
  if (reason === 'settled')
    return say`always serves ${value === undefined ? plain('the fallback in code') : canonical(value)}`;
  const lastUse = lastRequested === undefined ? undefined : plain(`last asked for ${distance(lastRequested, now)}`);
  if (reason === 'unused') return lastUse ?? say`never asked for`;
  return joined([plain(`was to be removed by ${momentText(removeBy)}`), ...(lastUse ? [lastUse] : [])], '; ');
}

function entryOf(flag: StaleFlag, now: number): Entry {
  const ago = (at: number): Sentence => plain(distance(at, now));
  const facts = [
    ...(flag.createdAt === undefined ? [] : [say`created ${ago(flag.createdAt)}`]),
    flag.maintainer === undefined ? say`no maintainer` : say`maintained by ${flag.maintainer}`,
    flag.file === undefined ? say`no file` : say`in ${flag.file}`,
  ];
  const required =
    flag.dependants.length > 0 ? [{ ...say`required by ${listed(flag.dependants)}`, role: 'warning' as const }] : [];
  return {
    subject: say`${flag.address}`,
    items: [reasonText(flag, now), { ...joined(facts), role: 'aside' }, ...required, ...codeItems(flag)],
  };
}

function codeItems({ references }: StaleFlag): Item[] {
  if (!references) return [];
  if (references.length === 0) return [say`not found in the code`];
  return [say`to clean up: ${listed(references.map(placeOf), 20)}`];
}
