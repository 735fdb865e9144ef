// What the stages that read the files need to know about schedules.
import { allAsOf, asOf, milestonesOf, momentsOf, pathInSchedule } from '../kinds/targeting/schedule/fold.ts';
import { own } from '../model/json.ts';
import type { Diagnostic, Place } from '../model/problems.ts';
import type { Declared, FieldPath } from '../model/resource.ts';
import type { DesiredState } from '../plan/diff/states.ts';

/** What the files ask for at a moment. They are read by this machine's clock, and a plan goes by the vendor's. */
export function desiredAsOf(desired: DesiredState, now: number): DesiredState {
  const { declared, since } = desired;
  return {
    ...desired,
    declared: allAsOf(declared, now),
    since: since && { ...since, documents: allAsOf(since.documents, now), declared: allAsOf(since.declared, now) },
  };
}

/** True if an edit takes `removeBy` from a document with a schedule. It writes nothing, yet a policy may then block a milestone. */
export function losesRemovalDate(before: Declared | undefined, after: Declared | undefined): boolean {
  if (!after?.schedules) return false;
  return before?.annotations?.removeBy !== undefined && after.annotations?.removeBy === undefined;
}

/** Runs a check on the documents as they start, and again on what each milestone sets, so its result never ages. */
export function checkAtEveryMoment(
  documents: readonly Declared[],
  check: (documents: readonly Declared[]) => readonly Diagnostic[],
): Diagnostic[] {
  const inMilestones = (declared: Declared, environment: string, at: number): Diagnostic[] => {
    const places = new Set<Place | undefined>();
    const locate = (path: FieldPath = {}): Place => {
      const inSchedule = pathInSchedule(declared, at, path);
      const place = declared.source.locate(inSchedule ?? path);
      if (inSchedule) places.add(place);
      return place;
    };
    const environments = { [environment]: own(asOf(declared, at).environments, environment) ?? {} };
    return check([{ ...declared, environments, source: { ...declared.source, locate } }]).filter(({ place }) =>
      places.has(place),
    );
  };
  const scheduled = documents.flatMap((declared) =>
    Object.keys(declared.schedules ?? {}).flatMap((environment) =>
      momentsOf(milestonesOf(declared, environment)).flatMap((at) => inMilestones(declared, environment, at)),
    ),
  );
  // A schedule at the top of a segment's document is checked once for each environment.
  const distinct = new Map(scheduled.map((each) => [JSON.stringify(each), each]));
  return [...check(documents.map((each) => asOf(each, -Infinity))), ...distinct.values()];
}
