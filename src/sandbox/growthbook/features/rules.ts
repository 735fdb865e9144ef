// Rule lists as create and direct update take them: barely checked, and with some accepted fields thrown away.
import { found } from '../api/errors.ts';
import type { Infer } from '../api/schema.ts';
import { defined } from '../json.ts';
import { assertProjectsExist, isOlderThan, newId, type Organization } from '../organization/state.ts';
import type { ruleList, savedGroupTargeting } from './rule-schemas.ts';
import type { GroupTargeting, Rule, ValueType } from './types.ts';
import { checkRuleValues } from './values.ts';

type RuleInput = Infer<typeof ruleList>[number];

/** Neither given means all, and with both "all" wins. Undefined stands for all. */
export function scopeList(all: boolean | undefined, listed: string[] | null | undefined): string[] | undefined {
  return (all ?? !listed) ? undefined : (listed ?? []);
}

export const storedTargeting = (read: Infer<typeof savedGroupTargeting>): GroupTargeting[] =>
  read.map(({ matchType, savedGroups }) => ({ match: matchType, ids: savedGroups }));

export function readRules(org: Organization, valueType: ValueType, inputs: RuleInput[], stored: Rule[]): Rule[] {
  const rules = inputs.map((input) => withHashing(org, readRule(org, input), stored));
  for (const rule of rules) {
    assertProjectsExist(org, rule.projects);
    checkRuleValues(valueType, rule);
  }
  return withUniqueIds(rules);
}

function readRule(org: Organization, input: RuleInput): Rule {
  // `scheduleRules` and `prerequisites` are accepted, and then lost.
  const {
    id,
    description = '',
    enabled = true,
    condition = '',
    savedGroups,
    savedGroupTargeting,
    scheduleRules,
    prerequisites,
    allEnvironments,
    environments,
    allProjects,
    projects,
    ...outcome
  } = input;
  const environmentScope = scopeList(allEnvironments, environments);
  const projectScope = scopeList(allProjects, projects);
  return defined({
    id: id || newId('fr'),
    description,
    enabled,
    condition,
    savedGroups:
      (isOlderThan(org, '5.0.1') ? undefined : savedGroups) ??
      (savedGroupTargeting && storedTargeting(savedGroupTargeting)),
    allEnvironments: !environmentScope,
    environments: environmentScope,
    allProjects: !projectScope,
    projects: projectScope,
    ...outcome,
  });
}

/** A rollout without a seed takes that of the stored rule with its id, or else the id itself. */
function withHashing(org: Organization, rule: Rule, stored: Rule[]): Rule {
  if (rule.type === 'safe-rollout') {
    const { trackingKey, seed, status } = found(
      stored.find(({ safeRolloutId }) => safeRolloutId === rule.safeRolloutId),
      `safeRolloutId "${rule.safeRolloutId}" does not match any existing safe-rollout rule on this feature.`,
    );
    return defined({ trackingKey, seed, status, ...rule });
  }
  if (rule.type !== 'rollout') return rule;
  if (isOlderThan(org, '5.0.1')) return defined({ ...rule, seed: rule.id, hashVersion: undefined });
  const before = stored.find(({ id, type }) => id === rule.id && type === 'rollout');
  return defined({
    ...rule,
    seed: rule.seed || before?.seed || rule.id,
    hashVersion: rule.hashVersion ?? before?.hashVersion,
  });
}

function withUniqueIds(rules: Rule[]): Rule[] {
  const taken = new Set<string>();
  return rules.map((rule) => {
    const scope = rule.allEnvironments ? 'all' : rule.environments?.length === 1 ? rule.environments[0] : 'dup';
    let id = rule.id;
    for (let copy = 2; taken.has(id); copy += 1) id = `${rule.id.split('__')[0]}__${scope}__${copy}`;
    taken.add(id);
    return { ...rule, id };
  });
}

/** Every write of a revision does this. Creating a feature does not. */
export function withoutUnknownEnvironments(org: Organization, rules: Rule[]): Rule[] {
  return rules.map((rule) =>
    rule.environments ? { ...rule, environments: rule.environments.filter((id) => org.environments.has(id)) } : rule,
  );
}
