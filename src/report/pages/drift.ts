import { parseAddress, resourceOf } from '../../model/address.ts';
import { groupBy } from '../../model/json.ts';
import type { HistoryEntry } from '../../model/resource.ts';
import { counted, plain, say, type Sentence } from '../../model/sentence.ts';
import { moment } from '../../model/time.ts';
import type { Drift, DriftReport } from '../../plan/types.ts';
import type { Item, Page } from '../page.ts';
import { noteSections } from './notes.ts';
import type { ResourceReport } from './crowds.ts';
import { listEntries, servedSections } from './resources.ts';
import { resourceCounts, switchCounts, tally } from './words.ts';

const MOST_HISTORY = 3;

export function driftPage({ drift, unfiled, drifted, environments, notes }: DriftReport): Page {
  const withoutFile = unfiled.map((address) => ({ address, served: [], statements: [] }));
  const switches = tally(switchCounts(drift));
  const finding =
    drift.length > 0
      ? say`${resourceCounts(drift)} changed outside the files${plain(switches && ` (${switches})`)}`
      : say`${resourceCounts(withoutFile)} with no file`;
  return {
    tone: drifted ? 'warning' : 'good',
    verdict: drifted ? say`Drift: ${finding}` : say`No drift: nothing that the files manage has changed outside them`,
    caveats:
      !drifted && unfiled.length > 0 ? [say`Not counted as drift: ${resourceCounts(withoutFile)} with no file.`] : [],
    sections: [
      ...servedSections(driftedResources(drift), environments, ['Declared', 'Live now']),
      { title: say`Live, with no file`, weight: 'normal', entries: listEntries(withoutFile, environments) },
      ...noteSections(notes),
    ],
  };
}

export function driftedResources(drift: readonly Drift[]): ResourceReport[] {
  return [...groupBy(drift, ({ address }) => resourceOf(address))].map(([address, units]) => {
    const served = units.flatMap((unit) => unit.served ?? []);
    const statements = units.flatMap((unit) => {
      const { environment } = parseAddress(unit.address);
      return [...unit.lines, ...historyItems(unit.history ?? [])].map((item) => ({ environment, ...item }));
    });
    return { address, served, statements, isRisky: statements.some(({ danger }) => danger) };
  });
}

function historyItems(history: readonly HistoryEntry[]): Item[] {
  const sentences = history.slice(0, MOST_HISTORY).map(historyText);
  if (history.length > MOST_HISTORY)
    sentences.push(plain(`and ${counted(history.length - MOST_HISTORY, 'earlier edit')}`));
  return sentences.map((sentence) => ({ ...sentence, role: 'aside' }));
}

function historyText(entry: HistoryEntry): Sentence {
  const event = say`${plain(moment(entry.at))}${agentOf(entry)}: ${entry.summary}`;
  return entry.comment ? say`${event}, with the comment ${entry.comment}` : event;
}

function agentOf({ actor, cause }: HistoryEntry): Sentence {
  if (!cause) return actor ? say`, by ${actor}` : say``;
  const arrangement = cause === 'schedule' ? say`a schedule` : say`an expiry`;
  return actor ? say`, by ${arrangement} that ${actor} set` : say`, by ${arrangement}`;
}
