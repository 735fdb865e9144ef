import { groupBy } from '../../model/json.ts';
import type { Resource } from '../../model/resource.ts';
import { joined, plain, say, type Sentence, series } from '../../model/sentence.ts';
import { inLikeTerms, valueText } from '../../kinds/targeting/sentences.ts';
import { DEFAULT_CONTEXT_KIND } from '../../kinds/targeting/types.ts';
import { distinct } from '../decide.ts';
import { joinInto } from '../lists.ts';
import { targetingOf } from '../state.ts';
import { valueOf, variationRefs } from '../variations.ts';
import { variationText } from '../words.ts';
import type { CohortAnalysis, Cohort } from './cohorts.ts';
import { type Move, totalShare } from './shift.ts';
import { clauseKey, includes, type Profile, union } from './profile.ts';
import { conditionSpeech, exceptionsText, profileText } from './speech.ts';

/** A flag before and after, for the names of its variations. */
export interface Versions {
  readonly before?: Resource | null;
  readonly after?: Resource | null;
  /** At a vendor that stores no variations: the new value for each one that the file edits. */
  readonly valueEdits?: ReadonlyMap<string, string>;
}

const MOST_CONDITIONS = 3;
const MOST_UNKNOWNS = 2;
/** A reshuffle of less than this share of traffic is only rounding, and gets no warning. */
const NEGLIGIBLE = 0.001;

/** A share is one of users, unless the flag's rollouts or rules go by another kind of context. */
export function nounFor({ before, after }: Versions, environment: string): string {
  const kinds = [before, after].flatMap((flag) => {
    const { rules = [], fallthrough } = targetingOf(flag, environment);
    return [fallthrough ?? {}, ...rules.flatMap(({ serve, when }) => [serve, ...when])].map((part) =>
      'contextKind' in part ? part.contextKind : undefined,
    );
  });
  return kinds.every((kind = DEFAULT_CONTEXT_KIND) => kind === DEFAULT_CONTEXT_KIND) ? 'users' : 'contexts';
}

function percentText(share: number): Sentence {
  return say`${Number((share * 100).toFixed(3))}%`;
}

export function cohortLines(
  { cohorts, unknowns }: CohortAnalysis,
  versions: Versions,
  noun: string,
  most: number,
): Sentence[] {
  const moves = merged(cohorts).map((cohort) => cohortText(cohort, versions, noun));
  const shown =
    moves.length > most ? [...moves.slice(0, most - 1), say`${moves.length - most + 1} more groups move`] : moves;
  const unknownBuckets = distinct(cohorts.flatMap(({ shift }) => shift.unknownBuckets));
  const unresolved = cohorts.flatMap(({ shift }) => shift.unresolved);
  const because = (reasons: readonly Sentence[]): Sentence =>
    joined(distinct(reasons).slice(0, MOST_UNKNOWNS), ', and ');
  return [
    ...shown,
    ...(unknownBuckets.length > 0 ? [say`exactly who they are is undecided, because ${because(unknownBuckets)}`] : []),
    ...(unresolved.length > 0 ? [say`the exact values are undecided, because ${because(unresolved)}`] : []),
    ...(unknowns.length > 0
      ? [say`${plain(shown.length > 0 ? 'who else moves' : 'who moves')} is undecided, because ${because(unknowns)}`]
      : []),
  ];
}

/** Joins the cohorts that one sentence can describe. */
function merged(cohorts: readonly Cohort[]): Cohort[] {
  const alike = groupBy(cohorts, ({ shift, exceptions, moving }) =>
    JSON.stringify([shift.key, exceptions, moving.length]),
  );
  const join = (kept: Cohort, next: Cohort): Cohort | undefined => {
    const profile = union(kept.profile, next.profile);
    return profile && { ...next, profile };
  };
  return [...alike.values()].flatMap((group) => group.reduce<Cohort[]>((kept, next) => joinInto(kept, next, join), []));
}

