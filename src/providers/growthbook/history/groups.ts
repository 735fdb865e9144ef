// Who changed what in a segment, from the merged revisions of its saved groups.
import type { Segment } from '../../../kinds/segment/index.ts';
import { equal } from '../../../model/json.ts';
import { differingFields, type LoggedEdit, type Resource } from '../../../model/resource.ts';
import { path } from '../../http/index.ts';
import { readList } from '../api.ts';
import { isOwnDraft } from '../drafts.ts';
import type { HistoryQuery } from '../kinds/support.ts';
import type { GroupRevision, SavedGroup } from '../native.ts';
import { readSegments } from '../segments/read.ts';
import type { Session } from '../session.ts';

/** A merge stamps the revision and the group within this of each other. */
const SAME_WRITE_MS = 1000;

export async function segmentHistory(session: Session, query: HistoryQuery): Promise<LoggedEdit[] | undefined> {
  const directory = await session.directory();
  const environments = query.environment === undefined ? session.connection.environments : [query.environment];
  const groups = new Set(environments.flatMap((each) => directory.segmentsIn(each).get(query.key)?.group ?? []));
  if (groups.size === 0) return undefined;
  const lists = await Promise.all([...groups].map((group) => groupHistory(session, group, query, environments)));
  return lists.flat().sort((a, b) => b.at - a.at);
}

async function groupHistory(
  session: Session,
  group: SavedGroup,
  { key, environment, since }: HistoryQuery,
  environments: readonly string[],
): Promise<LoggedEdit[]> {
  const list = {
    path: path`/api/v1/saved-groups-revisions/${group.id}`,
    name: 'revisions',
    query: { status: 'merged' },
  };
  const [all, directory, hintsFor] = await Promise.all([
    readList<GroupRevision>(session.http, list, ({ version }) => String(version)),
    session.directory(),
    session.hints<Segment>('segment'),
  ]);
  // A revision's copy of the group goes under today's name, by which its segment is found.
  const read = (state: SavedGroup): Resource | undefined =>
    readSegments(directory.with({ ...state, name: group.name, projects: group.projects }), environments, hintsFor, [
      key,
    ])[0];
  const versions = [group, ...all.map(({ baseSavedGroup }) => baseSavedGroup)].flatMap(
    ({ dateUpdated }) => dateUpdated ?? [],
  );

  // The first revision changes nothing: it only records how the group began.
  const revisions = all.filter((each) => each.proposedChanges.length > 0 && mergedAt(each) >= since - SAME_WRITE_MS);
  const actors = await Promise.all(revisions.map((revision) => session.authorOf(revision)));
  return revisions.map((revision, index): LoggedEdit => {
    const [before, after] = [read(revision.baseSavedGroup), read(revision.proposedSavedGroup)];
    const sides = before && after && { before, after };
    return {
      at: mergedAt(revision),
      actor: actors[index],
      summary: summaryOf(revision),
      toggled: false,
      // The API does not give a group's comments back, but it does give a draft's title.
      unsigned: true,
      isOwn: isOwnDraft(revision),
      isByKey: !revision.authorId,
      version: versionMadeAt(mergedAt(revision), versions),
      sides,
      fields: sides && environment !== undefined ? differingFields(sides, environment) : undefined,
    };
  });
}

function mergedAt({ resolution, dateUpdated }: GroupRevision): number {
  return Date.parse(resolution?.dateCreated ?? dateUpdated);
}

/** A group's version is its `dateUpdated`. A revision does not hold the one that it made, but what came next does. */
function versionMadeAt(at: number, versions: readonly string[]): string | undefined {
  const distance = (version: string): number => Math.abs(Date.parse(version) - at);
  return versions.filter((each) => distance(each) <= SAME_WRITE_MS).sort((a, b) => distance(a) - distance(b))[0];
}

function summaryOf({ proposedChanges, proposedSavedGroup }: GroupRevision): string {
  const parts = proposedChanges.map((change) => change.path.slice(1));
  if (equal(parts, ['archived']) && proposedSavedGroup.archived) return 'archived the saved group';
  return `changed the saved group's ${parts.join(' and ')}`;
}
