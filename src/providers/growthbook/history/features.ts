// Who changed what in a feature, from its published revisions.
import type { Flag } from '../../../kinds/flag/index.ts';
import { isMarked } from '../../../model/audit-mark.ts';
import { equal, mapValues, own, unique } from '../../../model/json.ts';
import { differingFields, type LoggedEdit, type Unit } from '../../../model/resource.ts';
import { series } from '../../../model/sentence.ts';
import { readPublishedRevisions } from '../api.ts';
import { type LiveFlag, readFlag } from '../flags/read.ts';
import { rulesIn } from '../flags/requests.ts';
import type { HistoryQuery } from '../kinds/support.ts';
import type { Feature, FeatureRevision } from '../native.ts';
import type { Session } from '../session.ts';
import { onlyRepoints } from './repointings.ts';
import { NO_COMMENT, RevisionTree } from './revision-tree.ts';

type Content = Pick<LoggedEdit, 'summary' | 'toggled' | 'fields' | 'sides' | 'created'>;

export async function flagHistory(
  session: Session,
  { key, environment, since, exact }: HistoryQuery,
): Promise<LoggedEdit[] | undefined> {
  const feature = session.seenFeature(key) ?? (await session.readFeature(key));
  // Deleting a feature deletes its history.
  if (!feature) return undefined;
  if (Date.parse(feature.dateUpdated ?? '') < since) return [];
  const [revisions, directory, hintsFor] = await Promise.all([
    readPublishedRevisions(session.http, key),
    session.directory(),
    session.hints<Flag>('flag'),
  ]);
  const environments = unique([...session.connection.environments, environment ?? []].flat());
  const read = (state: Feature): LiveFlag => readFlag({ feature: state, directory }, environments, hintsFor(key));

  const tree = new RevisionTree(feature, revisions);
  const exactTime = tree.exactTimes(session.http, since);
  const edits = revisions.map(async (revision): Promise<LoggedEdit[]> => {
    const at = exact ? await exactTime(revision) : (tree.listedTime(revision) ?? Date.parse(revision.date));
    if (at < since && !tree.isLive(revision)) return [];
    const sides = tree.sidesOf(revision);
    const content = sides ? contentOf(feature, sides, environment, read) : contentWithoutBase(revision);
    const authorship = authorshipOf(revision);
    const isRepointing =
      authorship.isByKey &&
      sides &&
      onlyRepoints(stateAt(feature, sides.before), stateAt(feature, sides.after), at, directory);
    return [{ at, version: String(revision.version), ...authorship, ...(isRepointing && { isOwn: true }), ...content }];
  });
  return (await Promise.all(edits)).flat().sort((a, b) => b.at - a.at);
}

function authorshipOf({ version, comment, publishedBy, createdBy }: FeatureRevision): Partial<LoggedEdit> {
  const { type, email, name } = publishedBy ?? createdBy ?? {};
  const isByKey = type === 'api_key' && !email;
  return {
    actor: email || name || undefined,
    ...(comment === NO_COMMENT || !comment ? { unsigned: true } : { comment }),
    isByKey,
    // A draft keeps its comment, whoever publishes it. A creation takes none, and one by a key is taken for ours.
    isOwn: isMarked(comment) || (version === 1 && isByKey),
  };
}

function contentWithoutBase({ version }: FeatureRevision): Content {
  return version === 1
    ? { summary: 'created the feature', toggled: false, created: true }
    : { summary: `published revision ${version}`, toggled: true };
}

function contentOf(
  feature: Feature,
  revisions: { before: FeatureRevision; after: FeatureRevision },
  unit: Unit,
  read: (state: Feature) => LiveFlag,
): Content {
  const [before, after] = [stateAt(feature, revisions.before), stateAt(feature, revisions.after)];
  const everywhere = Object.keys(feature.environments);
  const settings = SETTINGS.filter(([, part]) => !equal(before[part], after[part])).map(([field]) => field);
  const served = describeServing(before, after, unit === undefined ? everywhere : [unit]);
  const changes = [...served.changes, ...settings.map((field) => `changed the ${field}`)];
  const summary = changes.join(', ') || `published revision ${revisions.after.version}`;
  // A revision does not show whether it archives or restores the feature. One that shows no change at all may have.
  if (unit === undefined && changes.length === 0) return { summary, toggled: false, fields: ['archived'] };

  const sides = { before: read(before), after: read(after) };
  // A rule that is never reached is in no field, and the report of it should still name who added it.
  const hidden = ({ unreached = [] }: LiveFlag): number => unreached.filter((each) => each.environment === unit).length;
  const unreached = hidden(sides.after) > hidden(sides.before) ? ['unreached'] : [];
  return {
    summary,
    toggled: served.toggled,
    sides,
    fields: unit === undefined ? settings : [...differingFields(sides, unit), ...unreached],
  };
}

const SETTINGS = [
  ['description', 'description'],
  ['tags', 'tags'],
  ['maintainer', 'owner'],
  ['project', 'project'],
] as const;

/** The feature as a revision holds it. */
function stateAt(
  feature: Feature,
  { rules, defaultValue, prerequisites = [], environmentsEnabled, metadata }: FeatureRevision,
): Feature {
  return {
    ...feature,
    rules,
    defaultValue: defaultValue ?? feature.defaultValue,
    prerequisites: prerequisites.map(({ id }) => id),
    environments: mapValues(feature.environments, (_, key) => ({ enabled: own(environmentsEnabled, key) ?? false })),
    description: metadata?.description ?? feature.description,
    tags: metadata?.tags ?? feature.tags,
    owner: metadata?.owner ?? feature.owner,
    project: metadata?.project ?? feature.project,
  };
}

function describeServing(
  before: Feature,
  after: Feature,
  environments: readonly string[],
): { changes: string[]; toggled: boolean } {
  const isOn = (feature: Feature, key: string): boolean => own(feature.environments, key)?.enabled ?? false;
  const toggled = environments.filter((key) => isOn(before, key) !== isOn(after, key));
  const retargeted = environments.filter((key) => !equal(rulesIn(before.rules, key), rulesIn(after.rules, key)));
  const changes = [
    ...toggled.map((key) => `turned ${key} ${isOn(after, key) ? 'on' : 'off'}`),
    ...(retargeted.length > 0 ? [`changed the rules of ${series(retargeted).text}`] : []),
    ...(before.defaultValue === after.defaultValue ? [] : ['changed the default value']),
    ...(equal(before.prerequisites, after.prerequisites) ? [] : ['changed the prerequisites']),
  ];
  return { changes, toggled: toggled.length > 0 };
}
