// Holds what a plan changes to the policies of flagplan.yaml. What it leaves alone, turns off or removes is exempt.
import { within } from '../../model/address.ts';
import { creates, turnsOn } from '../../model/change.ts';
import type { Policy } from '../../model/config.ts';
import { groupBy, own, unique } from '../../model/json.ts';
import type { Flag } from '../../kinds/flag/index.ts';
import type { FieldPath } from '../../model/resource.ts';
import { listed, plain, say, type Sentence } from '../../model/sentence.ts';
import type { Target } from '../../kinds/targeting/types.ts';
import type { ChangeSet } from '../diff/index.ts';
import type { Difference } from '../diff/merge.ts';
import { rolloutSteps } from './rollout-policy.ts';
import type { ResourceDiff } from '../diff/resource.ts';
import type { Objection } from '../types.ts';

/** Undefined if it takes too long to tell. */
export type PatternTest = (pattern: RegExp, text: string) => boolean | undefined;

/** A flag or an AI config, with those of its changes that a policy covers. */
export interface Covered {
  readonly key: string;
  readonly before?: Flag;
  readonly after: Flag;
  readonly changes: readonly Difference[];
  readonly label: (ref: string) => string;
}

export interface Breach extends FieldPath {
  readonly message: Sentence;
}

export function policyObjections(draft: ChangeSet, policies: readonly Policy[], matches: PatternTest): Objection[] {
  const steps = draft.steps.filter(({ phase, action }) => phase !== 'turn-off' && action !== 'remove');
  return [...groupBy(policies.length > 0 ? steps : [], (step) => step.resource)].flatMap(([resource, itsSteps]) => {
    const after = draft.after.resources.get(resource.address);
    if (!after || !('fallthrough' in resource.kind.environmentFields)) return [];
    const changes = itsSteps.flatMap((step) => step.differences).filter(({ verdict }) => verdict !== 'drift');
    return policies.flatMap((policy) => {
      const covered = coveredBy(policy, resource, after, changes);
      return (covered ? breachesOf(policy, covered, matches) : []).map(({ message, ...path }): Objection => ({
        by: 'policy',
        level: policy.level,
        resources: [within(resource.address, path.environment)],
        message,
        place: resource.declared?.source.locate(path),
      }));
    });
  });
}

function coveredBy(
  { environments, tags }: Policy,
  { kind, sides, declared }: ResourceDiff,
  after: Flag,
  all: readonly Difference[],
): Covered | undefined {
  const before = sides.live;
  // The tags that it had count too, so that dropping one is no way round a policy.
  const tagged = [before, after].flatMap((flag) => flag?.fields.tags ?? []);
  if (tags && !tags.some((tag) => tagged.includes(tag))) return undefined;
  const changes = all.filter(
    ({ environment }) =>
      environments?.some((key) =>
        environment === undefined ? own(declared?.environments, key) : key === environment,
      ) ?? true,
  );
  const label = (ref: string): string => kind.variationLabel?.(after, ref) ?? ref;
  return changes.length > 0 ? { key: after.key, before, after, changes, label } : undefined;
}

function breachesOf(policy: Policy, covered: Covered, matches: PatternTest): Breach[] {
  const { require = [], keyPattern, maxRolloutStep, onFirstIn, targetsNeedUntil } = policy;
  return [
    ...missingFields(require, covered),
    ...(keyPattern === undefined ? [] : badKey(keyPattern, covered, matches)),
    ...(maxRolloutStep === undefined ? [] : rolloutSteps(maxRolloutStep, covered)),
    ...(onFirstIn === undefined ? [] : earlyTurnOns(onFirstIn, covered)),
    ...(targetsNeedUntil ? lastingTargets(covered) : []),
  ];
}

function missingFields(required: NonNullable<Policy['require']>, { after: { fields } }: Covered): Breach[] {
  const has = { description: fields.description?.trim(), maintainer: fields.maintainer, tags: fields.tags?.length };
  const missing = unique(required).filter((field) => !has[field]);
  if (missing.length === 0) return [];
  return [
    { field: missing[0], message: plain(`It has no ${missing.join(' and no ')}. Add what is missing to its file.`) },
  ];
}

/** A key cannot be changed, so only a new one is held to the pattern. */
function badKey(pattern: string, { key, changes }: Covered, matches: PatternTest): Breach[] {
  const verdict = changes.some(creates) ? matches(new RegExp(pattern), key) : true;
  if (verdict) return [];
  const message =
    verdict === false
      ? say`The key ${key} does not match ${pattern}. Choose another.`
      : say`It is unknown whether the key ${key} matches ${pattern}, which takes too long. Simplify the pattern.`;
  return [{ field: 'key', message }];
}

function earlyTurnOns(first: string, { before, after, changes }: Covered): Breach[] {
  if ([before, after].every((flag) => own(flag?.environments, first)?.enabled)) return [];
  return changes
    .filter((change) => turnsOn(change) && change.environment !== first)
    .map(({ environment = '' }) => ({
      environment,
      field: 'enabled',
      message: say`It must be on in ${first} before it is turned on in ${environment}. Apply that change first.`,
    }));
}

function lastingTargets({ changes }: Covered): Breach[] {
  const lasting = changes.flatMap(({ environment = '', field, after }) => {
    const target = field === 'targets' ? (after as Target | undefined) : undefined;
    return target && target.until === undefined ? [{ environment, key: target.key }] : [];
  });
  return [...groupBy(lasting, ({ environment }) => environment)].map(([environment, targets]) => ({
    environment,
    field: 'targets',
    message: say`In ${environment}, ${listed(targets.map(({ key }) => key))} would be targeted for good. Add an until.`,
  }));
}
