// Reviews the upcoming milestones of a plan: who each of them affects, and whether a policy or the vendor will refuse it.
// Their tests need nothing here, since a test case is run at every moment.
import { PatternGuard } from '../evaluate/patterns.ts';
import type { Address } from '../model/address.ts';
import { say } from '../model/sentence.ts';
import type { ChangeSet } from '../plan/diff/index.ts';
import { Forecast, objectionsAt, warningsAt } from '../plan/schedule/forecast.ts';
import type { Impact, Objection, Plan, TimelineEntry } from '../plan/types.ts';
import type { EvidenceSources } from './evidence/index.ts';

/** Who is affected is worked out for this many moments, to keep a plan quick. Policies are checked for all. */
const MOST_EVALUATED = 40;
const NOT_EVALUATED = { lines: [say`not evaluated, to keep the plan quick`], warnings: [] };

export async function withForecast(plan: Plan, today: ChangeSet, sources: EvidenceSources): Promise<Plan> {
  const { timelines } = plan;
  if (!timelines) return plan;
  const { reader, folder } = sources;
  const [forecast, patterns] = [new Forecast(today), new PatternGuard()];
  const objections: Objection[] = [];
  const impacts = new Map<TimelineEntry, TimelineEntry['impact']>();
  let evaluated = 0;

  for (const at of forecast.moments) {
    let changeSet: ChangeSet;
    do changeSet = forecast.changesAt(at, reader.snapshot());
    while (await reader.readMissing(changeSet.reads));
    objections.push(
      ...objectionsAt(changeSet, folder.config.policies, (pattern, key) => patterns.matches(pattern, key)),
    );

    const shown = timelines.flatMap(({ address, milestones, earlier }) =>
      milestones.flatMap((entry) =>
        !earlier && entry.at === at && entry.status === 'upcoming' ? { address, entry } : [],
      ),
    );
    const found =
      shown.length > 0 && evaluated++ < MOST_EVALUATED
        ? await impactOf(changeSet, forecast, sources, patterns)
        : undefined;
    for (const { address, entry } of shown) {
      const { lines = [], warnings = [] } = found ? (found.get(address) ?? {}) : NOT_EVALUATED;
      impacts.set(entry, { lines, warnings: [...warningsAt(changeSet, address), ...warnings] });
    }
    forecast.apply(changeSet);
  }
  return {
    ...plan,
    objections: [...plan.objections, ...objections],
    timelines: timelines.map((timeline) => ({
      ...timeline,
      milestones: timeline.milestones.map((entry) => ({ ...entry, impact: impacts.get(entry) })),
    })),
  };
}

async function impactOf(
  changeSet: ChangeSet,
  forecast: Forecast,
  sources: EvidenceSources,
  patterns: PatternGuard,
): Promise<Map<Address, Impact>> {
  const { analyseImpact } = await import('./evidence/impact.ts');
  const resources = { get: (address: Address) => forecast.resourceGiven(address, sources.reader.live) };
  const { impact } = await analyseImpact(changeSet, { ...sources, resources, previewing: Promise.resolve() }, patterns);
  return new Map(impact.map((each) => [each.address, each]));
}
