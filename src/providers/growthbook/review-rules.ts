// Which writes the organisation wants reviewed. This has to be worked out beforehand, because an admin key is not
// stopped: it passes the review without being asked to.
import { type HttpClient, path } from '../http/index.ts';
import { ifPermitted } from './api.ts';

interface ForProjects {
  readonly projects?: readonly string[];
}

interface FeatureReviews extends ForProjects {
  readonly requireReviewOn?: boolean;
  /** Empty for all. */
  readonly environments?: readonly string[];
  readonly featureRequireEnvironmentReview?: boolean;
  readonly featureRequireMetadataReview?: boolean;
}

interface GroupReviews extends ForProjects {
  readonly required?: boolean;
  readonly requireMetadataReview?: boolean;
}

interface Settings {
  readonly requireReviews?: boolean | readonly FeatureReviews[];
  readonly approvalFlows?: { readonly savedGroups?: readonly GroupReviews[] };
}

/** The rules that are switched on for the project. */
export interface ReviewRules {
  readonly features: readonly FeatureReviews[];
  readonly groups: readonly GroupReviews[];
}

/** What a write to a feature changes. */
export interface Reach {
  /** The default value or the prerequisites, which every environment shares. */
  readonly everywhere: boolean;
  readonly metadata: boolean;
  /** The environments whose rules change, or that an archiving empties. */
  readonly served: readonly string[];
  readonly toggled: readonly string[];
}

/** A rule for the project overrides the organisation's, and takes from it what it leaves unset. */
function inForce<T extends ForProjects>(rules: readonly T[], project: string): T[] {
  const general = rules.filter(({ projects }) => !projects?.length);
  const specific = rules.filter(({ projects }) => projects?.includes(project));
  return specific.length > 0 ? specific.map((rule) => ({ ...general[0], ...rule })) : general;
}

export async function readReviewRules(http: HttpClient, project: string): Promise<ReviewRules> {
  // A key that may not read the settings cannot pass a review either, so the write itself will tell.
  const reply = await ifPermitted(http.get<{ settings?: Settings }>(path`/api/v1/settings`));
  const { requireReviews = [], approvalFlows } = reply?.settings ?? {};
  const features = typeof requireReviews === 'boolean' ? [{ requireReviewOn: requireReviews }] : requireReviews;
  return {
    features: inForce<FeatureReviews>(features, project).filter(({ requireReviewOn }) => requireReviewOn),
    groups: inForce(approvalFlows?.savedGroups ?? [], project).filter(({ required }) => required),
  };
}

export function featureNeedsReview(rules: ReviewRules, { everywhere, metadata, served, toggled }: Reach): boolean {
  return rules.features.some(({ environments = [], featureRequireEnvironmentReview, featureRequireMetadataReview }) => {
    const touched = featureRequireEnvironmentReview === false ? served : [...served, ...toggled];
    return (
      everywhere ||
      (metadata && featureRequireMetadataReview !== false) ||
      touched.some((key) => environments.length === 0 || environments.includes(key))
    );
  });
}

export function groupNeedsReview(rules: ReviewRules, changes: 'content' | 'metadata'): boolean {
  return rules.groups.some(({ requireMetadataReview }) => changes === 'content' || requireMetadataReview !== false);
}
