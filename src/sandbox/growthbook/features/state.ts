import type { Call } from '../api/route.ts';
import { newId, type Organization } from '../organization/state.ts';
import type { Changes, Content, Feature, Metadata, Prerequisite, Revision, Rule, ValueType } from './types.ts';

export const prerequisiteOn = (id: string): Prerequisite => ({ id, condition: '{"value": true}' });

export function blankMetadata(valueType: ValueType, date: string): Metadata {
  return {
    description: '',
    owner: '',
    project: '',
    targetingAllProjects: false,
    targetingProjects: [],
    tags: [],
    jsonSchema: { schemaType: 'schema', schema: '', simple: { type: 'object', fields: [] }, date, enabled: false },
    valueType,
    baseConfig: null,
  };
}

export function applyChanges(content: Content, { environmentsEnabled, metadata, ...replaced }: Changes): Content {
  return {
    ...content,
    ...replaced,
    environmentsEnabled: { ...content.environmentsEnabled, ...environmentsEnabled },
    metadata: { ...content.metadata, ...metadata },
  };
}

export const isEnabled = (content: Content, environment: string): boolean =>
  content.environmentsEnabled[environment] === true;

export const rulesIn = ({ rules }: Content, environment: string): Rule[] =>
  rules.filter((rule) => rule.allEnvironments || rule.environments?.includes(environment));

/** Live content with a state for each environment there is now: a feature is off in one that was added later. */
export function snapshot(org: Organization, { live }: Feature): Content {
  return {
    ...live,
    environmentsEnabled: Object.fromEntries([...org.environments.keys()].map((id) => [id, isEnabled(live, id)])),
  };
}

function newRevision(featureId: string, content: Content, date: string): Revision {
  return {
    id: newId('frev'),
    featureId,
    version: 1,
    baseVersion: 0,
    comment: '',
    date,
    dateUpdated: date,
    status: 'draft',
    base: content,
    content,
    rampActions: [],
    reviews: [],
  };
}

export function addFeature(
  org: Organization,
  id: string,
  live: Content,
  date: string,
  first: Partial<Revision>,
): Feature {
  const liveRevision = { ...newRevision(id, live, date), status: 'published', ...first };
  const feature = {
    id,
    dateCreated: date,
    dateUpdated: date,
    live,
    liveRevision,
    revisions: [liveRevision],
    ramps: new Map<string, string>(),
    fixed: {},
  };
  org.features.set(id, feature);
  return feature;
}

export function openDraft({ org, caller, now }: Call, feature: Feature, comment = ''): Revision {
  const live = snapshot(org, feature);
  // The nulls that a rebase leaves in a revision's metadata pass to every later one.
  const content = { ...live, metadata: { ...feature.liveRevision.content.metadata, ...live.metadata } };
  const draft = {
    ...newRevision(feature.id, content, now),
    version: (feature.revisions.at(-1)?.version ?? 0) + 1,
    baseVersion: feature.liveRevision.version,
    comment,
    createdBy: caller.author,
  };
  feature.revisions.push(draft);
  return draft;
}

export function closeDraft({ now }: Call, draft: Revision, status: 'published' | 'discarded'): void {
  Object.assign(draft, { status, dateUpdated: now, autoPublishOnApproval: false, autoPublishEnabledBy: undefined });
}

/** The draft keeps its own number, so the live version goes down when an older draft lands. */
export function land(call: Call, feature: Feature, draft: Revision, changes: Changes): void {
  closeDraft(call, draft, 'published');
  draft.publishedBy = call.caller.author;
  feature.live = applyChanges(feature.live, changes);
  feature.liveRevision = draft;
  feature.dateUpdated = call.now;
  for (const { ruleId } of draft.rampActions) feature.ramps.set(ruleId, feature.ramps.get(ruleId) ?? newId('rs'));
}

/** The keys of the unarchived features that have this one as a prerequisite, of their own or of a rule. */
export function dependentsOf(org: Organization, featureId: string): string[] {
  return [...org.features.values()]
    .filter(({ id, live }) => id !== featureId && !live.archived && prerequisiteIds(live).includes(featureId))
    .map(({ id }) => id);
}

export function prerequisiteIds({ prerequisites, rules }: Pick<Content, 'prerequisites' | 'rules'>): string[] {
  return [...prerequisites, ...rules.flatMap((rule) => rule.prerequisites ?? [])].map(({ id }) => id);
}
