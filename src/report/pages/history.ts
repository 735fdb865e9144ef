import { counted, plain, say, type Sentence } from '../../model/sentence.ts';
import { moment } from '../../model/time.ts';
import type { Chronicle, ChronicleEntry } from '../../plan/chronicle/types.ts';
import type { Entry, Item, Page } from '../page.ts';
import { located, subjectOf } from './words.ts';

const VENDORS = { launchdarkly: 'LaunchDarkly', growthbook: 'GrowthBook' } as const;
const CAUSES = { schedule: 'a schedule', expiry: 'an expiry' } as const;

export function historyPage({ provider, address, entries, gaps }: Chronicle): Page {
  const vendor = plain(VENDORS[provider]);
  const entryOf = (entry: ChronicleEntry): Entry => {
    const { at, lines, reason } = entry;
    // A danger is a warning to a reviewer, and the bars of every ramp would bury the story.
    const told = lines.map(({ danger, rollout, ...line }) => located(line, address));
    const heading = say`${plain(moment(at))}, ${whoOf(entry, vendor)}`;
    return { subject: reason ? say`${heading}: ${reason}` : heading, items: [...told, ...asidesOf(entry)] };
  };
  return {
    tone: gaps.length > 0 ? 'warning' : 'neutral',
    verdict: say`${plain(counted(entries.length, 'change'))} to ${subjectOf(address)}, oldest first`,
    caveats: gaps,
    sections: [{ title: plain(''), weight: 'vital', entries: entries.map(entryOf) }],
  };
}

function whoOf({ source, actor, cause, commit }: ChronicleEntry, vendor: Sentence): Sentence {
  if (source === 'flagplan') return plain('an apply');
  const who = actor ? say`${actor}` : plain('someone');
  if (source === 'git' && commit === undefined) return plain('not committed yet');
  const where = commit === undefined ? vendor : shortId(commit);
  return cause ? say`${plain(CAUSES[cause])} that ${who} set up in ${where}` : say`${who} in ${where}`;
}

function asidesOf({ appliedAt, pulled }: ChronicleEntry): Item[] {
  const aside = (fact: Sentence): Item[] => [{ ...say`(${fact})`, role: 'aside' }];
  if (appliedAt !== undefined) return aside(plain(`applied ${moment(appliedAt)}`));
  if (!pulled) return [];
  if (pulled.commit === undefined) return aside(plain('in the file too, and not committed yet'));
  return aside(say`in the file since ${shortId(pulled.commit)} by ${pulled.actor ?? ''}: ${pulled.reason ?? ''}`);
}

function shortId(commit: string): Sentence {
  return plain(`commit ${commit.slice(0, 7)}`);
}
