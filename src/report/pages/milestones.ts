// The comment that tells a pull request what became of the milestones that it declared.
import { counted, plain, say } from '../../model/sentence.ts';
import { moment } from '../../model/time.ts';
import type { MilestoneNews } from '../../plan/schedule/news.ts';
import type { Item, Page, Tone } from '../page.ts';
import { subjectOf } from './words.ts';

interface StatusWording {
  readonly title: string;
  readonly tone: Tone;
  readonly advice?: string;
}

/** Worst first. */
const STATUSES: Readonly<Record<MilestoneNews['status'], StatusWording>> = {
  failed: { title: 'Failed', tone: 'bad', advice: 'The next apply tries again.' },
  held: {
    title: 'Held',
    tone: 'bad',
    advice: 'To go ahead, edit the schedule, or add the label that lifts the guard to this pull request.',
  },
  'pending-approval': { title: 'Waiting for approval', tone: 'waiting' },
  fired: { title: 'Fired', tone: 'good' },
  skipped: { title: 'Skipped, since something later replaces it', tone: 'neutral' },
};

export function milestonePage(news: readonly MilestoneNews[]): Page {
  const groups = Object.entries(STATUSES)
    .map(([status, wording]) => ({ ...wording, own: news.filter((each) => each.status === status) }))
    .filter(({ own }) => own.length > 0);
  const sections = groups.map(({ title, tone, own }) => ({
    title: plain(title),
    tone,
    weight: tone === 'bad' ? ('vital' as const) : ('normal' as const),
    entries: own.map(({ address, at, status, lines, reasons }) => ({
      subject: say`${subjectOf(address)}, at ${plain(moment(at))}`,
      items: [
        ...lines.map((line) => (status === 'fired' ? line : say`planned: ${line}`)),
        ...reasons.map((reason): Item => ({ ...reason, role: tone === 'bad' ? 'problem' : 'waiting' })),
      ],
    })),
  }));
  const [worst = { title: 'Fired', tone: 'good' as const, own: [], advice: undefined }] = groups;
  return {
    tone: worst.tone,
    verdict: plain(`${worst.title}: ${counted(worst.own.length, 'milestone')} of this pull request`),
    caveats: [],
    sections,
    totals: worst.advice === undefined ? undefined : plain(worst.advice),
  };
}
