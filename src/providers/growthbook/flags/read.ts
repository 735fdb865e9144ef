import { attributeName } from '../../../kinds/targeting/raw-attributes.ts';
import { canonical, equal, type Json, own, unique } from '../../../model/json.ts';
import type { Flag, FlagEnvironment } from '../../../kinds/flag/index.ts';
import type { Maintainer } from '../../../kinds/maintainer.ts';
import { BOOLEAN_VARIATIONS, refOf, valueOfRef, type Variation } from '../../../kinds/flag/variations.ts';
import { once } from '../../../model/memo.ts';
import type { Live } from '../../../model/resource.ts';
import { say, type Sentence } from '../../../model/sentence.ts';
import { individualSet } from '../../../kinds/targeting/fields.ts';
import { servedBy } from '../../../kinds/targeting/refs.ts';
import { ruleKey } from '../../../kinds/targeting/rules.ts';
import { conditionText, ruleName } from '../../../kinds/targeting/sentences.ts';
import type { Rule, Serve, Target } from '../../../kinds/targeting/types.ts';
import { asStored, restated } from '../conditions/read.ts';
import type { Vocabulary } from '../conditions/vocabulary.ts';
import type { Feature } from '../native.ts';
import type { GroupDirectory } from '../segments/directory.ts';
import { readRef, readValue, storedValues } from '../values.ts';
import { isVendorsRule, type Outline, outlineOf, type RuleRun, splitBy } from './outline.ts';
import type { Antecedents } from './past-rollouts.ts';

export interface NativeFlag {
  readonly feature: Feature;
  /** The saved groups as they were when the feature was read. */
  readonly directory: GroupDirectory;
  /** It includes what a preview has read since, so that the impact foresees the buckets that the write will give. */
  readonly antecedents?: () => Antecedents;
}

export type LiveFlag = Live<Flag, NativeFlag>;

/** A feature must have an owner, so this one stands for none. */
const NO_OWNER = 'flagplan';
const TEAM_PREFIX = 'team:';

export function ownerFor(maintainer: Maintainer | null | undefined): string {
  if (!maintainer) return NO_OWNER;
  return 'team' in maintainer ? `${TEAM_PREFIX}${maintainer.team}` : maintainer.member;
}

export function maintainerOf({ owner, ownerEmail = owner }: Feature): Maintainer | null {
  if (owner.startsWith(TEAM_PREFIX)) return { team: owner.slice(TEAM_PREFIX.length) };
  return /^[^\s@]+@[^\s@]+\.[^\s@]+$/.test(ownerEmail) ? { member: ownerEmail.toLowerCase() } : null;
}

export function hashAttributeOf({ by, contextKind }: { readonly by?: string; readonly contextKind?: string }): string {
  return attributeName({ attribute: by, contextKind });
}

/** What a rule serves, as that is read back once written. */
export function storedServe(serve: Serve): Serve {
  return 'rollout' in serve ? splitBy(new Map(Object.entries(serve.rollout)), hashAttributeOf(serve)) : serve;
}

export function storedRule({ trackEvents, ...rule }: Rule, names: Vocabulary): Rule {
  return { ...rule, when: asStored(rule.when, names), serve: storedServe(rule.serve) };
}

function restatedServe(serve: Serve, known: readonly Serve[]): Serve {
  const same = known.find((each) => equal(storedServe(each), serve));
  if (same || !('rollout' in serve)) return same ?? serve;
  const alike = known.find((each) => 'rollout' in each && hashAttributeOf(each) === hashAttributeOf(serve));
  return alike ? { ...alike, rollout: serve.rollout } : serve;
}

/** Words the live rules as the file or ledger does, where they compile to the same: as a list, or else one by one. */
function restatedRules(
  rules: readonly Rule[],
  known: readonly (readonly Rule[])[],
  names: Vocabulary,
): readonly Rule[] {
  // Most rules read back exactly as they are declared, and then need not be compiled to be compared.
  if (known[0] && equal(known[0], rules)) return known[0];
  const storedKey = (rule: Rule): string => ruleKey(storedRule(rule, names));
  const keys = rules.map(ruleKey);
  const whole = known.find((list) => equal(list.map(storedKey), keys));
  if (whole) return whole;
  // Something moved at the vendor, so what was recorded is nearer to it than what is declared.
  const nearest = known.toReversed().flat();
  const rollouts = nearest.map(({ serve }) => serve).filter((serve) => 'rollout' in storedServe(serve));
  return rules.map(
    (rule, index) =>
      nearest.find((each) => storedKey(each) === keys[index]) ?? {
        ...rule,
        when: restated(rule.when, nearest, names),
        serve: restatedServe(rule.serve, rollouts),
      },
  );
}

/** The first rule that names a context decides. */
export function targetsOf(outline: Outline): Target[] {
  const targets = new Map<string, Target>();
  for (const target of outline.targets.flatMap((each) => each.targets)) {
    if (!targets.has(individualSet.identify(target))) targets.set(individualSet.identify(target), target);
  }
  return [...targets.values()];
}

