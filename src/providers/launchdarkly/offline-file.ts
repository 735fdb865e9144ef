// The file that LaunchDarkly's server-side SDKs read through their file data source. `sdkData` is enough for the SDK that
// flagplan runs. Those of other languages need real values, every field, and users kept apart from other kinds of context.
import type { OfflineFile, SdkInput } from '../../evaluate/sdk.ts';
import { isArchived, isSegment, targetingOf } from '../../evaluate/state.ts';
import { nameOf } from '../../evaluate/words.ts';
import { type Flag, impliedVariations } from '../../kinds/flag/index.ts';
import { refOf, valueOfRef } from '../../kinds/flag/variations.ts';
import { DEFAULT_CONTEXT_KIND } from '../../kinds/targeting/types.ts';
import { type Address, addressOf } from '../../model/address.ts';
import { type JsonObject, mapValues, own } from '../../model/json.ts';
import type { Resource } from '../../model/resource.ts';
import { say, type Sentence } from '../../model/sentence.ts';
import { ruleKey, type SdkData, sdkData, type SdkFlag, type SdkKeyList, type SdkSegment } from './sdk-data.ts';

export function offlineFile(input: SdkInput): OfflineFile {
  const data = sdkData(input);
  const resources = input.resources.filter((each) => !isArchived(each));
  const gaps = (why: typeof whyUnknown): Map<Address, Sentence> =>
    new Map(
      resources.flatMap((resource) => {
        const reason = why(resource, data, input);
        return reason ? [[addressOf(resource), reason] as const] : [];
      }),
    );
  const flags = resources.flatMap((resource) => {
    const flag = isSegment(resource) ? undefined : own(data.flags, resource.key);
    return flag ? [[resource.key, flagInFile(flag, resource)] as const] : [];
  });
  return {
    data: { flags: Object.fromEntries(flags), segments: mapValues(data.segments, segmentInFile) },
    unknown: gaps(whyUnknown),
    inexact: gaps(whyInexact),
  };
}

function whyUnknown(resource: Resource, { unknownRules }: SdkData, { environment }: SdkInput): Sentence | undefined {
  const { key } = resource;
  // It takes a key such as `constructor` for one that it has seen already.
  if (key in Object.prototype)
    return say`LaunchDarkly's SDK for Node refuses a whole file that has ${nameOf(resource)}`;
  if (isSegment(resource)) return undefined;
  const rules = [...(targetingOf(resource, environment).rules ?? []).keys(), undefined];
  return rules.map((index) => unknownRules.get(ruleKey(key, index))).find(Boolean);
}

/** A rollout with a stand-in for its salt gives each variation its share, but not the vendor's users. */
function whyInexact(
  resource: Resource,
  { flags, segments, hashes }: SdkData,
  { live }: SdkInput,
): Sentence | undefined {
  const { salt } = own<SdkFlag | SdkSegment>(isSegment(resource) ? segments : flags, resource.key) ?? {};
  const { unknown, boundaries = [] } = hashes.get(`${resource.key}.${salt}`) ?? {};
  if (!unknown || !boundaries.some((boundary) => boundary > 0 && boundary < 1)) return undefined;
  return isSegment(resource) || live ? unknown : say`the files hold no salts for rollouts`;
}

function isOfUsers({ contextKind }: SdkKeyList): boolean {
  return contextKind === DEFAULT_CONTEXT_KIND;
}

function flagInFile({ variations, targets, rules, ...rest }: SdkFlag, { fields }: Flag): JsonObject {
  // A reference has an object's keys sorted, and the application should get them as they were written.
  const values = new Map(impliedVariations(fields).map((variation) => [refOf(variation), variation.value]));
  const { usingEnvironmentId = false, usingMobileKey = false } = fields.clientSideAvailability ?? {};
  return {
    ...rest,
    variations: variations.map((ref) => values.get(ref) ?? valueOfRef(ref)),
    targets: targets.filter(isOfUsers),
    // This list gives the order of all targets. It stands for a list of users with an entry that has no values.
    contextTargets: targets.every(isOfUsers)
      ? []
      : targets.map((list) => (isOfUsers(list) ? { ...list, values: [] } : list)),
    rules: rules.map((rule) => ({ ...rule, trackEvents: false })),
    clientSide: usingEnvironmentId,
    clientSideAvailability: { usingEnvironmentId, usingMobileKey },
    ...{ trackEvents: false, trackEventsFallthrough: false, deleted: false },
  };
}

function segmentInFile({ includedContexts, excludedContexts, ...rest }: SdkSegment): JsonObject {
  return {
    ...rest,
    included: includedContexts.find(isOfUsers)?.values ?? [],
    excluded: excludedContexts.find(isOfUsers)?.values ?? [],
    includedContexts: includedContexts.filter((list) => !isOfUsers(list)),
    excludedContexts: excludedContexts.filter((list) => !isOfUsers(list)),
    deleted: false,
  };
}
