// Reviews the upcoming milestones of a plan: who each of them affects, and whether a policy or the vendor will refuse it.
// Their tests need nothing here, since a test case is run at every moment.
import { PatternGuard } from '../evaluate/patterns.ts';
import { type Address, overlaps } from '../model/address.ts';
import { without } from '../model/json.ts';
import type { Resource } from '../model/resource.ts';
import { say } from '../model/sentence.ts';
import type { ChangeSet } from '../plan/diff/index.ts';
import { Forecast, objectionsAt, warningsAt } from '../plan/schedule/forecast.ts';
import type { Objection, Plan, Timeline, TimelineEntry } from '../plan/types.ts';
import type { ImpactAnalysis } from './evidence/impact.ts';
import type { EvidenceSources } from './evidence/index.ts';

/** Who is affected is worked out for this many moments, to keep a plan quick. Policies are checked for all. */
const MOST_EVALUATED = 40;
const NOT_EVALUATED = { lines: [say`not evaluated, to keep the plan quick`], warnings: [] };

export async function withForecast(plan: Plan, today: ChangeSet, sources: EvidenceSources): Promise<Plan> {
  const { timelines } = plan;
  if (!timelines) return plan;
  const { reader, folder } = sources;
  const [forecast, patterns] = [new Forecast(today), new PatternGuard()];
  const [objections, notes] = [[...plan.objections], [...plan.notes]];
  const impacts = new Map<TimelineEntry, TimelineEntry['impact']>();
  // A milestone that was merged earlier is no reason to fail the plan of a change to something else.
  const isEarlier = (unit: Address): boolean =>
    timelines.every(({ address, earlier }) => earlier === true || !overlaps(address, unit));
  const graded = (objection: Objection): Objection =>
    objection.resources.every(isEarlier) ? { ...objection, level: 'warning' } : objection;
  let evaluated = 0;

  for (const at of forecast.moments) {
    let changeSet: ChangeSet;
    do changeSet = forecast.changesAt(at, reader.snapshot());
    while (await reader.readMissing(changeSet.reads));
    const found = objectionsAt(changeSet, folder.config.policies, (pattern, key) => patterns.matches(pattern, key));
    objections.push(...found.map(graded));

    const shown = entriesAt(at, timelines);
    const isEvaluated = shown.length > 0 && evaluated++ < MOST_EVALUATED;
    const analysis = isEvaluated ? await analyse(changeSet, forecast, sources, patterns) : undefined;
    notes.push(...without(analysis?.notes ?? [], notes, ({ message }) => message.text));
    for (const { address, entry } of shown) {
      const { lines = [], warnings = [] } = analysis
        ? (analysis.impact.find((each) => each.address === address) ?? {})
        : NOT_EVALUATED;
      impacts.set(entry, { lines, warnings: [...warningsAt(changeSet, address), ...warnings] });
    }
    forecast.apply(changeSet);
  }
  const withImpact = (timeline: Timeline): Timeline => ({
    ...timeline,
    milestones: timeline.milestones.map((entry) => ({ ...entry, impact: impacts.get(entry) })),
  });
  return { ...plan, objections, notes, timelines: timelines.map(withImpact) };
}

/** The upcoming entries of one moment, in the timelines that a reviewer is shown. */
function entriesAt(at: number, timelines: readonly Timeline[]): { address: Address; entry: TimelineEntry }[] {
  return timelines
    .filter(({ earlier }) => !earlier)
    .flatMap(({ address, milestones }) => milestones.map((entry) => ({ address, entry })))
    .filter(({ entry }) => entry.at === at && entry.status === 'upcoming');
}

async function analyse(
  changeSet: ChangeSet,
  forecast: Forecast,
  sources: EvidenceSources,
  patterns: PatternGuard,
): Promise<ImpactAnalysis> {
  // The evaluation code is large, and is loaded only when there is something to evaluate.
  const { analyseImpact } = await import('./evidence/impact.ts');
  const get = (address: Address): Resource | undefined => forecast.resourceGiven(address, sources.reader.live);
  return analyseImpact(changeSet, { ...sources, resources: { get }, previewing: Promise.resolve() }, patterns);
}