function cohortText(cohort: Cohort, versions: Versions, noun: string): Sentence {
  const {
    profile,
    shift: { moves },
  } = cohort;
  const who = profileText(profile, noun);
  const aside = asideText(cohort, noun);
  const [first] = moves;
  if (first?.share === 1) {
    const isOne = profile.named.length === 1 || profile.named.length + profile.when.length === 0;
    return say`${who} ${moveText(first, versions, isOne)}${aside}`;
  }
  if (profile.named.length > 0) {
    const possible = moves.map((move) => moveText(move, versions));
    return say`${who} may ${joined(possible, ' or ')}${aside}`;
  }
  const parts = moves.map((move, index) => {
    const among = index === 0 ? say` of ${groupText(profile, noun)}` : plain('');
    return say`${percentText(move.share)}${among} ${moveText(move, versions)}`;
  });
  return say`${series(parts, 'and', 4)}${aside}`;
}

function groupText(profile: Profile, noun: string): Sentence {
  return profile.when.length + profile.named.length > 0 ? profileText(profile, noun) : plain(`all ${noun}`);
}

/** Returns the exceptions in words, without the clauses that the sentence has already given. */
function asideText({ profile, exceptions, moving }: Cohort, noun: string): Sentence {
  if (exceptions.length === 0) return plain('');
  const said = new Set(profile.when.map(clauseKey));
  const unsaid = (each: Profile): Profile => ({
    ...each,
    when: each.when.filter((clause) => !said.has(clauseKey(clause))),
  });
  if (profile.named.length === 0) {
    const part = (lead: string, some: readonly Profile[]): Sentence =>
      some.length > 0 ? say`${plain(lead)}${exceptionsText(some.map(unsaid), noun)}` : plain('');
    const unaffected = exceptions.filter((each) => !moving.includes(each));
    return say`${part(', not counting ', moving)}${part('. Not affected: ', unaffected)}`;
  }
  const conditions = exceptions.map(unsaid).map((exception) => {
    const whom = { ...exception, when: [] };
    const condition = conditionSpeech(exception.when);
    return includes(whom, profile) ? condition : say`${condition} (for ${profileText(whom, noun)})`;
  });
  const shown = conditions.length > MOST_CONDITIONS ? conditions.slice(0, MOST_CONDITIONS - 1) : conditions;
  const more = conditions.length - shown.length;
  return say`, unless ${joined([...shown, ...(more > 0 ? [say`in ${more} more cases`] : [])], ', or ')}`;
}

function moveText({ from, to }: Move, { before, after, valueEdits }: Versions, isOne = false): Sentence {
  const s = plain(isOne ? 's' : '');
  const [old, next] = [variationText(before, from), variationText(after, to)];
  if (from === to) return say`get${s} the edited variation ${next}`;
  if (!after || from === undefined || to === undefined) return say`move${s} from ${old} to ${next}`;
  const isEdited = valueEdits?.get(from) === to;
  const sharesName = variationRefs(after).includes(from) && variationText(after, from).text === next.text;
  if (sharesName && !isEdited) return say`move${s} from ${old} (${from}) to ${next} (${to})`;
  if (old.text !== next.text && !isEdited) {
    const [source, destination] = inLikeTerms({ ref: from, label: old.text }, { ref: to, label: next.text });
    return say`move${s} from ${source} to ${destination}`;
  }
  const value = valueOf(after, to);
  return say`get${s} the new value of ${next}${typeof value === 'object' ? plain('') : say`, ${valueText(value)}`}`;
}

/** Returns a warning for the cohort in which the most contexts change value beyond what the new split needs. */
export function reshuffleWarnings({ cohorts }: CohortAnalysis, noun: string): Sentence[] {
  const worst = cohorts
    .filter(({ profile }) => profile.named.length === 0)
    .map(({ profile, shift }) => ({
      profile,
      ...shift,
      moved: totalShare(shift.moves.filter(({ from, to }) => from !== to)),
    }))
    .filter(({ moved, needed }) => moved - needed > NEGLIGIBLE)
    .sort((a, b) => b.moved - b.needed - (a.moved - a.needed));
  return worst.slice(0, 1).map(({ profile, moved, needed }) => {
    const enough =
      needed < NEGLIGIBLE ? plain('the split stays the same') : say`${percentText(needed)} would give the new split`;
    return say`the rollout is reshuffled: ${percentText(moved)} of ${groupText(profile, noun)} change value, though ${enough}`;
  });
}
