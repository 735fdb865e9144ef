// GrowthBook's hash cannot be replaced. So a rule's coverage is a getter, which the SDK reads once the rule's condition
// holds: it takes everyone or nobody where the caller has chosen a bucket, and is the real one otherwise.
import { type FeatureResult, type FeatureRule, GrowthBookClient } from '@growthbook/growthbook';
import { canonical, isList, isObject, type Json, type JsonObject, mapValues, own } from '../../model/json.ts';
import { plain, say, type Sentence } from '../../model/sentence.ts';
import { valueText } from '../../kinds/targeting/sentences.ts';
import { Refusal } from '../errors.ts';
import { NOBODY } from './conditions/compile.ts';
import { templateIn } from './constants.ts';
import { offlineFile } from './offline-file.ts';
import { rawConditionsIn, sdkAttributes, type SdkPayload, sdkPayload, UNDECIDED, type Undecided } from './payload.ts';
import type { GroupDirectory } from './segments/directory.ts';
import { openQuestionsIn, suppose } from './suppositions.ts';
import type { BucketChooser } from '../../evaluate/buckets.ts';
import { compiled } from '../../evaluate/patterns.ts';
import { isArchived } from '../../evaluate/state.ts';
import { type Answer, type Sdk, type SdkClient, type SdkInput, unknown } from '../../evaluate/sdk.ts';

type PayloadRule = FeatureRule<Json> & { readonly undecided?: Undecided };

/** The question that the SDK is answering. */
interface Question {
  attributes: JsonObject;
  chooser: BucketChooser;
  whyUnknown?: Sentence;
}

function load(input: SdkInput): SdkClient {
  const directory = input.catalogue?.native as GroupDirectory | undefined;
  const client = clientFor(input, directory);
  const isOrganisationKnown = directory !== undefined || Boolean(input.live?.length);
  if (isOrganisationKnown || !client.payload) return client;

  const rules = Object.values(client.payload.features).flatMap((feature) => feature.rules as JsonObject[]);
  const questions = openQuestionsIn([
    ...rules.map(({ condition }) => condition).filter(isObject),
    ...rawConditionsIn(input.resources, input.environment),
  ]);
  return {
    patterns: client.patterns,
    run(subject, context, chooser) {
      const supposed = suppose(questions, sdkAttributes(context), input.environment, chooser);
      return (supposed ? clientFor(input, supposed.directory, supposed.lists) : client).run(subject, context, chooser);
    },
  };
}

function clientFor(
  input: SdkInput,
  directory: GroupDirectory | undefined,
  lists: SdkPayload['savedGroups'] = {},
): SdkClient & { readonly payload?: SdkPayload } {
  let payload: SdkPayload;
  try {
    payload = sdkPayload(input.resources, input.live ?? [], input.environment, input.now, directory);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const answer = unknown(say`the files do not say what GrowthBook would be sent`);
    return { patterns: [], run: () => Promise.resolve(answer) };
  }
  const question: Question = { attributes: {}, chooser: () => undefined };
  const features = mapValues(payload.features, ({ defaultValue, rules }, key) => ({
    defaultValue,
    rules: (rules as unknown as PayloadRule[]).flatMap((rule) => withChosenBuckets(rule, key, input, question)),
  }));
  const savedGroups = mapValues({ ...payload.savedGroups, ...lists }, (values) => [...values]);
  const client = new GrowthBookClient().initSync({ payload: { features, savedGroups } });
  return {
    payload,
    patterns: patternsIn(payload.features),
    run({ key }, context, chooser) {
      Object.assign(question, {
        attributes: sdkAttributes(context, payload.vocabulary),
        chooser,
        whyUnknown: undefined,
      });
      const exists = input.resources.some((each) => each.kind === 'flag' && each.key === key && !isArchived(each));
      const answer = Object.hasOwn(features, key)
        ? answerOf(quietly(() => client.evalFeature<Json>(key, { attributes: question.attributes })))
        : { reason: { kind: exists ? 'off' : 'absent' } as const };
      return Promise.resolve(question.whyUnknown ? unknown(question.whyUnknown) : answer);
    },
  };
}

/**
 * The SDK complains on the console about an unknown operator or unsound weights, and has no setting against it. It
 * evaluates synchronously, so nothing else can print meanwhile.
 */
