// Lays out what a report tells about its resources, as a list or as the table of what is served.
import { parseAddress, within } from '../../model/address.ts';
import type { Comparison } from '../../model/comparison.ts';
import { groupBy, ranked, unique } from '../../model/json.ts';
import type { Environment, Unit } from '../../model/resource.ts';
import { joined, plain, say, series } from '../../model/sentence.ts';
import type { Entry, Item, Row, Section } from '../page.ts';
import { crowdsOf, namingOf, type ResourceReport, sharedStatements } from './crowds.ts';
import { addressRank } from './words.ts';

/**
 * The dangers, then the table of what is served, then the changes that the table has no place for. `sides` heads the
 * table's last two columns. A section that stands first needs no title.
 */
export function servedSections(
  reports: readonly ResourceReport[],
  environments: readonly Environment[],
  sides: readonly [string, string],
  followsOthers = false,
): Section[] {
  // A cell has no room for a diff.
  const fitsTable = ({ served, statements }: ResourceReport): boolean =>
    served.length > 0 && !statements.some(({ diff }) => diff);
  const places = groupBy(reports, (each) => (each.isRisky ? 'risky' : fitsTable(each) ? 'table' : 'list'));
  const [risky = [], tabled = [], others = []] = (['risky', 'table', 'list'] as const).map((each) => places.get(each));
  const isBelow = followsOthers || risky.length > 0;
  return [
    { title: say`Risky`, tone: 'warning', weight: 'vital', entries: listEntries(risky, environments) },
    {
      title: plain(isBelow ? 'What else is served differently' : ''),
      weight: 'normal',
      ...servedTable(tabled, environments, sides),
    },
    {
      title: plain(isBelow || tabled.length > 0 ? 'Other changes' : ''),
      weight: 'normal',
      entries: listEntries(others, environments),
    },
  ];
}

export function listEntries(reports: readonly ResourceReport[], environments: readonly Environment[]): Entry[] {
  return crowdsOf(reports, environments).map((crowd) => {
    const [{ address, action }] = crowd;
    const statements = sharedStatements(crowd);
    const [unit, ...others] = unique(statements.map(({ environment }) => environment));
    const about = within(address, others.length === 0 ? unit : undefined);
    const { subject, ...naming } = namingOf(crowd, true);
    const where = about === address ? plain('') : say` in ${unit ?? ''}`;
    return {
      ...naming,
      subject: say`${subject}${where}`,
      action,
      items: about === address ? inTheirEnvironments(statements) : statements,
    };
  });
}

/** Each statement names its environment. One that holds in several is made once. */
function inTheirEnvironments(statements: readonly Item[], all: readonly Unit[] = []): Item[] {
  const alike = groupBy(statements, ({ environment, text, role, approval, diff }) =>
    JSON.stringify([environment === undefined, text, role, approval, diff]),
  );
  return [...alike.values()].map((group) => {
    const where = unique(group.flatMap(({ environment }) => environment ?? []));
    const needsName = where.length > 0 && where.length !== all.length;
    return needsName ? { ...group[0], ...say`in ${series(where)}: ${group[0]}` } : group[0];
  });
}

function servedTable(
  reports: readonly ResourceReport[],
  environments: readonly Environment[],
  sides: readonly [string, string],
): Pick<Section, 'table' | 'entries'> {
  const rankOf = addressRank(environments);
  const untold = reports.map((report) => ({
    ...report,
    statements: report.statements.filter(({ compared }) => !compared),
  }));
  const entries = crowdsOf(untold, environments).map((crowd): Entry => {
    const [{ address, action, served }] = crowd;
    const statements = sharedStatements(crowd);
    const units = ranked(unique([...served, ...statements].map(({ environment }) => environment)), (unit) => [
      unit === undefined ? Infinity : rankOf(within(address, unit)),
    ]);
    // What is said of a new resource as a whole needs no row of its own.
    const isFootnote = (unit: Unit): boolean => unit === undefined && action === 'create';
    const rows = unitRows(
      units.filter((unit) => !isFootnote(unit)),
      served,
      statements,
    );
    return {
      ...namingOf(crowd, false),
      action,
      rows,
      items: statements.filter(({ environment }) => isFootnote(environment)),
    };
  });
  const hasOthers = reports.some(({ address }) => parseAddress(address).kind !== 'flag');
  return { table: { columns: [hasOthers ? 'What' : 'Flag', 'Environment', ...sides].map(plain) }, entries };
}

/** Environments in which the same is served share their rows. */
function unitRows(units: readonly Unit[], served: readonly Comparison[], statements: readonly Item[]): Row[] {
  const servedIn = (unit: Unit): Comparison[] => served.filter(({ environment }) => environment === unit);
  const alike = groupBy(units, (unit) =>
    JSON.stringify([unit === undefined, servedIn(unit).map(({ before, after }) => [before, after])]),
  );
  return [...alike.values()].flatMap((group) => {
    const rows = servedIn(group[0]).map(({ before, after }) => [before, after]);
    const details = group
      .flatMap(servedIn)
      .flatMap(({ detail, environment }) => (detail ? { ...detail, environment } : []));
    const items = inTheirEnvironments(
      [...details, ...statements.filter(({ environment }) => group.includes(environment))],
      group,
    );
    const where = joined(group.map((unit) => unit ?? plain('all environments')));
    return (rows.length > 0 ? rows : [[plain(''), plain('')]]).map((cells, index, { length }) => ({
      cells: [index === 0 ? where : plain(''), ...cells],
      items: index === length - 1 ? items : [],
    }));
  });
}
