// Checks changes against the policies of flagplan.yaml. Turn-offs, rollbacks and removals are exempt.
import { within } from '../../model/address.ts';
import { changeKey, creates, turnsOn } from '../../model/change.ts';
import type { Policy } from '../../model/config.ts';
import { groupBy, own, unique, without } from '../../model/json.ts';
import type { Flag } from '../../kinds/flag/index.ts';
import { listed, plain, say } from '../../model/sentence.ts';
import type { Target } from '../../kinds/targeting/types.ts';
import type { ChangeSet } from '../diff/index.ts';
import type { Difference } from '../diff/merge.ts';
import type { Breach, PolicySubject } from './policy-subject.ts';
import { rolloutSteps } from './rollout-policy.ts';
import type { ResourceDiff } from '../diff/resource.ts';
import { unitsWritten } from '../laws/smallest-block.ts';
import { rollbacksAmong } from '../laws/rollback.ts';
import { servesVariations } from '../serving/variation-for.ts';
import type { Objection } from '../types.ts';

/** Tests a user's regular expression. It returns undefined if that takes too long. */
export type PatternTest = (pattern: RegExp, text: string) => boolean | undefined;

export function policyObjections(changeSet: ChangeSet, policies: readonly Policy[], matches: PatternTest): Objection[] {
  const steps = changeSet.steps.filter(({ phase, action }) => phase !== 'turn-off' && action !== 'remove');
  return [...groupBy(policies.length > 0 ? steps : [], (step) => step.resource)].flatMap(([resource, itsSteps]) => {
    const after = changeSet.after.resources.get(resource.address);
    if (!after || !servesVariations(resource.kind)) return [];
    const asked = itsSteps.flatMap((step) => step.differences).filter(({ verdict }) => verdict !== 'drift');
    const changes = without(asked, rollbacksAmong(asked, resource, changeSet), changeKey);
    return policies.flatMap((policy) => {
      const subject = subjectOf(policy, resource, after, changes);
      return (subject ? breachesOf(policy, subject, matches) : []).map(({ message, ...path }): Objection => ({
        by: 'policy',
        level: policy.level,
        resources: [within(resource.address, path.environment)],
        // What is wrong with the flag as a whole holds up each change that the policy applies to.
        units:
          path.environment === undefined && subject ? unitsWritten({ resource, changes: subject.changes }) : undefined,
        message,
        place: resource.declared?.source.locate(path),
      }));
    });
  });
}

/** The resource with the changes that a policy applies to. Undefined if there are none. */
function subjectOf(
  { environments, tags }: Policy,
  { kind, sides, declared }: ResourceDiff,
  after: Flag,
  all: readonly Difference[],
): PolicySubject | undefined {
  const before = sides.live;
  // The live tags count too. Otherwise a change could escape a policy by dropping its tag.
  const tagged = [before, after].flatMap((flag) => flag?.fields.tags ?? []);
  if (tags && !tags.some((tag) => tagged.includes(tag))) return undefined;
  const changes = all.filter(
    ({ environment }) =>
      environments?.some((key) =>
        environment === undefined ? own(declared?.environments, key) : key === environment,
      ) ?? true,
  );
  const label = (ref: string): string => kind.variationLabel?.(after, ref) ?? ref;
  return changes.length > 0
    ? { key: after.key, before, after, annotations: declared?.annotations, changes, label }
    : undefined;
}

function breachesOf(policy: Policy, subject: PolicySubject, matches: PatternTest): Breach[] {
  const { require = [], keyPattern, maxRolloutStep, onFirstIn, targetsNeedUntil } = policy;
  return [
    ...missingFields(require, subject),
    ...(keyPattern === undefined ? [] : badKey(keyPattern, subject, matches)),
    ...(maxRolloutStep === undefined ? [] : rolloutSteps(maxRolloutStep, subject)),
    ...(onFirstIn === undefined ? [] : earlyTurnOns(onFirstIn, subject)),
    ...(targetsNeedUntil ? permanentTargets(subject) : []),
  ];
}

function missingFields(
  required: NonNullable<Policy['require']>,
  { after: { fields }, annotations }: PolicySubject,
): Breach[] {
  const has = {
    description: fields.description?.trim(),
    maintainer: fields.maintainer,
    tags: fields.tags?.length,
    // A permanent flag has no date for its removal.
    removeBy: annotations?.removeBy !== undefined || fields.temporary === false,
  };
  const missing = unique(required).filter((field) => !has[field]);
  if (missing.length === 0) return [];
  return [
    { field: missing[0], message: plain(`It has no ${missing.join(' and no ')}. Add what is missing to its file.`) },
  ];
}

/** A key cannot be changed, so only a new one is held to the pattern. */
function badKey(pattern: string, { key, changes }: PolicySubject, matches: PatternTest): Breach[] {
  const verdict = changes.some(creates) ? matches(new RegExp(pattern), key) : true;
  if (verdict) return [];
  const message =
    verdict === false
      ? say`The key ${key} does not match ${pattern}. Choose another.`
      : say`It is unknown whether the key ${key} matches ${pattern}, which takes too long. Simplify the pattern.`;
  return [{ field: 'key', message }];
}

function earlyTurnOns(first: string, { before, after, changes }: PolicySubject): Breach[] {
  if ([before, after].every((flag) => own(flag?.environments, first)?.enabled)) return [];
  return changes
    .filter((change) => turnsOn(change) && change.environment !== first)
    .map(({ environment = '' }) => ({
      environment,
      field: 'enabled',
      message: say`It must be on in ${first} before it is turned on in ${environment}. Apply that change first.`,
    }));
}

function permanentTargets({ changes }: PolicySubject): Breach[] {
  const permanent = changes.flatMap(({ environment = '', field, after }) => {
    const target = field === 'targets' ? (after as Target | undefined) : undefined;
    return target && target.until === undefined ? [{ environment, key: target.key }] : [];
  });
  return [...groupBy(permanent, ({ environment }) => environment)].map(([environment, targets]) => ({
    environment,
    field: 'targets',
    message: say`In ${environment}, ${listed(targets.map(({ key }) => key))} would be targeted for good. Add an until.`,
  }));
}
