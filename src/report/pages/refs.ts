import { counted, digits, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import {
  type FlagReferences,
  placeOf,
  type RefsReport,
  type Unsearched,
  unsearchedText,
} from '../../plan/code-references.ts';
import type { Entry, Page, Section } from '../page.ts';

export function refsPage({ flags, files, unsearched }: RefsReport): Page {
  const found = flags.filter(({ references }) => references.length > 0);
  const lines = found.reduce((sum, { references }) => sum + references.length, 0);
  const archived = found.filter(({ archived }) => archived);
  const absent = flags.filter(({ references, archived }) => references.length === 0 && !archived);
  const sections: Section[] = [
    { title: say`Archived, and still in the code`, tone: 'warning', weight: 'vital', entries: archived.map(entryOf) },
    { title: say`In the code`, weight: 'normal', entries: found.filter(({ archived }) => !archived).map(entryOf) },
    { title: say`Not found in the code`, weight: 'normal', entries: absent.map(entryOf) },
  ];
  return {
    tone: archived.length + unsearched.length > 0 ? 'warning' : 'neutral',
    verdict: plain(`The code names ${digits(found.length)} of ${counted(flags.length, 'flag')}`),
    caveats: unsearchedCaveats(unsearched),
    sections: sections.filter(({ entries }) => entries.length > 0),
    totals: plain(`${counted(lines, 'reference')}. ${counted(files, 'file')} searched.`),
  };
}

export function unsearchedCaveats(unsearched: readonly Unsearched[]): Sentence[] {
  if (unsearched.length === 0) return [];
  return [say`Part of the code was not searched: ${listed(unsearched.map(unsearchedText), 10)}.`];
}

function entryOf({ key, references }: FlagReferences): Entry {
  return {
    subject: say`${key}`,
    items: references.map((each) =>
      each.name === key ? say`${placeOf(each)}` : say`${placeOf(each)}, as ${each.name}`,
    ),
  };
}
