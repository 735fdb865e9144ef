import { type Address, parseAddress } from '../../model/address.ts';
import { type JsonObject, unique } from '../../model/json.ts';
import { counted, digits, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import { type Impact, NO_EFFECT_YET } from '../../plan/types.ts';
import { whereUnknown } from '../buckets.ts';
import { environmentOf, isSegment, targetingOf } from '../state.ts';
import { nameOf } from '../words.ts';
import { Audiences } from './audiences.ts';
import { findCohorts } from './cohorts.ts';
import type { StateComparison } from './comparison.ts';
import { TrafficShifts, totalShare } from './shift.ts';
import { cohortLines, nounFor, reshuffleWarnings, type Versions } from './sentences.ts';
import { spoken } from './speech.ts';
import { shadowedRules, staysOff } from './warnings.ts';

interface ImpactInput extends StateComparison {
  /** For each changed address, the links to all that depends on it. The most important address comes first. */
  readonly reaches: ReadonlyMap<Address, Impact['reaches']>;
  readonly samples: readonly JsonObject[];
  readonly valueEditsOf?: (address: Address) => Versions['valueEdits'];
}

interface FlagImpact {
  readonly lines: readonly Sentence[];
  readonly warnings: readonly Sentence[];
}

const MOST_SUBJECTS = 100;
const MOST_WORK = 30_000;
const MOST_SAMPLE_WORK = 80_000;
const MOST_DEPENDANTS = 12;
const MOST_LINES = { own: 6, dependant: 3 };

/** Returns who is affected by each change of a plan, and notes on what was left out to keep the plan quick. */
export async function assessImpact(input: ImpactInput): Promise<{ impact: Impact[]; notes: Note[] }> {
  const analyser = new ImpactAnalyser(input);
  const covered = new Set(input.changed);
  const impact: Impact[] = [];
  for (const [address, reaches] of input.reaches) {
    const own = isSegment(parseAddress(address)) ? undefined : await analyser.analyse(address, MOST_LINES.own);
    const [lines, warnings] = [[...(own?.lines ?? [])], [...(own?.warnings ?? [])]];
    const dependants = unique(reaches.map(({ to }) => to)).filter(
      (to) => !covered.has(to) && !isSegment(parseAddress(to)),
    );
    // A flag that stays off passes no change on to the flags that depend on it.
    const affected = staysOff(analyser.versionsOf(address), environmentOf(address)) ? [] : dependants;
    const read = affected.filter((each) => analyser.versionsOf(each).before !== undefined).slice(0, MOST_DEPENDANTS);
    for (const dependant of read) {
      covered.add(dependant);
      const found = await analyser.analyse(dependant, MOST_LINES.dependant);
      const named = (sentence: Sentence): Sentence => say`in ${nameOf(parseAddress(dependant))}, ${sentence}`;
      lines.push(...found.lines.map(named));
      warnings.push(...found.warnings.map(named));
    }
    const left = affected.filter((each) => !read.includes(each)).map((each) => nameOf(parseAddress(each)));
    if (left.length > 0) lines.push(say`not evaluated, to keep the plan quick: ${listed(left)}`);
    if (lines.length + warnings.length + reaches.length > 0)
      impact.push({ address, lines: lines.map(spoken), warnings, reaches });
  }
  return { impact, notes: analyser.notes() };
}

class ImpactAnalyser {
  readonly #input: ImpactInput;
  #analysed = 0;
  #skipped = 0;
  #uncounted = 0;
  #work = 0;
  #sampleWork = 0;

  constructor(input: ImpactInput) {
    this.#input = input;
  }

  versionsOf(address: Address): Versions {
    const { before, after, valueEditsOf } = this.#input;
    return {
      before: before.state.find(address),
      after: after.state.find(address),
      valueEdits: valueEditsOf?.(address),
    };
  }

  async analyse(address: Address, mostLines: number): Promise<FlagImpact> {
    const { runtime, changed } = this.#input;
    const versions = this.versionsOf(address);
    const environment = environmentOf(address);

    if (this.#analysed >= MOST_SUBJECTS || this.#work > MOST_WORK) {
      this.#skipped += 1;
      return { lines: [], warnings: [] };
    }
    this.#analysed += 1;
    const start = runtime.work;
    const audiences = new Audiences(this.#input, address);
    const shadowed = await shadowedRules(versions, environment, audiences.examples);
    if (staysOff(versions, environment)) {
      const { targets = [], rules = [] } = targetingOf(versions.after, environment);
      if (!changed.has(address)) return { lines: [say`it is off, so nothing changes yet`], warnings: [] };
      const isBlank = !versions.before && targets.length + rules.length === 0;
      return {
        lines: [],
        warnings: isBlank ? [] : [plain(NO_EFFECT_YET), ...shadowed],
      };
    }
    const analysis = await findCohorts(this.#input, address, audiences);
    this.#work += runtime.work - start;
    const noun = nounFor(versions, environment);
    const lines = cohortLines(analysis, versions, noun, mostLines);
    return {
      lines: [...(lines.length > 0 ? lines : [NONE_FOUND]), ...(await this.#countSamples(address))],
      warnings: [...reshuffleWarnings(analysis, noun), ...shadowed],
    };
  }

  async #countSamples(address: Address): Promise<Sentence[]> {
    const { runtime, before, after, samples } = this.#input;
    if (samples.length === 0) return [];
    if (this.#sampleWork > MOST_SAMPLE_WORK) {
      this.#uncounted += 1;
      return [];
    }
    const start = runtime.work;
    for (const side of [before, after]) side.precheckPatterns(address, samples);
    const shifts = new TrafficShifts(this.#input, address);
    let [moved, unknown] = [0, 0];
    for (const context of samples) {
      const inTime = runtime.work - start < MOST_SAMPLE_WORK;
      const shift = inTime ? await shifts.of(context, whereUnknown) : undefined;
      if (totalShare(shift?.moves ?? []) > 1 - 1e-6) moved += 1;
      else if (!shift || shift.moves.length + shift.unknowns.length > 0) unknown += 1;
    }
    this.#sampleWork += runtime.work - start;
    const count = `${digits(moved)} of ${counted(samples.length, 'sample context')}`;
    const rest = unknown > 0 ? `; for ${digits(unknown)} more it is undecided` : '';
    return [plain(`${count} ${moved === 1 ? 'changes' : 'change'} value${rest}`)];
  }

  notes(): Note[] {
    const narrow = plain('Narrow the plan with --only to see them.');
    const messages = [
      this.#skipped > 0 &&
        say`Who is affected was worked out for ${this.#analysed} of ${this.#analysed + this.#skipped} changes, the switches and the least common first. The others are not evaluated. ${narrow}`,
      this.#uncounted > 0 &&
        say`The sample contexts were not counted for ${plain(counted(this.#uncounted, 'change'))}. ${narrow}`,
    ];
    return messages.flatMap((message) => (message ? [{ level: 'info', message }] : []));
  }
}

const NONE_FOUND = say`no example drawn from the rules changes value, though other contexts may`;