function readEnvironment(feature: Feature, outline: Outline, key: string, hints: readonly Flag[]): FlagEnvironment {
  const known = hints.flatMap(({ environments }) => own(environments, key) ?? []);
  const vendors = known
    .flatMap(({ rules = [] }) => rules.filter(({ serve }) => 'managedBy' in serve))
    .map((rule) => storedRule(rule, outline.names));
  // A file can spell out what was recorded as a partial rollout.
  const spelledOut = once(() => new Set(known[0]?.rules?.map((rule) => ruleKey(storedRule(rule, outline.names)))));
  const ruleOf = (run: RuleRun): Rule => {
    const vendorsRule = vendors.find((rule) => isVendorsRule(run, rule));
    return vendorsRule && !spelledOut().has(ruleKey(run.rule)) ? vendorsRule : run.rule;
  };
  return {
    enabled: own(feature.environments, key)?.enabled ?? false,
    prerequisites: unique(feature.prerequisites ?? []).map((flag) => ({ flag, variation: canonical(true) })),
    targets: targetsOf(outline),
    rules: restatedRules(
      outline.rules.map(ruleOf),
      known.flatMap(({ rules }) => (rules ? [rules] : [])),
      outline.names,
    ),
    fallthrough: restatedServe(
      outline.fallthrough.rule.serve,
      known.flatMap(({ fallthrough }) => fallthrough ?? []),
    ),
  };
}

/** GrowthBook has no variations: they are the values in use, under the names that the files give them. */
function variationsOf(
  feature: Feature,
  environments: readonly FlagEnvironment[],
  hints: readonly Flag[],
): readonly Variation[] {
  const named = hints.find(({ fields }) => fields.variations)?.fields.variations;
  if (feature.valueType === 'boolean')
    return named?.every(({ value }) => typeof value === 'boolean') ? named : BOOLEAN_VARIATIONS;
  const inUse = environments.flatMap(({ targets = [], rules = [], fallthrough }) => [
    ...targets.map(({ variation }) => variation),
    ...rules.flatMap(({ serve }) => servedBy(serve)),
    ...servedBy(fallthrough),
  ]);
  const refs = named ? inUse : [readRef(feature.valueType, feature.defaultValue), ...inUse];
  const known = new Set(named?.map(refOf));
  const unnamed = unique(refs).filter((ref) => !known.has(ref));
  // A reference has its keys sorted, and the stored value has them in the order that SDKs get.
  const values = storedValues(feature).map((text) => readValue(feature.valueType, text));
  const valueOf = (ref: string): Json => values.find((value) => canonical(value) === ref) ?? valueOfRef(ref);
  return [...(named ?? []), ...unnamed.map((ref) => ({ value: valueOf(ref) }))];
}

function unreachedRules({ rules, unreached, fallthrough, aboveTargets }: Outline): Sentence[] {
  const fate = fallthrough.open
    ? say`is reached only by those whom this environment's default rollout leaves out, because it stands behind that`
    : say`is never reached, because it stands behind the catch-all rule that serves this environment's default`;
  const behind = unreached.map(
    ({ rule }, index) =>
      say`${ruleName(rule, rules.length + index)} (${conditionText(rule)}) ${fate}. In GrowthBook, move it above that rule or delete it`,
  );
  if (!aboveTargets) return behind;
  const first = ruleName(aboveTargets.rule, rules.indexOf(aboveTargets));
  return [
    say`${first} stands above the individual targets, and so decides for them too. A file cannot say that: in GrowthBook, move it below them when it no longer should`,
    ...behind,
  ];
}

export function timeOf(date: string | undefined): number | undefined {
  return date === undefined ? undefined : Date.parse(date);
}

/** `hints` are the flag as declared and as recorded, in that order. */
export function readFlag(native: NativeFlag, environmentKeys: readonly string[], hints: readonly Flag[]): LiveFlag {
  const { feature, directory } = native;
  const outlines = environmentKeys.map((key) => [key, outlineOf(feature, key, directory.names(key), hints)] as const);
  const environments = Object.fromEntries(
    outlines.map(([key, outline]) => [key, readEnvironment(feature, outline, key, hints)]),
  );
  const revision = {
    version: feature.revision && String(feature.revision.version),
    modifiedAt: timeOf(feature.dateUpdated),
  };
  return {
    kind: 'flag',
    key: feature.id,
    fields: {
      archived: feature.archived,
      description: feature.description,
      tags: unique(feature.tags),
      maintainer: maintainerOf(feature),
      variations: variationsOf(feature, Object.values(environments), hints),
    },
    environments,
    revision,
    environmentRevisions: Object.fromEntries(environmentKeys.map((key) => [key, revision])),
    createdAt: timeOf(feature.dateCreated),
    unreached: outlines.flatMap(([environment, outline]) =>
      unreachedRules(outline).map((message) => ({ environment, message })),
    ),
    native,
  };
}
