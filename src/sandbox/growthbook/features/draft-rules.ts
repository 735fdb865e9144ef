// A draft's rules change one request at a time. These routes check targeting, and they choose a new rule's id.
import { randomUUID } from 'node:crypto';
import { ApiError, found, notImplemented } from '../api/errors.ts';
import type { Call, Routes } from '../api/route.ts';
import { strict, strings, unsupported, type Infer } from '../api/schema.ts';
import { assertValidCondition } from '../groups/conditions.ts';
import { defined } from '../json.ts';
import { assertRegisteredAttributes } from '../organization/attributes.ts';
import type { Organization } from '../organization/state.ts';
import { DRAFT, editFields, editRoute, overrides } from './draft-edits.ts';
import { addedRule, type newRule, rulePatch, schedule } from './rule-schemas.ts';
import { scopeList } from './rules.ts';
import type { RampAction, Revision, Rule } from './types.ts';
import { checkRuleValues } from './values.ts';

const besideRule = { ...editFields, ...overrides, schedule, rampSchedule: unsupported };

type Patch = Infer<typeof rulePatch>;

const VALUE_ONLY = ['value', 'coverage'] as const;
const EXPERIMENT_ONLY = ['experimentId', 'variations'] as const;
const SAFE_ROLLOUT_ONLY = ['controlValue', 'variationValue'] as const;

/** The rule types that can be patched, each with the fields that it refuses. */
const FOREIGN_FIELDS: Partial<Record<Rule['type'], (keyof Patch)[]>> = {
  force: [...EXPERIMENT_ONLY, ...SAFE_ROLLOUT_ONLY],
  rollout: [...EXPERIMENT_ONLY, ...SAFE_ROLLOUT_ONLY],
  'experiment-ref': [...VALUE_ONLY, ...SAFE_ROLLOUT_ONLY],
  'safe-rollout': [...VALUE_ONLY, ...EXPERIMENT_ONLY],
};

function checkTargeting(org: Organization, { condition, savedGroups = [], prerequisites = [] }: Patch): void {
  // The real server checks against no groups at all, so any `$savedGroups` is refused here.
  assertValidCondition(condition, new Map(), 'Invalid rule condition: ');
  for (const [, operator, id = ''] of condition?.matchAll(/"(\$(?:in|notIn)Group)"\s*:\s*"([^"]*)"/g) ?? []) {
    found(org.groups.get(id), `Invalid rule condition: saved group "${id}" referenced in ${operator} not found`);
  }
  for (const id of savedGroups.flatMap(({ ids }) => ids))
    found(org.groups.get(id), `Saved group "${id}" not found`, 404);
  for (const { id, condition } of prerequisites) {
    assertValidCondition(condition, new Map(), `Invalid condition on prerequisite "${id}": `);
    found(org.features.get(id), `Prerequisite feature "${id}" not found`, 404);
  }
}

function scopeOf(
  all: boolean | undefined,
  listed: Rule['environments'],
): Pick<Rule, 'allEnvironments' | 'environments'> {
  const environments = scopeList(all, listed) ?? null;
  return { allEnvironments: !environments, environments };
}

function asRollout(rule: Rule): Rule {
  if (!rule.hashAttribute) throw new ApiError('hashAttribute is required for rollout rules (coverage < 100%)');
  return { ...rule, type: 'rollout', seed: rule.seed || rule.id };
}

/** What is omitted is stored as null, which a direct update will not take back. */
function buildRule(id: string, input: Infer<typeof newRule>): Rule {
  const { type, coverage = 1, hashAttribute, seed, hashVersion = 2, allEnvironments, environments, ...fields } = input;
  const rule = defined<Rule>({
    id,
    description: '',
    enabled: true,
    condition: null,
    savedGroups: null,
    prerequisites: null,
    scheduleRules: null,
    scheduleType: null,
    type: 'force',
    ...fields,
    ...scopeOf(allEnvironments, environments),
  });
  const isRollout = type ? type === 'rollout' : coverage < 1;
  return isRollout ? asRollout({ ...rule, coverage, hashAttribute, seed, hashVersion }) : rule;
}

/** `type` cannot be sent changed, yet coverage decides it: under 1 makes a rollout, and 1 a force rule. */
function patchRule(rule: Rule, patch: Patch): Rule {
  const { type = rule.type, allEnvironments, environments, ...fields } = patch;
  if (type !== rule.type) {
    throw new ApiError(
      `Rule type cannot be changed (existing: "${rule.type}", provided: "${type}"). Delete this rule and add a new one to change its type.`,
    );
  }
  const foreign = found(FOREIGN_FIELDS[type], `Unknown rule type: ${type}`).filter((field) => field in patch);
  if (foreign.length > 0) throw new ApiError(`${foreign.join(' and ')} cannot be set on a ${type} rule`);

  const rescoped = allEnvironments !== undefined || environments !== undefined;
  const patched = {
    ...rule,
    ...defined(fields),
    ...(rescoped && scopeOf(allEnvironments, environments ?? rule.environments)),
  };
  if (type === 'safe-rollout') assertStartedRolloutKept(rule, patched);
  if (type !== 'force' && type !== 'rollout') return patched;
  return (patched.coverage ?? 1) < 1 ? asRollout(patched) : { ...patched, type: 'force' };
}

