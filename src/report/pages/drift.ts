import type { Environment, HistoryEntry } from '../../model/resource.ts';
import { counted, plain, say, type Sentence } from '../../model/sentence.ts';
import { moment } from '../../model/time.ts';
import type { Drift, DriftReport } from '../../plan/types.ts';
import type { Entry, Item, Page } from '../page.ts';
import { resourceCounts, addressRank, located, noteSections, ranked, subjectOf } from './words.ts';

const MOST_HISTORY = 3;

export function driftPage({ drift, unfiled, drifted, environments, notes }: DriftReport): Page {
  const withoutFile = unfiled.map((address) => ({ address, subject: subjectOf(address), items: [] }));
  const finding =
    drift.length > 0
      ? say`${resourceCounts(drift)} changed outside the files`
      : say`${resourceCounts(withoutFile)} with no file`;
  return {
    tone: drifted ? 'warning' : 'good',
    verdict: drifted ? say`Drift: ${finding}` : say`No drift: nothing that the files manage has changed outside them`,
    caveats:
      !drifted && unfiled.length > 0 ? [say`Not counted as drift: ${resourceCounts(withoutFile)} with no file.`] : [],
    sections: [
      { title: say`What changed`, weight: 'vital', entries: driftEntries(drift, environments) },
      { title: say`Live, with no file`, weight: 'normal', entries: withoutFile },
      ...noteSections(notes),
    ],
  };
}

export function driftEntries(drift: readonly Drift[], environments: readonly Environment[]): Entry[] {
  const rankOf = addressRank(environments);
  const riskiestFirst = ranked(drift, ({ address, lines }) => [
    rankOf(address),
    lines.some((line) => line.danger) ? 0 : 1,
  ]);
  return riskiestFirst.map(({ address, lines, history = [] }) => ({
    subject: subjectOf(address),
    items: [...lines.map((line) => located(line, address)), ...historyItems(history)],
  }));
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
