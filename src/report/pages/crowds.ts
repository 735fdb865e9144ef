// A report tells all about a resource in one entry. Resources of which it tells the very same are a crowd, and share one.
import { type Address, parseAddress, within } from '../../model/address.ts';
import type { Comparison } from '../../model/comparison.ts';
import { groupBy, ranked } from '../../model/json.ts';
import type { Environment } from '../../model/resource.ts';
import { counted, digits, joined, plain, say, type Sentence, series } from '../../model/sentence.ts';
import { LONGEST, spansOf } from '../inert.ts';
import type { Entry, Item } from '../page.ts';
import { addressRank, nounOf, subjectOf } from './words.ts';

/** All that a report tells about one resource. */
export interface ResourceReport {
  /** Without an environment. */
  readonly address: Address;
  readonly action?: Entry['action'];
  readonly served: readonly Comparison[];
  readonly statements: readonly Statement[];
  readonly templates?: readonly string[];
  /** Set for a block, a removal or another danger. */
  readonly isRisky?: boolean;
}

export interface Statement extends Item {
  /** Set if resources that differ only in such statements still share an entry, as new flags with different names do. */
  readonly incidental?: boolean;
  /** What is said instead in a shared entry, if this names the resource. */
  readonly forCrowd?: Sentence;
}

/** Up to this many keys are an entry's subject. More are counted. */
const MOST_KEYS_AS_SUBJECT = { vital: 6, ordinary: 3 };
const MOST_SHARED_INCIDENTALS = 3;
const MOST_CONTRASTED = 10;

type Crowd = readonly [ResourceReport, ...ResourceReport[]];

/** Dangers and switches first, then what differs from the most others, and critical environments before the rest. */
export function crowdsOf(reports: readonly ResourceReport[], environments: readonly Environment[]): Crowd[] {
  const rankOf = addressRank(environments);
  const exact = [...groupBy(reports, (report) => likenessOf(report, true)).values()];
  // Rows that would read alike get the terms that tell them apart.
  const crowds = [...groupBy(exact, ([first]) => likenessOf(first, false)).values()].flatMap((alike): Crowd[] =>
    alike.length === 1
      ? alike
      : alike.map(([first, ...others]) => [
          withTerms(
            first,
            alike.slice(0, MOST_CONTRASTED).map(([each]) => each),
          ),
          ...others,
        ]),
  );
  return ranked(crowds, (crowd) => {
    const [{ address, action, served, statements }] = crowd;
    const has = (event: Comparison['event']): boolean => served.some((row) => row.event === event);
    const units = [...served, ...statements].map(({ environment }) => rankOf(within(address, environment)));
    const urgent = [
      statements.some(({ foremost }) => foremost),
      action === 'remove',
      has('turn-off'),
      has('turn-on'),
      has('full-rollout') || has('flip'),
    ];
    return [...urgent.map((holds) => Number(!holds)), crowd.length, units.reduce((a, b) => Math.min(a, b), Infinity)];
  });
}

/** Adds the conditions and values that a report's rows only name, cut to where they differ from those of `alike`. */
function withTerms(report: ResourceReport, alike: readonly ResourceReport[]): ResourceReport {
  const beside = alike.flatMap((each) => (each === report ? [] : each.served.flatMap(({ terms }) => terms ?? [])));
  const telling = report.served.flatMap(({ terms, environment }) => {
    if (!terms || beside.filter(({ text }) => text === terms.text).length >= alike.length - 1) return [];
    const pieces = spansOf(terms, LONGEST.cell, beside).map(({ text, foreign }) => (foreign ? text : plain(text)));
    return { ...joined(pieces, ''), environment };
  });
  const hasOwnDetails = report.action === 'create' && report.statements.some(({ incidental }) => incidental);
  const environment = report.served[0]?.environment;
  const unexplained = {
    ...say`it differs from the rows that read alike, in keys or values that they cut short`,
    environment,
  };
  return {
    ...report,
    statements: [...(telling.length > 0 || hasOwnDetails ? telling : [unexplained]), ...report.statements],
  };
}

function likenessOf(
  { address, action, served, statements, templates, isRisky }: ResourceReport,
  isExact: boolean,
): string {
  // A later run finds an approval request in a comment by the resource that it stands under.
  if (statements.some(({ approval }) => approval?.id !== undefined)) return address;
  const said = statements
    .filter(({ incidental }) => !incidental)
    .map(({ environment, role, text, forCrowd, diff }) => [environment, role, forCrowd?.text ?? text, diff]);
  const rows = served.map(({ fingerprint, terms, ...row }) => [row, isExact && fingerprint]);
  return JSON.stringify([parseAddress(address).kind, action, rows, said, templates, isRisky]);
}

/** Of a crowd's incidental statements, only those that hold for many of its resources are kept. */
export function sharedStatements(crowd: Crowd): readonly Statement[] {
  if (crowd.length === 1) return crowd[0].statements;
  const incidentals = groupBy(
    crowd.flatMap(({ statements }) => statements.filter(({ incidental }) => incidental)),
    ({ environment, text }) => JSON.stringify([environment, text]),
  );
  const common = ranked([...incidentals.values()], ({ length }) => [-length])
    .filter(({ length }, index) => length >= crowd.length || (length > 1 && index < MOST_SHARED_INCIDENTALS))
    .map(({ 0: first, length }) =>
      length >= crowd.length ? first : { ...first, ...say`for at least ${plain(digits(length))} of them: ${first}` },
    );
  return [...crowd[0].statements.flatMap((each) => (each.incidental ? [] : { ...each, ...each.forCrowd })), ...common];
}

/** A table leaves out the noun of a flag, since its first column is mostly flags. */
export function namingOf(crowd: Crowd, needsNoun: boolean): Pick<Entry, 'subject' | 'crowd' | 'vital'> {
  const [{ address, served, templates = [], isRisky }] = crowd;
  const vital = isRisky === true || served.some(({ event }) => event === 'turn-off' || event === 'turn-on');
  const [noun, keys] = [nounOf(address), crowd.map((each) => parseAddress(each.address).key)];
  const through =
    templates.length > 0
      ? say`, through ${plain(templates.length > 1 ? 'templates' : 'template')} ${series(templates)}`
      : plain('');
  if (keys.length <= MOST_KEYS_AS_SUBJECT[vital ? 'vital' : 'ordinary']) {
    const named = keys.length > 1 ? say`${plain(noun)}s ${joined(keys)}` : subjectOf(address);
    return { subject: say`${needsNoun || noun !== 'flag' ? named : joined(keys)}${through}`, vital };
  }
  // The keys of a vital crowd stand beneath a table, where its first key tells which row they belong to.
  const count =
    vital && !needsNoun
      ? say`${keys[0] ?? ''} and ${plain(counted(keys.length - 1, `more ${noun}`))}`
      : plain(counted(keys.length, noun));
  return { subject: say`${count}${through}`, crowd: { keys, folded: !vital }, vital };
}
