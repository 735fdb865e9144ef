// Groups a flag's audiences into cohorts: contexts whose traffic shifts in the same way. Each group is then intersected
// with every other. That finds its exceptions, and the contexts that move only because they are in several audiences at
// once.
import { type Address, parseAddress } from '../../model/address.ts';
import { groupBy } from '../../model/json.ts';
import { say, type Sentence } from '../../model/sentence.ts';
import { joinInto } from '../lists.ts';
import { isSegment } from '../state.ts';
import type { Audience, Audiences } from './audiences.ts';
import type { StateComparison } from './comparison.ts';
import { type TrafficShift, TrafficShifts, moveKey } from './shift.ts';
import { EVERYONE, includes, intersection, type Profile, union } from './profile.ts';
import { profileText } from './speech.ts';

export interface Cohort {
  readonly profile: Profile;
  readonly shift: TrafficShift;
  /** The contexts in the profile whose traffic shifts in another way. */
  readonly exceptions: readonly Profile[];
  /** The exceptions in which some contexts change variation too. The others are not affected at all. */
  readonly moving: readonly Profile[];
}

export interface CohortAnalysis {
  /** The cohorts in which some contexts change variation. */
  readonly cohorts: readonly Cohort[];
  /** The reasons why other contexts may change variation too. */
  readonly unknowns: readonly Sentence[];
}

/** Parts of an audience that were found to shift in the same way. */
interface ShiftGroup {
  readonly profile: Profile;
  readonly shift: TrafficShift;
  readonly parts: readonly Profile[];
  /** How many audiences it is the intersection of. */
  readonly depth: number;
}

const MOST_WORK = 6000;
const MOST_PARTS_CROSSED = 6;
const DEEPEST = 3;

export async function findCohorts(
  comparison: StateComparison,
  address: Address,
  audiences: Audiences,
): Promise<CohortAnalysis> {
  const { runtime, after } = comparison;
  const limit = runtime.work + MOST_WORK;
  const shifts = new TrafficShifts(comparison, address);
  const unknowns = audiences.closure.flatMap(
    (each) => (isSegment(parseAddress(each)) && after.whyMembersUnknown(each)) || [],
  );
  const shiftOf = async (profile: Profile): Promise<TrafficShift | undefined> => {
    const example = await audiences.examples.of(profile);
    const shift = example && (await shifts.ofExample(example));
    unknowns.push(...(shift?.unknowns ?? []));
    return shift;
  };

  const singles: ShiftGroup[] = [];
  for (const audience of [{ whole: EVERYONE, parts: [EVERYONE] }, ...(await audiences.all())]) {
    const groups = await groupsOf(audience, shiftOf, 1);
    const { whole, parts } = audience;
    if (groups.length === 0 && whole && parts.length > 0)
      unknowns.push(say`no example of ${profileText(whole)} was found`);
    singles.push(...groups);
  }
  const [everyone, ...others] = singles;

  const cohorts: Cohort[] = [];
  // Groups that move are tried first, then the intersections found on the way, and last the groups that stay.
  const queue = singles.filter(({ shift }) => shift.moves.length > 0);
  const still = others.filter(({ shift }) => shift.moves.length === 0);
  for (let group = queue.shift() ?? still.shift(); group; group = queue.shift() ?? still.shift()) {
    if (runtime.work > limit && (cohorts.length > 0 || group.shift.moves.length === 0)) {
      audiences.truncated = true;
      break;
    }
    const { profile, shift, depth } = group;
    if (cohorts.some((each) => each.shift.key === shift.key && isCoveredBy(each, profile))) continue;
    const [unaffected, alsoMoving]: [Profile[], Profile[]] = [[], []];
    for (const other of others.filter((each) => !includes(each.profile, profile))) {
      const crossed = group === everyone ? [other] : await groupsOf(crossing(group, other), shiftOf, depth + 1);
      const differing = crossed.filter((each) => each.shift.key !== shift.key);
      if (differing.some((each) => each.shift.moves.length + each.shift.unknowns.length > 0))
        alsoMoving.push(other.profile);
      else if (differing.length > 0) unaffected.push(other.profile);
      if (group === everyone || depth === DEEPEST) continue;
      queue.push(...differing.filter((each) => addsMove(each, group, other)));
    }
    const moving = widest(alsoMoving);
    if (shift.moves.length > 0)
      cohorts.push({ profile, shift, exceptions: [...widest(unaffected), ...moving], moving });
  }
  if (audiences.truncated) unknowns.push(say`there are too many rules and keys to try them all`);
  return { cohorts, unknowns };
}

function isCoveredBy({ profile, exceptions }: Cohort, narrow: Profile): boolean {
  return includes(profile, narrow) && !exceptions.some((exception) => includes(exception, narrow));
}

/** True if an intersection makes a move that neither of its sides makes. A named context is reported only once. */
function addsMove({ shift }: ShiftGroup, ...sides: readonly ShiftGroup[]): boolean {
  if (sides.some((side) => side.profile.named.length > 0 && side.shift.moves.length > 0)) return false;
  const known = new Set(sides.flatMap((side) => side.shift.moves.map(moveKey)));
  return shift.moves.some((move) => !known.has(moveKey(move)));
}

function crossing(a: ShiftGroup, b: ShiftGroup): Audience {
  // Each part is also tried without `given`: the other side may have its own way into the segment, such as a key.
  const ways = ({ parts }: ShiftGroup): Profile[] =>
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
  shiftOf: (profile: Profile) => Promise<TrafficShift | undefined>,
  depth: number,
): Promise<ShiftGroup[]> {
  const tried: ShiftGroup[] = [];
  for (const profile of parts) {
    const shift = await shiftOf(profile);
    if (shift) tried.push({ profile, shift, parts: [profile], depth });
  }
  const byShift = [...groupBy(tried, ({ shift }) => shift.key).values()];
  if (whole && byShift.length === 1)
    return byShift.map((all) => ({ ...all[0], profile: whole, parts: all.map(({ profile }) => profile) }));
  const join = (group: ShiftGroup, next: ShiftGroup): ShiftGroup | undefined => {
    const profile = union(group.profile, next.profile);
    return profile && { ...group, profile, parts: [...group.parts, ...next.parts] };
  };
  return byShift.flatMap((alike) => alike.reduce<ShiftGroup[]>((groups, next) => joinInto(groups, next, join), []));
}

/** Returns the profiles without those that another includes, joining the rest where one profile can describe two. */
function widest(profiles: readonly Profile[]): Profile[] {
  return profiles.reduce<Profile[]>((kept, next) => {
    if (kept.some((each) => includes(each, next))) return kept;
    const rest = kept.filter((each) => !includes(next, each));
    return joinInto(rest, next, union);
  }, []);
}
