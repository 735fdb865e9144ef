// Sorts a flag's audiences into cohorts that share a fate. Each is then crossed with every other, which finds both
// its exceptions and those who move only because they are in several at once.
import { type Address, parseAddress } from '../../model/address.ts';
import { groupBy } from '../../model/json.ts';
import { say, type Sentence } from '../../model/sentence.ts';
import { isSegment } from '../state.ts';
import type { Audience, Audiences } from './audiences.ts';
import type { Comparison } from './comparison.ts';
import { type TrafficShift, TrafficShifts, moveKey } from './shift.ts';
import { EVERYONE, includes, intersection, type Profile, profileText, union } from './profile.ts';

export interface Cohort {
  readonly profile: Profile;
  readonly fate: TrafficShift;
  /** Those among them whose fate is another. */
  readonly exceptions: readonly Profile[];
}

export interface Census {
  /** Those that move. */
  readonly cohorts: readonly Cohort[];
  /** Why there may be more to it. */
  readonly doubts: readonly Sentence[];
}

interface Group {
  readonly profile: Profile;
  readonly fate: TrafficShift;
  readonly parts: readonly Profile[];
  /** How many audiences it is the intersection of. */
  readonly depth: number;
}

const MOST_WORK = 6000;
const MOST_PARTS_CROSSED = 6;
const DEEPEST = 3;

export async function takeCensus(comparison: Comparison, address: Address, audiences: Audiences): Promise<Census> {
  const { bench, after } = comparison;
  const limit = bench.work + MOST_WORK;
  const fates = new TrafficShifts(comparison, address);
  const doubts = audiences.closure.flatMap((each) => (isSegment(parseAddress(each)) && after.secretOf(each)) || []);
  const fateOf = async (profile: Profile): Promise<TrafficShift | undefined> => {
    const example = await audiences.examples.of(profile);
    const fate = example && (await fates.ofExample(example));
    doubts.push(...(fate?.doubts ?? []));
    return fate;
  };

  const singles: Group[] = [];
  for (const audience of [{ whole: EVERYONE, parts: [EVERYONE] }, ...(await audiences.all())]) {
    const groups = await groupsOf(audience, fateOf, 1);
    const { whole, parts } = audience;
    if (groups.length === 0 && whole && parts.length > 0)
      doubts.push(say`no example of ${profileText(whole)} was found`);
    singles.push(...groups);
  }
  const [everyone, ...others] = singles;

  const cohorts: Cohort[] = [];
  // Those that move come first, and the crossings that are found on the way go before those that do not.
  const queue = singles.filter(({ fate }) => fate.moves.length > 0);
  const still = others.filter(({ fate }) => fate.moves.length === 0);
  for (let group = queue.shift() ?? still.shift(); group; group = queue.shift() ?? still.shift()) {
    if (bench.work > limit && (cohorts.length > 0 || group.fate.moves.length === 0)) {
      audiences.cut = true;
      break;
    }
    const { profile, fate, depth } = group;
    if (cohorts.some((each) => each.fate.key === fate.key && isToldBy(each, profile))) continue;
    const exceptions: Profile[] = [];
    for (const other of others.filter((each) => !includes(each.profile, profile))) {
      const crossed = group === everyone ? [other] : await groupsOf(crossing(group, other), fateOf, depth + 1);
      const differing = crossed.filter((each) => each.fate.key !== fate.key);
      if (differing.length > 0) exceptions.push(other.profile);
      if (group === everyone || depth === DEEPEST) continue;
      queue.push(...differing.filter((each) => isNews(each, group, other)));
    }
    if (fate.moves.length > 0) cohorts.push({ profile, fate, exceptions: widest(exceptions) });
  }
  if (audiences.cut) doubts.push(say`there are too many rules and keys to try them all`);
  return { cohorts, doubts };
}

function isToldBy({ profile, exceptions }: Cohort, narrow: Profile): boolean {
  return includes(profile, narrow) && !exceptions.some((exception) => includes(exception, narrow));
}

/** Whether a crossing makes a move that neither of its sides does. A named context is told of once. */
function isNews({ fate }: Group, ...sides: readonly Group[]): boolean {
  if (sides.some((side) => side.profile.named.length > 0 && side.fate.moves.length > 0)) return false;
  const known = new Set(sides.flatMap((side) => side.fate.moves.map(moveKey)));
  return fate.moves.some((move) => !known.has(moveKey(move)));
}

function crossing(a: Group, b: Group): Audience {
  // The other side may bring a way into a segment of its own, such as a member's key.
  const ways = ({ parts }: Group): Profile[] =>
    parts
      .slice(0, MOST_PARTS_CROSSED)
      .flatMap((part) => (part.given.length > 0 ? [part, { ...part, given: [] }] : [part]));
  const [mine, theirs] = [ways(a), ways(b)];
  const parts = mine.flatMap((one) => theirs.flatMap((other) => intersection([one, other]) ?? []));
  const whole = intersection([a.profile, b.profile]);
  return { whole: whole?.named.length === 0 ? whole : undefined, parts };
}

async function groupsOf(
  { whole, parts }: Audience,
  fateOf: (profile: Profile) => Promise<TrafficShift | undefined>,
  depth: number,
): Promise<Group[]> {
  const tried: Group[] = [];
  for (const profile of parts) {
    const fate = await fateOf(profile);
    if (fate) tried.push({ profile, fate, parts: [profile], depth });
  }
  const byFate = [...groupBy(tried, ({ fate }) => fate.key).values()];
  if (whole && byFate.length === 1)
    return byFate.map((all) => ({ ...all[0], profile: whole, parts: all.map(({ profile }) => profile) }));
  return byFate.flatMap((alike) =>
    alike.reduce<Group[]>((groups, next) => {
      for (const [index, group] of groups.entries()) {
        const profile = union(group.profile, next.profile);
        if (profile) return groups.with(index, { ...group, profile, parts: [...group.parts, ...next.parts] });
      }
      return [...groups, next];
    }, []),
  );
}

/** Without those that another includes, and with those joined that can be. */
function widest(profiles: readonly Profile[]): Profile[] {
  return profiles.reduce<Profile[]>((kept, next) => {
    if (kept.some((each) => includes(each, next))) return kept;
    const rest = kept.filter((each) => !includes(next, each));
    const joined = rest.map((each) => union(each, next));
    const index = joined.findIndex(Boolean);
    return index < 0 ? [...rest, next] : rest.with(index, joined[index] ?? next);
  }, []);
}
