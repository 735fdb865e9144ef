// The drafts that are open anywhere in the organisation. What one names must outlast it, since it may be published.
import { equal } from '../../model/json.ts';
import { say, type Sentence } from '../../model/sentence.ts';
import { type HttpClient, path } from '../http/index.ts';
import { readList } from './api.ts';
import type { FeatureRevision, FeatureRule } from './native.ts';

export function readFeatureDrafts(http: HttpClient): Promise<FeatureRevision[]> {
  const list = { path: path`/api/v2/feature-revisions`, name: 'revisions' };
  const query = { status: 'all-drafts', archived: true };
  return readList<FeatureRevision>(http, { ...list, query }, (each) => `${each.featureId}/${each.version}`);
}

export async function readBaseOf(http: HttpClient, draft: FeatureRevision): Promise<FeatureRevision | undefined> {
  const route = path`/api/v2/features/${draft.featureId}/revisions/${String(draft.baseVersion)}`;
  return (await http.find<{ revision: FeatureRevision }>(route))?.revision;
}

/** A draft holds all of a feature's rules, but publishing it writes only those that differ from its base. */
export function differsFrom(base: FeatureRevision | undefined, rules: readonly FeatureRule[]): boolean {
  return rules.some((rule) => !base?.rules.some((each) => equal(each, rule)));
}

export function draftName(version: number, of: Sentence, author: string | undefined): Sentence {
  return author ? say`draft ${version} of ${of} (by ${author})` : say`draft ${version} of ${of}`;
}

export function featureDraftName({ version, featureId, createdBy }: FeatureRevision): Sentence {
  return draftName(version, say`feature ${featureId}`, createdBy?.email || createdBy?.name);
}
