// Uses the vendor's SDK to work out who a change set affects, and to run the tests that it reaches.
import { type EvaluationRuntime, Evaluator } from '../../evaluate/evaluator.ts';
import { servesDifferently } from '../../evaluate/impact/comparison.ts';
import { assessImpact } from '../../evaluate/impact/index.ts';
import { staysOff } from '../../evaluate/impact/warnings.ts';
import type { PatternGuard } from '../../evaluate/patterns.ts';
import { environmentOf, isSegment, isServed, type State } from '../../evaluate/state.ts';
import { subjectOf } from '../../evaluate/suites.ts';
import type { GitContext } from '../../ledger/load.ts';
import { type Address, parseAddress, resourceOf, within } from '../../model/address.ts';
import { type Change, removes } from '../../model/change.ts';
import { groupBy, ranked, unique } from '../../model/json.ts';
import { say } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import type { Evidence } from '../../plan/checks/evidence.ts';
import { fileOnlyValueEdits } from '../../plan/describe/value-edits.ts';
import type { ChangeSet } from '../../plan/diff/index.ts';
import type { Provider, Vendor } from '../../providers/provider.ts';
import type { Folder } from '../folder.ts';
import type { LiveReader } from '../live-reader.ts';
import { filesState, liveState, type Lookup, plannedState } from '../sdk-states.ts';
import { DependantFinder } from './dependants.ts';
import { loadSamples } from './samples.ts';
import { declaredForSuites, editedSuiteNotes, suitesInReach, testObjections } from './tests.ts';

export type ImpactAnalysis = Pick<Evidence, 'impact' | 'objections' | 'notes'>;

interface ImpactSources {
  readonly folder: Folder;
  readonly git: Pick<GitContext, 'ledger'>;
  readonly vendor: Pick<Vendor, 'loadSdk'>;
  readonly provider: Provider;
  readonly reader: LiveReader;
  /** Settles once the steps are previewed. A preview can find out which buckets a rollout will get. */
  readonly previewing: Promise<unknown>;
  /** For the changes of a later moment: the resources as the vendor will hold them by then. */
  readonly resources?: Lookup;
}

const INCOMPLETE: Note = {
  level: 'info',
  message: say`The list of what these changes reach may be incomplete: this plan can miss a dependant that was set up in the UI. A full plan reads every flag.`,
};

/** The SDK is loaded only if there is something to evaluate. */
export async function analyseImpact(
  changeSet: ChangeSet,
  { folder, git, vendor, provider, reader, previewing, resources }: ImpactSources,
  guard: PatternGuard,
): Promise<ImpactAnalysis> {
  const { desired, base, now } = changeSet.input;
  const catalogue = desired.tests.length + changeSet.steps.length > 0 ? await provider.catalogue?.() : undefined;
  const current: State = { ...liveState(reader, now, resources), catalogue };
  const planned: State = { ...plannedState(reader, changeSet, resources), catalogue };
  const changed = unitsServedDifferently(changeSet, folder.config.environments, current, planned);
  const suites = suitesInReach(desired, base, planned);
  if (changed.length + suites.length === 0) return { impact: [], objections: [], notes: [] };

  const finder = new DependantFinder(changeSet, provider, reader, { before: current, after: planned });
  const [reaches, sdk, { samples, notes: sampleNotes }] = await Promise.all([
    finder.reaches(changed),
    vendor.loadSdk(),
    changed.length > 0 ? loadSamples(folder) : { samples: [], notes: [] },
    previewing,
  ]);
  await finder.read(suites.map(subjectOf));

  const runtime: EvaluationRuntime = { sdk, guard, work: 0 };
  const [before, after] = [new Evaluator(runtime, current), new Evaluator(runtime, planned)];
  const declared = await declaredForSuites(suites, desired, git.ledger, folder, now);
  const files = new Evaluator(runtime, {
    ...filesState(declared, now, { live: reader.live, after: changeSet.after }),
    catalogue,
  });
  const tested = await testObjections(suites, files, after, (units) => {
    const find: State['find'] = (unit) => (units.includes(unit) ? current : files.state).find(unit);
    return new Evaluator(runtime, { ...files.state, find });
  });
  const written = new Map(changeSet.steps.map(({ resource }) => [resource.address, resource]));
  const valueEditsOf = (unit: Address): ReadonlyMap<string, string> | undefined => {
    const resource = written.get(resourceOf(unit));
    return resource && fileOnlyValueEdits(resource, changeSet.input);
  };
  const { impact, notes } = await assessImpact({
    valueEditsOf,
    runtime,
    before,
    after,
    changed: new Set(changed),
    reaches,
    samples,
  });
  return {
    impact,
    objections: tested.objections,
    notes: [
      ...notes,
      ...(finder.incomplete ? [INCOMPLETE] : []),
      ...sampleNotes,
      ...editedSuiteNotes(desired, tested.passed),
      ...tested.notes,
    ],
  };
}

/**
 * The units in which the steps can change what is served. Only so many are evaluated, so those that are switched or
 * removed come first, then those whose changes the fewest others share, and critical environments before the rest.
 */
function unitsServedDifferently(
  { steps, input }: ChangeSet,
  managed: readonly string[],
  before: State,
  after: State,
): Address[] {
  const critical = new Set(input.live.environments.flatMap(({ key, critical }) => (critical ? [key] : [])));
  const written = groupBy(
    steps.flatMap(({ resource, changes }) =>
      changes.map((change) => ({ unit: within(resource.address, change.environment), change })),
    ),
    ({ unit }) => unit,
  );
  const changesTo = (address: Address): Change[] => (written.get(address) ?? []).map(({ change }) => change);
  const likeness = (address: Address): string => JSON.stringify([environmentOf(address), changesTo(address)]);
  const isSwitched = (address: Address): boolean =>
    changesTo(address).some(({ field, before }) => field === 'enabled' && before !== undefined) ||
    [address, resourceOf(address)].some((unit) => changesTo(unit).some(removes));
  const units = unique(steps.map(({ resource }) => resource.address))
    .filter((address) => isServed(parseAddress(address)) || isSegment(parseAddress(address)))
    .flatMap((address) => managed.map((environment) => within(address, environment)))
    .filter((address) => {
      const versions = { before: before.find(address), after: after.find(address) };
      const matters = written.has(address) || !staysOff(versions, environmentOf(address));
      return matters && servesDifferently(address, versions.before, versions.after);
    });
  const crowds = [...groupBy(units, likeness).values()];
  // Each crowd's first unit comes before any crowd's second, so that every kind of change is evaluated once.
  const places = crowds.flatMap((crowd) => crowd.map((address, turn) => ({ address, turn, size: crowd.length })));
  return ranked(places, ({ address, turn, size }) => [
    Number(!isSwitched(address) || turn > 0),
    Math.min(turn, 1),
    Number(!isSwitched(address)),
    Number(!critical.has(environmentOf(address))),
    size,
  ]).map(({ address }) => address);
}
