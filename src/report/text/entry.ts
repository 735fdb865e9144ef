import { digits, say } from '../../model/sentence.ts';
import { excerpt, rolloutRows } from '../figures.ts';
import { inertJson, LONGEST, oneLine } from '../inert.ts';
import type { Crowd, Entry, Item } from '../page.ts';
import { type Colours, type Layout, words, wrapped } from './layout.ts';

const ACTIONS = { create: ['+', 'green'], update: ['~', 'yellow'], remove: ['-', 'red'], none: ['*', 'dim'] } as const;
const ROLES = {
  danger: ['!', 'red'],
  problem: ['✗', 'red'],
  warning: ['!', 'yellow'],
  remedy: ['→', 'bold'],
  waiting: ['…', 'yellow'],
  aside: [' ', 'dim'],
  change: [' ', 'dim'],
} as const;
const FIGURE_INDENT = ' '.repeat(8);
const ITEM_INDENT = ' '.repeat(6);
const MOST_FOLDED_KEYS = 5;

export function entryRows({ subject, action, items, crowd }: Entry, layout: Layout): string[] {
  const [sign, colour] = ACTIONS[action ?? 'none'];
  const heading = words(subject, layout.colours, LONGEST.message);
  return [
    ...wrapped(heading, `  ${layout.colours[colour](sign)} `, '    ', layout.width),
    ...items.flatMap((item) => itemRows(item, layout)),
    ...crowdRows(crowd, layout),
  ];
}

export function crowdRows(crowd: Crowd | undefined, { colours, width, unfold }: Layout): string[] {
  if (!crowd) return [];
  const shown = crowd.folded && !unfold ? crowd.keys.slice(0, MOST_FOLDED_KEYS) : crowd.keys;
  const left = crowd.keys.length - shown.length;
  const rest = left > 0 ? ` and ${digits(left)} more, which --unfold names` : '';
  const names = shown.map((key) => words(say`${key}`, colours)).join(', ');
  return wrapped(names + rest, ITEM_INDENT, ITEM_INDENT, width);
}

export function itemRows(item: Item, { colours, width }: Layout): string[] {
  const { role, danger, approval: { id, link } = {}, rollout, diff = [], request } = item;
  const [sign, colour] = ROLES[role ?? (danger ? 'danger' : 'change')];
  const text = words(
    id === undefined ? item : say`${item} (request ${id})`,
    colours,
    role ? LONGEST.message : LONGEST.value,
  );
  const lead = `    ${sign === ' ' ? sign : colours[colour](sign)} `;
  const figures = [
    ...(link === undefined ? [] : [colours.underline(oneLine(link))]),
    ...(rollout ? rolloutRows(rollout) : []),
    ...excerpt(diff).map((row) => diffRow(row, colours)),
    ...(request?.body === undefined ? [] : inertJson(request.body).split('\n')),
  ];
  return [
    ...wrapped(text, lead, FIGURE_INDENT, role === 'remedy' ? Infinity : width),
    ...figures.map((row) => FIGURE_INDENT + row),
  ];
}

function diffRow(row: string, colours: Colours): string {
  if (row.startsWith('+')) return colours.green(row);
  return row.startsWith('-') ? colours.red(row) : colours.dim(row);
}
