import { groupBy, own } from '../../../model/json.ts';
import type { Segment, SegmentFields } from '../../../kinds/segment/index.ts';
import type { Live } from '../../../model/resource.ts';
import { timeOf } from '../flags/read.ts';
import type { SavedGroup } from '../native.ts';
import { restatedMembership } from './content.ts';
import type { GroupDirectory } from './directory.ts';

export interface NativeSegment {
  readonly directory: GroupDirectory;
}

export type LiveSegment = Live<Segment, NativeSegment>;

/**
 * A group has no version until its first edit. So when a run dies between a creation and the draft that adds the
 * description, the next one can tell that the description never landed.
 */
function versionOf({ dateCreated, dateUpdated }: SavedGroup): string | undefined {
  return dateUpdated === dateCreated ? undefined : dateUpdated;
}

export function readSegments(
  directory: GroupDirectory,
  environments: readonly string[],
  hintsFor: (key: string) => readonly Segment[],
  keys?: readonly string[],
): LiveSegment[] {
  const found = environments.flatMap((environment) =>
    [...directory.segmentsIn(environment)]
      .filter(([key]) => keys?.includes(key) ?? true)
      .map(([key, entry]) => ({ key, environment, ...entry })),
  );
  return [...groupBy(found, ({ key }) => key)].map(([key, entries]) => {
    const fields = entries.map(({ environment, group, byId }): [string, SegmentFields] => {
      const known = hintsFor(key).flatMap((hint) => own(hint.environments, environment) ?? []);
      const membership = restatedMembership(
        directory.membership(group, environment),
        known,
        directory.vocabularyOf(group, environment),
      );
      return [environment, { description: group.description ?? '', ...(byId && { id: group.id }), ...membership }];
    });
    const revisions = entries.map(
      ({ environment, group }) =>
        [environment, { version: versionOf(group), modifiedAt: timeOf(group.dateUpdated) }] as const,
    );
    return {
      kind: 'segment',
      key,
      fields: {},
      environments: Object.fromEntries(fields),
      revision: {},
      environmentRevisions: Object.fromEntries(revisions),
      createdAt: timeOf(entries[0].group.dateCreated),
      native: { directory },
    };
  });
}
