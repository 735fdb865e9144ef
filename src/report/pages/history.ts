import { groupBy } from '../../model/json.ts';
import { counted, type Line, plain, say, type Sentence, series } from '../../model/sentence.ts';
import { moment } from '../../model/time.ts';
import type { Chronicle, ChronicleEntry, Effect } from '../../plan/chronicle/types.ts';
import type { Entry, Item, Page } from '../page.ts';
import { located, subjectOf } from './words.ts';

const VENDORS = { launchdarkly: 'LaunchDarkly', growthbook: 'GrowthBook' } as const;
const CAUSES = { schedule: 'a schedule', expiry: 'an expiry' } as const;
const STATUSES: Readonly<Record<Effect['status'], string>> = {
  applied: 'applied',
  'partly-applied': 'partly applied',
  'not-applied': 'not applied',
  'already-live': 'live already, so nothing to apply',
};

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

function asidesOf(entry: ChronicleEntry): Item[] {
  const { effects, pulled } = entry;
  const aside = (fact: Sentence): Item[] => [{ ...say`(${fact})`, role: 'aside' }];
  if (effects) return effectSentences(effects, entry).flatMap(aside);
  if (!pulled) return [];
  if (pulled.commit === undefined) return aside(plain('in the file too, and not committed yet'));
  return aside(say`in the file since ${shortId(pulled.commit)} by ${pulled.actor ?? ''}: ${pulled.reason ?? ''}`);
}

/** One sentence for each fate. It names its places, unless it holds for all of the entry. */
function effectSentences(effects: readonly Effect[], { lines }: ChronicleEntry): Sentence[] {
  const fates = groupBy(effects, ({ status, at }) => STATUSES[status] + (at === undefined ? '' : ` ${moment(at)}`));
  const isCovered = ({ environment }: Line): boolean =>
    environment === undefined || effects.some((effect) => effect.environment === environment && !effect.fields);
  const isWhole = fates.size === 1 && lines.every(isCovered) && effects.every(({ fields }) => !fields);
  // The settings go without saying where an environment fared as they did.
  const named = (group: readonly Effect[]): readonly Effect[] =>
    group.length > 1 ? group.filter(({ environment, fields }) => environment ?? fields) : group;
  return [...fates].map(([fate, group]) =>
    isWhole ? plain(fate) : say`${series(named(group).map(placeOf))}: ${plain(fate)}`,
  );
}

function placeOf({ environment, fields }: Effect): Sentence {
  const named = fields && series(fields.map(plain));
  if (environment === undefined) return named ?? plain('its settings');
  return named ? say`${named} in ${environment}` : say`in ${environment}`;
}

function shortId(commit: string): Sentence {
  return plain(`commit ${commit.slice(0, 7)}`);
}
