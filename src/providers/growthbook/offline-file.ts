// The payload that GrowthBook's SDKs take in the place of a request.
import type { OfflineFile, SdkInput } from '../../evaluate/sdk.ts';
import { closureOf, dependenciesOf, findIn, isSegment } from '../../evaluate/state.ts';
import { type Address, addressOf, byAddress } from '../../model/address.ts';
import { isList, isObject, type Json, type JsonObject, mapValues, own } from '../../model/json.ts';
import type { Resource } from '../../model/resource.ts';
import { plain, say, type Sentence } from '../../model/sentence.ts';
import { Refusal } from '../errors.ts';
import { groupIdsIn } from './conditions/inspect.ts';
import { operandsIn } from './conditions/text.ts';
import { converted } from './conditions/vocabulary.ts';
import { templateIn } from './constants.ts';
import { rawConditionsIn, type SdkPayload, sdkPayload, UNDECIDED, type Undecided } from './payload.ts';
import type { GroupDirectory } from './segments/directory.ts';

type Lists = SdkPayload['savedGroups'];

export function offlineFile(input: SdkInput): OfflineFile {
  const [unknown, inexact] = [new Map<Address, Sentence>(), new Map<Address, Sentence>()];
  for (const resource of input.live ? [] : input.resources) {
    const [group] = rawConditionsIn([resource], input.environment).flatMap(groupIdsIn);
    if (group !== undefined)
      unknown.set(addressOf(resource), say`the files do not say who is in the saved group ${group}`);
  }
  const flags = input.resources.filter((each) => !isSegment(each));
  const keys = new Set(flags.map(({ key }) => key));
  const features: [string, JsonObject][] = [];
  for (const payload of payloadsOf(flags, input, unknown)) {
    for (const [key, feature] of Object.entries(payload.features)) {
      const [address, rules] = [addressOf({ kind: 'flag', key }), feature.rules as JsonObject[]];
      const [gap, doubt] = [whyUnknown(feature, rules, keys), input.live ? undefined : whyInexact(rules)];
      if (gap) unknown.set(address, gap);
      if (doubt) inexact.set(address, doubt);
      features.push([key, { ...feature, rules: rules.map((rule) => withListsInline(rule, payload.savedGroups)) }]);
    }
  }
  return { data: { features: Object.fromEntries(features) }, unknown, inexact };
}

/** One payload, unless GrowthBook would refuse something. Then each flag gets its own, and the refused go to `unknown`. */
function payloadsOf(flags: readonly Resource[], input: SdkInput, unknown: Map<Address, Sentence>): SdkPayload[] {
  const { resources, live = [], environment, now, catalogue } = input;
  const payloadOf = (part: readonly Resource[]): SdkPayload | undefined => {
    try {
      return sdkPayload(part, live, environment, now, catalogue?.native as GroupDirectory | undefined);
    } catch (error) {
      if (error instanceof Refusal) return undefined;
      throw error;
    }
  };
  const whole = payloadOf(resources);
  if (whole) return [whole];

  const segments = byAddress(resources.filter(isSegment));
  return flags.flatMap((flag) => {
    const find = (unit: Address): Resource | undefined => findIn(segments, unit);
    const used = closureOf(dependenciesOf(flag, environment, [{ find }]), { find }).flatMap((unit) => find(unit) ?? []);
    const payload = payloadOf([flag, ...used]);
    if (!payload) unknown.set(addressOf(flag), say`the files do not say what GrowthBook would be sent`);
    return payload ?? [];
  });
}

/** `exported` holds the keys of the flags in the file. */
function whyUnknown(
  feature: JsonObject,
  rules: readonly JsonObject[],
  exported: ReadonlySet<string>,
): Sentence | undefined {
  const undecided = rules.find((rule) => rule.undecided)?.undecided as Undecided | undefined;
  if (undecided) return say`it ${plain(UNDECIDED[undecided])}`;
  const parents = rules.flatMap(({ parentConditions = [] }) => parentConditions as { id: string; gate?: boolean }[]);
  const absent = parents.find(({ id, gate }) => !gate && !exported.has(id));
  if (absent) return say`one of its rules depends on flag ${absent.id}, which is not in the export`;
  const template = templateIn([feature.defaultValue ?? null, ...rules.map(({ force = null }) => force)]);
  return template === undefined ? undefined : say`GrowthBook fills in ${template} before it serves its value`;
}

/** What the files alone cannot settle, though they give the usual answer. */
function whyInexact(rules: readonly JsonObject[]): Sentence | undefined {
  const couldBeNumber = (value: Json): boolean => typeof value === 'string' && converted(value, 'number') !== value;
  const doubtful = rules
    .flatMap(({ condition }) => operandsIn(condition))
    .find(({ operator, value }) => operator === '$in' && couldBeNumber(value));
  if (doubtful) return say`the files do not say whether the attribute ${doubtful.attribute} is registered as a number`;
  return rules.some(({ coverage }) => coverage !== undefined)
    ? say`the files hold no seeds, and a rollout that was made in the UI may have its own`
    : undefined;
}

/** As GrowthBook itself does by default. Older SDKs know no `$inGroup`, and the organisation's other lists stay out of the file. */
function withListsInline(rule: JsonObject, lists: Lists): JsonObject {
  const inline = (value: Json | undefined): Json | undefined => {
    if (isList(value)) return value.map((each) => inline(each) ?? null);
    if (!isObject(value)) return value;
    const { $inGroup, $notInGroup, ...rest } = value;
    const members = (id: Json): Json[] => [...((typeof id === 'string' && own(lists, id)) || [])];
    const listed = (others: Json | undefined): readonly Json[] => (isList(others) ? others : []);
    const isAllowed = (member: Json): boolean => rest.$in === undefined || listed(rest.$in).includes(member);
    return {
      ...mapValues(rest, inline),
      ...($inGroup !== undefined && { $in: members($inGroup).filter(isAllowed) }),
      ...($notInGroup !== undefined && { $nin: [...members($notInGroup), ...listed(rest.$nin)] }),
    };
  };
  return { ...rule, condition: inline(rule.condition) };
}
