import { randomUUID } from 'node:crypto';
import { invalid } from '../http/errors.ts';
import { between, boolean, fields, listOf, mapOf, text, type Fields } from '../http/input.ts';
import type { Instructions } from '../http/semantic-patch.ts';
import type { Project } from '../state/account.ts';
import { FULL_WEIGHT, USER } from '../state/resources.ts';
import type { Flag, FlagRule, Prerequisite, Serve, Target, Targeting } from '../state/resources.ts';
import { mergeLists, readKeyList, withKeys, withoutKeys } from '../targeting/key-lists.ts';
import { findRule, readNewRule, ruleOf } from '../targeting/rules.ts';
import { variationIndex, variationOf } from './variations.ts';

interface TargetingCopy {
  project: Project;
  flag: Flag;
  targeting: Targeting;
}

function readServe(flag: Flag, input: Fields): Serve {
  const weights = input.maybe('rolloutWeights', mapOf(between(0, FULL_WEIGHT)));
  if (input.has('variationId') === Boolean(weights)) invalid('Give either variationId or rolloutWeights');
  if (!weights) return { variation: variationOf(flag, input), rollout: undefined };
  // A JSON object has no order, so the buckets take that of the variations.
  const variations = [...weights]
    .map(([id, weight]) => ({ variation: variationIndex(flag, id), weight }))
    .sort((a, b) => a.variation - b.variation);
  const contextKind = input.maybe('rolloutContextKind', text) || USER;
  return { variation: undefined, rollout: { variations, contextKind, bucketBy: input.maybe('rolloutBucketBy', text) } };
}

function readRule(flag: Flag, input: Fields): FlagRule {
  const trackEvents = input.maybe('trackEvents', boolean) ?? false;
  return { ...readNewRule(input), ...readServe(flag, input), ref: randomUUID(), trackEvents };
}

function readTarget(flag: Flag, input: Fields): Target {
  return { ...readKeyList(input), variation: variationOf(flag, input) };
}

function readUserTarget(flag: Flag, input: Fields): Target {
  return { ...readTarget(flag, input), contextKind: USER };
}

export function readPrerequisite(project: Project, input: Fields): Prerequisite {
  const key = input.get('key', text);
  const required = project.flags.get(key) ?? invalid(`Unknown prerequisite flag ${key}`);
  return { key, variation: variationOf(required, input) };
}

export const targetingInstructions: Instructions<TargetingCopy> = {
  turnFlagOn({ targeting }) {
    targeting.on = true;
  },
  turnFlagOff({ targeting }) {
    targeting.on = false;
  },

  addRule({ flag, targeting: { rules } }, input) {
    const beforeId = input.maybe('beforeRuleId', text);
    rules.splice(beforeId ? rules.indexOf(findRule(rules, beforeId)) : rules.length, 0, readRule(flag, input));
  },
  replaceRules({ flag, targeting }, input) {
    targeting.rules = input.get('rules', listOf(fields)).map((rule) => readRule(flag, rule));
  },
  updateRuleVariationOrRollout({ flag, targeting }, input) {
    Object.assign(ruleOf(targeting, input), readServe(flag, input));
  },
  updateRuleTrackEvents({ targeting }, input) {
    ruleOf(targeting, input).trackEvents = input.get('trackEvents', boolean);
  },

  addTargets({ flag, targeting }, input) {
    targeting.targets = withKeys(targeting.targets, readTarget(flag, input));
  },
  removeTargets({ flag, targeting }, input) {
    targeting.targets = withoutKeys(targeting.targets, readTarget(flag, input));
  },
  replaceTargets({ flag, targeting }, input) {
    targeting.targets = mergeLists(input.get('targets', listOf(fields)).map((target) => readTarget(flag, target)));
  },
  clearTargets({ flag, targeting }, input) {
    const cleared = variationOf(flag, input);
    targeting.targets = targeting.targets.filter(({ variation }) => variation !== cleared);
  },

  addUserTargets({ flag, targeting }, input) {
    targeting.targets = withKeys(targeting.targets, readUserTarget(flag, input));
  },
  removeUserTargets({ flag, targeting }, input) {
    targeting.targets = withoutKeys(targeting.targets, readUserTarget(flag, input));
  },
  replaceUserTargets({ flag, targeting }, input) {
    const users = input.get('targets', listOf(fields)).map((target) => readUserTarget(flag, target));
    const covered = new Set(users.map(({ variation }) => variation));
    if (covered.size < flag.variations.length) invalid('targets needs an entry for every variation');
    targeting.targets = mergeLists([...targeting.targets.filter(({ contextKind }) => contextKind !== USER), ...users]);
  },
  clearUserTargets({ flag, targeting }, input) {
    const cleared = variationOf(flag, input);
    targeting.targets = targeting.targets.filter(
      ({ variation, contextKind }) => variation !== cleared || contextKind !== USER,
    );
  },

  updateFallthroughVariationOrRollout({ flag, targeting }, input) {
    targeting.fallthrough = readServe(flag, input);
  },
  updateOffVariation({ flag, targeting }, input) {
    targeting.offVariation = variationOf(flag, input);
  },
  updateTrackEvents({ targeting }, input) {
    targeting.trackEvents = input.get('trackEvents', boolean);
  },
  updateTrackEventsFallthrough({ targeting }, input) {
    targeting.trackEventsFallthrough = input.get('trackEvents', boolean);
  },

  addPrerequisite({ project, targeting: { prerequisites } }, input) {
    const added = readPrerequisite(project, input);
    const alreadyHolds = prerequisites.some(({ key, variation }) => key === added.key && variation === added.variation);
    if (!alreadyHolds) prerequisites.push(added);
  },
  updatePrerequisite({ project, targeting }, input) {
    const { key, variation } = readPrerequisite(project, input);
    const current =
      targeting.prerequisites.find((entry) => entry.key === key) ?? invalid(`${key} is not a prerequisite`);
    current.variation = variation;
  },
  removePrerequisite({ targeting }, input) {
    const removed = input.get('key', text);
    targeting.prerequisites = targeting.prerequisites.filter(({ key }) => key !== removed);
  },
  replacePrerequisites({ project, targeting }, input) {
    targeting.prerequisites = input
      .get('prerequisites', listOf(fields))
      .map((entry) => readPrerequisite(project, entry));
  },
};
