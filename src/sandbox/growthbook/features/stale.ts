import { route, type Call, type Routes } from '../api/route.ts';
import { strict, string } from '../api/schema.ts';
import { isBlank } from '../groups/conditions.ts';
import { environmentsFor } from '../organization/environments.ts';
import { isOpen } from '../reviews.ts';
import { isEnabled, prerequisiteIds, rulesIn } from './state.ts';
import type { Content, Feature, Rule } from './types.ts';

const DAY_MS = 24 * 60 * 60 * 1000;

interface EnvironmentVerdict {
  isStale: boolean;
  reason: string;
  evaluatesTo?: Rule['value'];
}

interface Verdict {
  isStale: boolean;
  staleReason: string | null;
  staleByEnv?: Record<string, EnvironmentVerdict>;
}

function judgeEnvironment(feature: Feature, environment: string, dependents: Content[]): EnvironmentVerdict {
  if (!isEnabled(feature.live, environment)) return { isStale: true, reason: 'toggled-off', evaluatesTo: 'null' };
  const activeRules = (content: Content): Rule[] => rulesIn(content, environment).filter((rule) => rule.enabled);
  const rules = activeRules(feature.live);
  const valued = rules.filter(({ type }) => type === 'force' || type === 'rollout');
  const isTargeted = ({ condition, savedGroups, coverage = 1 }: Rule): boolean =>
    !isBlank(condition) || Boolean(savedGroups?.length) || coverage !== 1;
  if (valued.some(isTargeted)) return { isStale: false, reason: 'has-rules' };
  const evaluatesTo = valued[0]?.value ?? feature.live.defaultValue;
  const required = dependents.flatMap((dependent) => prerequisiteIds({ ...dependent, rules: activeRules(dependent) }));
  if (required.includes(feature.id)) return { isStale: false, reason: 'has-dependents', evaluatesTo };
  return { isStale: true, reason: rules.length > 0 ? 'rules-one-sided' : 'no-rules', evaluatesTo };
}

/** Stale means untouched for two weeks, and serving one value wherever it is on. A feature that is off everywhere is not. */
function createJudge({ org, now }: Call): (feature: Feature) => Verdict {
  const daysSince = (date: string): number => (Date.parse(now) - Date.parse(date)) / DAY_MS;
  const dependentsById = new Map<string, Feature[]>();
  for (const feature of org.features.values()) {
    for (const id of feature.live.archived ? [] : prerequisiteIds(feature.live)) {
      const dependents = dependentsById.get(id) ?? [];
      dependentsById.set(id, dependents);
      dependents.push(feature);
    }
  }

  return function judge(feature, visited = new Set<Feature>()): Verdict {
    if (feature.live.metadata.neverStale) return { isStale: false, staleReason: 'never-stale' };
    visited.add(feature);
    const dependents = (dependentsById.get(feature.id) ?? [])
      .filter((dependent) => visited.has(dependent) || !judge(dependent, visited).isStale)
      .map(({ live }) => live);
    const environments = environmentsFor(org, feature.live.metadata.project);
    const staleByEnv = Object.fromEntries(environments.map((id) => [id, judgeEnvironment(feature, id, dependents)]));
    const inUse = (staleReason: string | null): Verdict => ({ isStale: false, staleReason, staleByEnv });

    const drafts = feature.revisions.filter(isOpen);
    if (daysSince(feature.dateUpdated) <= 14) return inUse('recently-updated');
    if (drafts.some(({ dateUpdated }) => daysSince(dateUpdated) <= 30)) return inUse('active-draft');
    if (dependents.length > 0) return inUse('has-dependents');
    const served = Object.values(staleByEnv).filter(({ reason }) => reason !== 'toggled-off');
    if (served.length === 0 || served.some(({ isStale }) => !isStale)) return inUse(null);
    const reason = served.some((verdict) => verdict.reason === 'no-rules') ? 'no-rules' : 'rules-one-sided';
    return { isStale: true, staleReason: drafts.length > 0 ? 'abandoned-draft' : reason, staleByEnv };
  };
}

export const staleRoutes: Routes = {
  'GET /api/v2/stale-features': route({ query: strict({ ids: string }, {}) }, (call) => {
    const judge = createJudge(call);
    const entries = call.query.ids
      .split(',')
      .flatMap((id) => call.org.features.get(id.trim()) ?? [])
      .filter(({ live }) => !live.archived)
      .map((feature): [string, object] => [
        feature.id,
        { featureId: feature.id, ...judge(feature), neverStale: feature.live.metadata.neverStale ?? false },
      ]);
    return { features: Object.fromEntries(entries) };
  }),
};
