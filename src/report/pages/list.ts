import { stressed } from '../../model/comparison.ts';
import { own } from '../../model/json.ts';
import { type Cell, counted, digits, joined, plain, say } from '../../model/sentence.ts';
import { moment } from '../../model/time.ts';
import type { Verdict } from '../../plan/diff/merge.ts';
import type { ListedFlag, ListedUnit, Listing } from '../../plan/listing.ts';
import type { Entry, Item, Page } from '../page.ts';
import { noteSections } from './notes.ts';
import { located, resourceCounts, tally } from './words.ts';

const MARKS: Readonly<Record<Verdict, string>> = {
  change: 'change not applied',
  drift: 'drift',
  conflict: 'conflict',
  takeover: 'takeover',
};

export function listPage({ source, at, environments, flags, notes }: Listing): Page {
  const columns = [plain('Flag'), ...environments.map((key) => say`${key}`)];
  const entries = flags.map((flag) => entryOf(flag, environments, source));
  const when = at === undefined ? '' : ` at ${moment(at)}`;
  const where = plain(source === 'files' ? `according to the files${when}` : 'according to the vendor');
  const differing = (...verdicts: Verdict[]): number =>
    flags.filter((flag) => standingsOf(flag, environments).some(({ differs }) => differs && verdicts.includes(differs)))
      .length;
  const drifted = differing('drift', 'conflict', 'takeover');
  const isOn = (flag: ListedFlag, key: string): boolean =>
    !flag.archived && own(flag.environments, key)?.enabled === true;
  const on = environments.map(
    (key) => say`${plain(digits(flags.filter((flag) => isOn(flag, key)).length))} on in ${key}`,
  );
  const odd = tally({
    'with drift': drifted,
    'with changes not applied': differing('change'),
    'with no file': flags.filter(({ file }) => file === undefined).length,
  });
  return {
    tone: drifted > 0 ? 'warning' : 'neutral',
    verdict: flags.length > 0 ? say`${resourceCounts(flags)}, ${where}` : plain(`${counted(0, 'flag')} to list`),
    caveats: [],
    sections: [{ title: plain(''), weight: 'normal', table: { columns }, entries }, ...noteSections(notes)],
    totals: flags.length > 0 ? say`${joined(on)}.${plain(odd && ` ${odd}.`)}` : undefined,
  };
}

function standingsOf(flag: ListedFlag, environments: readonly string[]): Pick<ListedUnit, 'differs' | 'drift'>[] {
  return [flag, ...environments.flatMap((key) => own(flag.environments, key) ?? [])];
}

function entryOf(flag: ListedFlag, environments: readonly string[], source: Listing['source']): Entry {
  const { address, key, file, differs, missing } = flag;
  const mark = file === undefined ? 'no file' : differs && !(missing && differs === 'change') && MARKS[differs];
  const cells = environments.map((environment) => cellOf(flag, own(flag.environments, environment), source));
  const items = standingsOf(flag, environments)
    .flatMap(({ drift = [] }) => drift)
    .map((line): Item => ({ ...located(line, address), role: 'warning' }));
  const name = address.startsWith('flag/') ? key : address;
  return { subject: say`${name}${plain(mark ? ` (${mark})` : '')}`, rows: [{ cells }], items };
}

function cellOf(
  { archived, missing, differs }: ListedFlag,
  unit: ListedUnit | undefined,
  source: Listing['source'],
): Cell {
  if (missing) return plain(differs === 'change' ? 'not created yet' : 'deleted');
  if (archived) return plain('archived');
  if (!unit) return plain(source === 'files' ? 'not in its file' : 'unknown');
  if (!unit.served) return plain('unmanaged');
  const until = plain(unit.changesAt === undefined ? '' : `, until ${moment(unit.changesAt)}`);
  const served = say`${unit.served}${until}${plain(unit.ignored ? ` (the UI sets ${unit.ignored.join(', ')})` : '')}`;
  return unit.differs ? stressed(`[${MARKS[unit.differs]}]`, say` ${served}`) : served;
}
