import { parseAddress, resourceOf } from '../../model/address.ts';
import { groupBy } from '../../model/json.ts';
import { say } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import type { Entry, Section } from '../page.ts';
import { listEntries } from './resources.ts';

export function noteSections(notes: readonly Note[], moreWarnings: readonly Entry[] = []): Section[] {
  const entries = (wanted: Note['level']): Entry[] => noteEntries(notes.filter(({ level }) => level === wanted));
  return [
    { title: say`Notes`, weight: 'normal', entries: entries('info') },
    { title: say`Warnings`, tone: 'warning', weight: 'normal', entries: [...entries('warning'), ...moreWarnings] },
  ];
}

function noteEntries(notes: readonly Note[]): Entry[] {
  const general = notes.filter(({ address }) => address === undefined);
  const particular = notes.flatMap(({ address, message }) => (address === undefined ? [] : { address, message }));
  const reports = [...groupBy(particular, ({ address }) => resourceOf(address))].map(([address, own]) => ({
    address,
    served: [],
    statements: own.map((note) => ({ ...note.message, environment: parseAddress(note.address).environment })),
  }));
  return [...general.map(({ message }) => ({ subject: message, items: [] })), ...listEntries(reports, [])];
}