function assertStartedRolloutKept(before: Rule, after: Rule): void {
  const moved = ([...SAFE_ROLLOUT_ONLY, 'hashAttribute', 'seed'] as const).filter(
    (field) => before[field] !== after[field],
  );
  if (moved.length > 0)
    throw new ApiError(`Cannot update the following fields after a Safe Rollout has started: ${moved.join(', ')}`);
}

/** A force or rollout rule is scheduled by a ramp, and waits for it disabled. Other rules carry their own dates. */
function withSchedule(
  draft: Revision,
  rule: Rule,
  { startDate = null, endDate = null }: Infer<typeof schedule> = {},
): Rule {
  if (!startDate && !endDate) return rule;
  if (rule.type !== 'force' && rule.type !== 'rollout') {
    return {
      ...rule,
      scheduleType: 'schedule',
      scheduleRules: [
        { enabled: true, timestamp: startDate },
        { enabled: false, timestamp: endDate },
      ],
    };
  }
  const ramp: RampAction = { mode: 'create', name: 'Rule schedule', ruleId: rule.id, steps: [] };
  dropRamp(draft, rule.id);
  draft.rampActions.push({ ...ramp, startDate: startDate ?? undefined, cutoffDate: endDate ?? undefined });
  return { ...rule, enabled: rule.enabled && !startDate };
}

function dropRamp(draft: Revision, id: string): void {
  draft.rampActions = draft.rampActions.filter(({ ruleId }) => ruleId !== id);
}

const ruleOf = ({ params }: Call, { content }: Revision): Rule =>
  found(
    content.rules.find(({ id }) => id === params.ruleId),
    `Rule "${params.ruleId}" not found`,
    404,
  );

function reordered(rules: Rule[], ruleIds: string[]): Rule[] {
  const byId = new Map(rules.map((rule) => [rule.id, rule]));
  const advice = 'ruleIds must contain exactly the existing rule IDs.';
  const unknown = ruleIds.filter((id) => !byId.has(id));
  const repeated = ruleIds.filter((id, index) => ruleIds.indexOf(id) !== index);
  const missing = [...byId.keys()].filter((id) => !ruleIds.includes(id));
  if (unknown.length > 0) throw new ApiError(`Unknown rule ID(s): ${unknown.join(', ')}. ${advice}`, 404);
  if (repeated.length > 0) throw new ApiError(`Duplicate rule ID(s): ${repeated.join(', ')}.`);
  if (missing.length > 0) throw new ApiError(`Missing rule ID(s): ${missing.join(', ')}. ${advice}`);
  return ruleIds.flatMap((id) => byId.get(id) ?? []);
}

export const draftRuleRoutes: Routes = {
  [`POST ${DRAFT}/rules`]: editRoute(strict({ rule: addedRule }, besideRule), ({ org, body }, draft) => {
    if (!('value' in body.rule)) throw notImplemented(`adding a rule of type ${body.rule.type}`);
    const rule = buildRule(randomUUID(), body.rule);
    checkRuleValues(draft.content.metadata.valueType, rule);
    checkTargeting(org, body.rule);
    assertRegisteredAttributes(org, 'rule', rule, [draft.content.metadata.project]);
    return { rules: [...draft.content.rules, withSchedule(draft, rule, body.schedule)] };
  }),

  [`POST ${DRAFT}/rules/reorder`]: editRoute(strict({ ruleIds: strings }, editFields), ({ body }, { content }) => ({
    rules: reordered(content.rules, body.ruleIds),
  })),

  [`PUT ${DRAFT}/rules/:ruleId`]: editRoute(strict({ rule: rulePatch }, besideRule), (call, draft) => {
    const before = ruleOf(call, draft);
    const after = patchRule(before, call.body.rule);
    checkRuleValues(draft.content.metadata.valueType, after);
    checkTargeting(call.org, call.body.rule);
    assertRegisteredAttributes(call.org, 'rule', call.body.rule, [draft.content.metadata.project]);
    return {
      rules: draft.content.rules.map((rule) =>
        rule === before ? withSchedule(draft, after, call.body.schedule) : rule,
      ),
    };
  }),

  [`DELETE ${DRAFT}/rules/:ruleId`]: editRoute(strict({}, editFields), (call, draft) => {
    const removed = ruleOf(call, draft);
    dropRamp(draft, removed.id);
    return { rules: draft.content.rules.filter((rule) => rule !== removed) };
  }),
};
