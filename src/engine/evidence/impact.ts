import { type EvaluationRuntime, Evaluator } from '../../evaluate/evaluator.ts';
import { servesDifferently } from '../../evaluate/impact/comparison.ts';
import { assessImpact } from '../../evaluate/impact/index.ts';
import { staysOff } from '../../evaluate/impact/warnings.ts';
import type { PatternGuard } from '../../evaluate/patterns.ts';
import { environmentOf, isSegment, isServed, type State } from '../../evaluate/state.ts';
import { subjectOf } from '../../evaluate/suites.ts';
import { type Address, parseAddress, within } from '../../model/address.ts';
import { unique } from '../../model/json.ts';
import { say } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import type { Assessment } from './index.ts';
import type { Situation } from '../build-plan.ts';
import { suitesInReach, testObjections } from './tests.ts';
import { loadSamples } from './samples.ts';
import { liveState, plannedState } from '../sdk-states.ts';
import { DependantFinder } from './dependants.ts';

const INCOMPLETE: Note = {
  level: 'info',
  message: say`The list of what these changes reach may be incomplete: this plan did not read everything that has no file.`,
};

/** A plan's impact and tests. The vendor's SDK is loaded only if there is something to ask it. */
export async function foresee(situation: Situation, guard: PatternGuard): Promise<Assessment> {
  const { workspace, reader, draft } = situation;
  const [was, willBe] = [liveState(reader, draft.input.now), plannedState(reader, draft)];
  const changed = changedAddresses(situation, was, willBe);
  const suites = suitesInReach(situation, willBe);
  if (changed.length + suites.length === 0) return { impact: [], objections: [], notes: [] };

  const surroundings = new DependantFinder(situation, was, willBe);
  const [reaches, sdk, sampled] = await Promise.all([
    surroundings.reaches(changed),
    workspace.vendor.loadSdk(),
    changed.length > 0 ? loadSamples(workspace) : { samples: [], notes: [] },
  ]);
  await surroundings.read(suites.map(subjectOf));

  const runtime: EvaluationRuntime = { sdk, guard, work: 0 };
  const [before, after] = [new Evaluator(runtime, was), new Evaluator(runtime, willBe)];
  const tested = await testObjections(situation, suites, runtime, after);
  const { samples } = sampled;
  const { impact, notes } = await assessImpact({ runtime, before, after, changed: new Set(changed), reaches, samples });
  return {
    impact,
    objections: tested.objections,
    notes: [...notes, ...(surroundings.incomplete ? [INCOMPLETE] : []), ...sampled.notes, ...tested.notes],
  };
}

/** Critical environments first. */
function changedAddresses({ workspace, draft }: Situation, before: State, after: State): Address[] {
  const critical = new Set(draft.input.environments.flatMap(({ key, critical }) => (critical ? [key] : [])));
  const edited = new Set(
    draft.steps.flatMap(({ resource, changes }) =>
      changes.map(({ environment }) => within(resource.address, environment)),
    ),
  );
  const rank = (address: Address): number => (critical.has(environmentOf(address)) ? 0 : 1);
  return unique(draft.steps.map(({ resource }) => resource.address))
    .filter((address) => isServed(parseAddress(address)) || isSegment(parseAddress(address)))
    .flatMap((address) => workspace.config.environments.map((environment) => within(address, environment)))
    .filter((address) => {
      const versions = { before: before.find(address), after: after.find(address) };
      const isFelt = edited.has(address) || !staysOff(versions, environmentOf(address));
      return isFelt && servesDifferently(address, versions.before, versions.after);
    })
    .sort((a, b) => rank(a) - rank(b));
}
