// An experiment's audience, weights and status are not in its rule. They show only in the feature's `definition`, which
// has no rule ids and leaves out what is not served, such as a draft experiment. So the two lists are lined up here.
import { equal, isList, isObject, type JsonObject, own, parseJson } from '../../../model/json.ts';
import type { Feature, FeatureRule } from '../native.ts';
import { readValue } from '../values.ts';
import { appliesTo } from './outline.ts';

/** What SDKs are sent for each rule that is served, by the rule's id. */
export type SentRules = ReadonlyMap<string, JsonObject>;

const MOST_READINGS = 64;

export function isExperiment({ type }: FeatureRule): boolean {
  return type !== 'force' && type !== 'rollout';
}

function couldBeSentAs(rule: FeatureRule, sent: JsonObject, { valueType }: Feature): boolean {
  const serves = (text: string | undefined): boolean =>
    Boolean(rule.sparse ?? rule.config) || equal(readValue(valueType, text), sent.force);
  if (!isExperiment(rule)) {
    const isPartial = rule.type === 'rollout' && (rule.coverage ?? 1) < 1;
    return 'force' in sent && 'coverage' in sent === isPartial && serves(rule.value);
  }
  if (rule.type !== 'experiment-ref') return rule.type !== 'contextual-bandit-ref';
  const arms = (rule.variations ?? []).map(({ value }) => value);
  // An experiment that has stopped is sent as its released variation, and keeps its coverage.
  if (!isList(sent.variations)) return 'coverage' in sent && arms.some(serves);
  const values = arms.map((text) => readValue(valueType, text));
  const isArm = (value: JsonObject[string]): boolean => value === null || values.some((each) => equal(each, value));
  return Boolean(rule.sparse) || sent.variations.every(isArm);
}

function mayBeLeftOut({ type, coverage, scheduleRules }: FeatureRule): boolean {
  return type.endsWith('-ref') || coverage === 0 || Boolean(scheduleRules?.length);
}

/**
 * Every way in which the definition can have come from the feature's rules. There are several if it does not show which
 * of two experiments is running. There are none if the feature is off, since it then has no definition.
 */
export function readingsOf(feature: Feature, environment: string): SentRules[] {
  const rules = feature.rules.filter((rule) => rule.enabled && appliesTo(rule, environment));
  if (!rules.some(isExperiment)) return [new Map()];
  const definition = parseJson(own(feature.environments, environment)?.definition ?? '');
  if (!isObject(definition)) return [];
  const listed = isList(definition.rules) ? definition.rules.filter(isObject) : [];
  // The others are the feature's prerequisites.
  const sent = listed.filter((each) => 'force' in each || 'variations' in each);

  // Each partial reading has accounted for as many of the sent rules as it has entries.
  let readings: SentRules[] = [new Map()];
  for (const [index, rule] of rules.entries()) {
    readings = readings
      .flatMap((reading) => {
        const next = sent[reading.size];
        const taken = next && couldBeSentAs(rule, next, feature) ? [new Map(reading).set(rule.id, next)] : [];
        return mayBeLeftOut(rule) ? [reading, ...taken] : taken;
      })
      .filter(({ size }) => sent.length - size < rules.length - index);
    if (readings.length > MOST_READINGS) return [];
  }
  return readings.filter(({ size }) => size === sent.length);
}
