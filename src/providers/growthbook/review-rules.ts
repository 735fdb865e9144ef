// Which writes the organisation wants reviewed. This has to be worked out beforehand, because an admin key is not
// stopped: it passes the review without being asked to.
import { without } from '../../model/json.ts';
import { type HttpClient, path, type Request } from '../http/index.ts';
import { ifPermitted } from './api.ts';
import type { Project } from './project.ts';

const SETTINGS = path`/api/v1/settings`;

type ForProjects = {
  readonly projects?: readonly string[];
};

type FeatureReviews = ForProjects & {
  readonly requireReviewOn?: boolean;
  /** Empty for all. */
  readonly environments?: readonly string[];
  readonly featureRequireEnvironmentReview?: boolean;
  readonly featureRequireMetadataReview?: boolean;
};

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

function featureRulesIn({ requireReviews = [] }: Settings = {}): readonly FeatureReviews[] {
  return typeof requireReviews === 'boolean' ? [{ requireReviewOn: requireReviews }] : requireReviews;
}

export async function readReviewRules(http: HttpClient, project: string): Promise<ReviewRules> {
  // A key that may not read the settings cannot pass a review either, so the write itself will tell.
  const reply = await ifPermitted(http.get<{ settings?: Settings }>(SETTINGS));
  const [features, { approvalFlows } = {}] = [featureRulesIn(reply?.settings), reply?.settings];
  return {
    features: inForce(features, project).filter(({ requireReviewOn }) => requireReviewOn),
    groups: inForce(approvalFlows?.savedGroups ?? [], project).filter(({ required }) => required),
  };
}

/** Whether a change to what a feature serves in an environment needs a review. */
export function isReviewed(rules: ReviewRules, environment: string): boolean {
  return featureNeedsReview(rules, { everywhere: false, metadata: false, served: [environment], toggled: [] });
}

/**
 * The request that switches the review of one environment. It replaces the organisation's whole list, so that is read
 * afresh. The project gets a rule of its own, and every other project keeps the one that it has.
 */
export async function reviewRequests(
  http: HttpClient,
  { id, environments }: Project,
  environment: string,
  isRequired: boolean,
): Promise<Request[]> {
  const all = featureRulesIn((await http.get<{ settings?: Settings }>(SETTINGS)).settings);
  const [current] = inForce(all, id);
  const rules = { features: inForce(all, id).filter(({ requireReviewOn }) => requireReviewOn), groups: [] };
  if (isReviewed(rules, environment) === isRequired) return [];
  const others = without(environments, [environment]).filter((key) => isReviewed(rules, key));
  const reviewed = isRequired ? [...others, environment] : others;
  const own = { ...current, projects: [id], requireReviewOn: reviewed.length > 0, environments: reviewed };
  const kept = all.flatMap((rule) => {
    const projects = without(rule.projects ?? [], [id]);
    return !rule.projects?.includes(id) ? rule : projects.length > 0 ? { ...rule, projects } : [];
  });
  // The project's rule goes first, for a server that takes the first rule that fits.
  const requireReviews = [own, ...kept];
  return [{ method: 'PUT', path: path`${SETTINGS}/approvals`, body: { requireReviews } }];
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
