// A segment finds its group by name. So a group that someone renamed, or moved to another project, looks deleted until
// its revisions are read. It is still the segment: rules name it by its id, and go on serving its members.
import type { Segment } from '../../../kinds/segment/index.ts';
import { mapValues } from '../../../model/json.ts';
import { plain, say, type Sentence } from '../../../model/sentence.ts';
import { type HttpClient, path } from '../../http/index.ts';
import { MOST_SINGLE_READS, readList } from '../api.ts';
import type { GroupRevision, SavedGroup } from '../native.ts';
import type { GroupDirectory } from './directory.ts';

/** A segment's group in one environment, and the revision since which its name no longer finds it. */
export interface Rename {
  readonly key: string;
  readonly environment: string;
  readonly group: SavedGroup;
  readonly revision: GroupRevision;
}

/** The environments of recorded segments that have no group. `records` are the ledger's. */
function lostIn(directory: GroupDirectory, records: readonly Segment[]): { record: Segment; environment: string }[] {
  return records.flatMap((record) =>
    Object.entries(record.environments)
      .filter(([environment, { id }]) => id === undefined && !directory.segmentsIn(environment).has(record.key))
      .map(([environment]) => ({ record, environment })),
  );
}

/** Makes no request unless a recorded segment has lost its group. */
export async function findRenames(
  http: HttpClient,
  directory: GroupDirectory,
  hints: readonly Segment[],
): Promise<Rename[]> {
  const lost = lostIn(
    directory,
    hints.filter((hint) => !('source' in hint) && !('removed' in hint)),
  );
  if (lost.length === 0) return [];
  const claimed = new Set(
    hints.flatMap(({ key, environments }) =>
      Object.keys(environments).flatMap((each) => directory.segmentsIn(each).get(key)?.group.id ?? []),
    ),
  );
  const candidates = [...directory.groups.values()].filter(
    ({ id, dateCreated, dateUpdated }) => !claimed.has(id) && dateUpdated !== dateCreated,
  );
  const revisions = await readMerged(http, candidates);

  return lost.flatMap(({ record: { key, environments }, environment }): Rename[] => {
    const isSegment = (state: SavedGroup): boolean => {
      const place = directory.placeOf(state);
      return place.key === key && (place.environment ?? environment) === environment && directory.isInProject(state);
    };
    for (const group of candidates) {
      const own = revisions.filter(({ baseSavedGroup }) => baseSavedGroup.id === group.id);
      const [revision] = own
        .filter(({ baseSavedGroup }) => isSegment(baseSavedGroup))
        .toSorted((a, b) => b.dateUpdated.localeCompare(a.dateUpdated));
      // Another group may once have had the name, so this one must also have had the recorded members.
      const wasRecorded = [group, ...own.map(({ baseSavedGroup }) => baseSavedGroup)].some((state) =>
        directory.holds(
          state,
          { ...directory.membership(state, environment), ...environments[environment] },
          environment,
        ),
      );
      if (revision && wasRecorded) return [{ key, environment, group, revision }];
    }
    return [];
  });
}

async function readMerged(http: HttpClient, groups: readonly SavedGroup[]): Promise<GroupRevision[]> {
  const all = path`/api/v1/saved-groups-revisions`;
  const paths = groups.length > MOST_SINGLE_READS ? [all] : groups.map(({ id }) => path`${all}/${id}`);
  const keyOf = ({ baseSavedGroup, version }: GroupRevision): string => `${baseSavedGroup.id}/${version}`;
  const lists = paths.map((each) =>
    readList(http, { path: each, name: 'revisions', query: { status: 'merged' } }, keyOf),
  );
  return (await Promise.all(lists)).flat();
}

/** The hints as if each renamed segment's file gave the id of its group. */
export function followingRenames(hints: readonly Segment[], renames: readonly Rename[]): Segment[] {
  return hints.map((hint) => ({
    ...hint,
    environments: mapValues(hint.environments, (fields, environment) => {
      const rename = renames.find((each) => each.key === hint.key && each.environment === environment);
      return rename ? { ...fields, id: fields.id ?? rename.group.id } : fields;
    }),
  }));
}

export function describeRename({ group, revision }: Rename, author: string | undefined): Sentence {
  const what =
    group.name === revision.baseSavedGroup.name ? say`moved out of the project` : say`renamed to ${group.name}`;
  const who = author ? say` by ${author}` : plain(revision.authorId ? '' : ' with an API key');
  return say`Its saved group was ${what}${who}. Add ${`id: ${group.id}`} to its document, or undo that in GrowthBook.`;
}