function quietly<T>(evaluate: () => T): T {
  const { error } = console;
  console.error = () => undefined;
  try {
    return evaluate();
  } finally {
    console.error = error;
  }
}

function withChosenBuckets(rule: PayloadRule, key: string, input: SdkInput, question: Question): FeatureRule<Json>[] {
  const { id, condition, parentConditions, coverage = 1, hashAttribute = 'id', variations, filters } = rule;
  const unread = parentConditions?.find((parent) => !input.resources.some((each) => each.key === parent.id));
  const whyUnknown = rule.undecided
    ? say`flag ${key} ${plain(UNDECIDED[rule.undecided])}`
    : unread && !unread.gate && say`a rule of flag ${key} depends on flag ${unread.id}, which was not read`;
  if (whyUnknown) {
    const unknownRule = {
      condition,
      get force() {
        question.whyUnknown = whyUnknown;
        return null;
      },
    };
    return [unknownRule];
  }
  if (coverage === 1 && !variations) return [rule];
  // The SDK passes over such an experiment, or throws if it has no `meta` either.
  if (variations && variations.length < 2) return [];

  const ranges = rangesOf(rule);
  const unknownSeed = input.live ? undefined : say`the files do not hold the seed of flag ${key}`;
  const bucket = (): number | undefined => {
    const value = own(question.attributes, hashAttribute);
    if (!value || (typeof value !== 'string' && typeof value !== 'number')) return undefined;
    return question.chooser({
      id: canonical([rule.seed ?? rule.key ?? key, rule.hashVersion ?? 1, String(value)]),
      value: String(value),
      boundaries: ranges.flatMap(({ from, to }) => [from, to]),
      unknown: unknownSeed,
    });
  };
  const parts = ranges.map(({ from, to, force }) => ({
    ...(variations ? { id, condition, parentConditions, hashAttribute, filters } : rule),
    force,
    get coverage() {
      const at = bucket();
      if (at === undefined) return variations ? 0 : coverage;
      return at >= from && at < to ? 1 : 0;
    },
  }));
  const experiment = {
    ...rule,
    get condition() {
      return bucket() === undefined ? condition : (NOBODY as typeof condition);
    },
  };
  return variations ? [...parts, experiment] : parts;
}

/** Which positions a rollout or an experiment gives each value. */
function rangesOf({ force = null, coverage = 1, variations, weights }: FeatureRule<Json>): ValueRange[] {
  if (!variations) return [{ from: 0, to: coverage, force }];
  // The SDK splits evenly if the weights do not fit the variations, or are far from a whole.
  const total = weights?.reduce((sum, weight) => sum + weight, 0) ?? 0;
  const sound = weights?.length === variations.length && total >= 0.99 && total <= 1.01 ? weights : undefined;
  let reached = 0;
  return variations.map((value, index) => {
    const [from, weight] = [reached, sound?.[index] ?? 1 / variations.length];
    reached += weight;
    return { from, to: from + weight * coverage, force: value };
  });
}

interface ValueRange {
  readonly from: number;
  readonly to: number;
  readonly force: Json;
}

function answerOf({ value, source, ruleId }: FeatureResult<Json>): Answer {
  if (source === 'prerequisite') return { reason: { kind: 'prerequisite' } };
  if (source === 'cyclicPrerequisite') return { reason: { kind: 'error', why: say`its prerequisites form a circle` } };
  const [part, index] = ruleId.split('/');
  const [variation, template] = [canonical(value), templateIn(value)];
  const unresolved =
    template === undefined ? undefined : say`GrowthBook fills in ${template} before it serves ${valueText(value)}`;
  if (part === 'rules') return { variation, unresolved, reason: { kind: 'rule', index: Number(index) } };
  return { variation, unresolved, reason: { kind: part === 'targets' ? 'target' : 'fallthrough' } };
}

function patternsIn(value: Json | undefined): RegExp[] {
  if (isList(value)) return value.flatMap(patternsIn);
  if (!isObject(value)) return [];
  return [...compiled([value.$regex]), ...compiled([value.$regexi], 'i'), ...Object.values(value).flatMap(patternsIn)];
}

export const sdk: Sdk = { servesOffVariation: false, hidesMembers: () => false, load, offlineFile };
