// Who changed what, from the published revisions of a feature or a saved group.
import { equal, own } from '../../model/json.ts';
import type { HistoryEntry } from '../../model/resource.ts';
import { path } from '../http/index.ts';
import { readList } from './api.ts';
import { rulesIn } from './flags/requests.ts';
import type { Feature, FeatureRevision, GroupRevision } from './native.ts';
import type { Session } from './session.ts';

/** What the server writes where a route takes no comment. Such a revision is published the moment that it is made. */
const NO_COMMENT = 'Created via REST API';

type Find = (version: number) => FeatureRevision | undefined;

/** Whether an environment is on in a revision. One that leaves it alone need not say, so its base is asked. */
function enabledAt(revision: FeatureRevision | undefined, environment: string, find: Find): boolean | undefined {
  if (!revision) return undefined;
  const base = revision.baseVersion === revision.version ? undefined : find(revision.baseVersion);
  return (
    own(revision.environmentsEnabled, environment) ??
    enabledAt(base, environment, (version) => (version === revision.version ? undefined : find(version)))
  );
}

function describe(
  revision: FeatureRevision,
  environments: readonly string[],
  find: Find,
): Pick<HistoryEntry, 'summary' | 'toggled'> {
  const base = revision.baseVersion === revision.version ? undefined : find(revision.baseVersion);
  if (!base)
    return {
      summary: revision.version === 1 ? 'created the feature' : `published revision ${revision.version}`,
      toggled: revision.version > 1,
    };
  const isOn = (each: FeatureRevision, key: string): boolean => enabledAt(each, key, find) ?? false;
  const toggled = environments.filter((key) => isOn(revision, key) !== isOn(base, key));
  const retargeted = environments.filter((key) => !equal(rulesIn(revision.rules, key), rulesIn(base.rules, key)));
  const parts = [
    ...toggled.map((key) => `turned ${key} ${isOn(revision, key) ? 'on' : 'off'}`),
    ...(retargeted.length > 0 ? [`changed the rules of ${retargeted.join(' and ')}`] : []),
    ...(revision.defaultValue === base.defaultValue ? [] : ['changed the default value']),
    ...(equal(revision.prerequisites ?? [], base.prerequisites ?? []) ? [] : ['changed the prerequisites']),
  ];
  return { summary: parts.join(', '), toggled: toggled.length > 0 };
}

function entriesOf(
  feature: Feature,
  revisions: readonly FeatureRevision[],
  environment: string | undefined,
  since: number,
): HistoryEntry[] | undefined {
  const find: Find = (version) => revisions.find((each) => each.version === version);
  const updatedAt = Date.parse(feature.dateUpdated ?? '');
  const entries: HistoryEntry[] = [];
  let mayHideToggle = false;
  for (const revision of revisions) {
    const { version, comment, publishedBy, createdBy } = revision;
    // A creation takes no comment, so one by an API key may be ours. It is reported only if it is the only revision.
    if (version === 1 && createdBy?.type === 'api_key' && revisions.length > 1) continue;
    // A revision is dated by its opening. It was published before the first that builds on it was opened.
    const earliest = Date.parse(revision.date);
    const successors = revisions.filter((each) => each.baseVersion === version && each.version !== version);
    const latest =
      comment === NO_COMMENT || version === 1
        ? earliest
        : Math.min(updatedAt, ...successors.map(({ date }) => Date.parse(date)));
    const at = version === feature.revision?.version ? Math.max(earliest, latest) : earliest;
    const everywhere = describe(revision, Object.keys(feature.environments), find);
    const { summary, toggled } = environment === undefined ? everywhere : describe(revision, [environment], find);
    mayHideToggle ||= toggled && at < since && latest >= since;
    if (at < since || (summary === '' && everywhere.summary !== '')) continue;
    const { email, name } = publishedBy ?? createdBy ?? {};
    entries.push({
      at,
      actor: email || name || undefined,
      summary: summary || `published revision ${version}`,
      ...(comment === NO_COMMENT || !comment ? { unsigned: true } : { comment }),
      toggled,
    });
  }
  if (mayHideToggle && !entries.some(({ toggled }) => toggled)) return undefined;
  return entries.sort((a, b) => b.at - a.at);
}

export async function flagHistory(
  session: Session,
  key: string,
  environment: string | undefined,
  since: number,
): Promise<HistoryEntry[] | undefined> {
  const feature = session.seenFeature(key) ?? (await session.readFeature(key));
  // Deleting a feature deletes its history.
  if (!feature) return undefined;
  if (Date.parse(feature.dateUpdated ?? '') < since) return [];
  const list = { path: path`/api/v2/features/${key}/revisions`, name: 'revisions', query: { status: 'published' } };
  return entriesOf(
    feature,
    await readList<FeatureRevision>(session.http, list, ({ version }) => String(version)),
    environment,
    since,
  );
}

export async function segmentHistory(
  session: Session,
  key: string,
  environment: string | undefined,
  since: number,
): Promise<HistoryEntry[] | undefined> {
  const directory = await session.directory();
  const environments = environment === undefined ? session.connection.environments : [environment];
  const groups = new Set(environments.flatMap((each) => directory.segmentsIn(each).get(key)?.group ?? []));
  if (groups.size === 0) return undefined;
  const lists = await Promise.all(
    [...groups].map(({ id }) =>
      readList<GroupRevision>(
        session.http,
        { path: path`/api/v1/saved-groups-revisions/${id}`, name: 'revisions', query: { status: 'merged' } },
        ({ version }) => String(version),
      ),
    ),
  );
  const timeOf = ({ resolution, dateUpdated }: GroupRevision): number =>
    Date.parse(resolution?.dateCreated ?? dateUpdated);
  // The first revision changes nothing: it only records how the group began.
  const revisions = lists.flat().filter((each) => each.proposedChanges.length > 0 && timeOf(each) >= since);
  const people = revisions.some(({ authorId, authorEmail }) => authorId && !authorEmail) ? await session.authors() : [];
  return revisions
    .map((revision): HistoryEntry => {
      const fields = revision.proposedChanges.map((change) => change.path.slice(1));
      const actor = revision.authorEmail ?? people.find(({ id }) => id === revision.authorId)?.email;
      const entry = { at: timeOf(revision), actor, toggled: false };
      // Archiving only leads up to a deletion, so it cannot be a write of ours that landed.
      if (equal(fields, ['archived']) && revision.proposedSavedGroup.archived)
        return { ...entry, summary: 'archived the saved group' };
      // The API does not give a group's comments back.
      return { ...entry, summary: `changed the saved group's ${fields.join(' and ')}`, unsigned: true };
    })
    .sort((a, b) => b.at - a.at);
}
