import { requireEnterprise, type Context } from '../http/call.ts';
import { conflict, invalid, refuseNewFaults } from '../http/errors.ts';
import { maintainerFaults } from '../people/maintainers.ts';
import type { Environment, Project } from '../state/account.ts';
import { flagReference, leadsTo } from '../state/references.ts';
import { FULL_WEIGHT, type Flag, type Serve, type Targeting } from '../state/resources.ts';
import { listedTwice } from '../targeting/key-lists.ts';
import { ruleFaults } from '../targeting/rules.ts';
import { repeated, same } from '../values.ts';
import { targetingOf, variationsInUse } from './variations.ts';

const CUSTOM_PROPERTY_LIMIT = 64;

/** Refuses a flag that the API would not store. `before` is absent for a new one. */
export function checkFlag(context: Context, project: Project, flag: Flag, before?: Flag): void {
  const faultsOf = (subject: Flag): string[] => [
    ...settingFaults(subject),
    ...maintainerFaults(context.account, subject),
    ...[...project.environments.values()].flatMap((environment) =>
      [...targetingFaults(project, environment, subject)].map((fault) => `${environment.key}: ${fault}`),
    ),
  ];
  refuseNewFaults(faultsOf(flag), () => (before ? faultsOf(before) : []));
  if (countPrerequisites(flag) > (before ? countPrerequisites(before) : 0)) requireEnterprise(context, 'prerequisites');
  if (before) checkTransition(project, before, flag);
}

export function dependentsOf(project: Project, flag: Flag): Flag[] {
  return project.flags.referringTo(flagReference(flag.key));
}

export function refuseIfPrerequisite(project: Project, flag: Flag): void {
  const keys = dependentsOf(project, flag).map(({ key }) => key);
  if (keys.length > 0) conflict(`Flag ${flag.key} is still in use as a prerequisite of ${keys.join(', ')}`);
}

function countPrerequisites(flag: Flag): number {
  return [...flag.environments.values()].flatMap(({ prerequisites }) => prerequisites).length;
}

function checkTransition(project: Project, before: Flag, after: Flag): void {
  if (before.archived && after.archived && !same(before, after))
    invalid('Restore this archived flag before editing it');
  if (after.archived && !before.archived) refuseIfPrerequisite(project, before);
  if (same(before.variations, after.variations)) return;

  const valuesOf = (flag: Flag): unknown[] => flag.variations.map(({ value }) => value);
  if (before.migrationSettings && !same(valuesOf(before), valuesOf(after)))
    invalid('The stages of a migration are fixed');
  for (const type of ['boolean', 'string', 'number']) {
    const allOfType = (flag: Flag): boolean => valuesOf(flag).every((value) => typeof value === type);
    if (allOfType(before) && !allOfType(after)) invalid(`Every variation of this flag must be a ${type}`);
  }
}

function* settingFaults(flag: Flag): Generator<string> {
  const { variations, defaults, customProperties } = flag;
  if (variations.length < 2) yield 'A flag needs at least two variations';
  if (variations.some(({ value }, index) => variations.findIndex((other) => same(other.value, value)) < index)) {
    yield 'Variation values must be unique';
  }
  if (repeated(variations.map(({ _id }) => _id)).length > 0) yield 'Variation ids must be unique';
  if (!variations[defaults.onVariation] || !variations[defaults.offVariation])
    yield 'defaults: invalid variation index';
  if (customProperties.size > CUSTOM_PROPERTY_LIMIT) yield `At most ${CUSTOM_PROPERTY_LIMIT} custom properties fit`;
  for (const [key, { name, value }] of customProperties) {
    if ([value, key, name, ...value].some(({ length }) => length > CUSTOM_PROPERTY_LIMIT)) {
      yield `Custom property ${key}: at most ${CUSTOM_PROPERTY_LIMIT} values, and as many characters in each string`;
    }
  }
}

function* targetingFaults(project: Project, environment: Environment, flag: Flag): Generator<string> {
  const targeting = targetingOf(flag, environment.key);
  for (const index of variationsInUse(targeting)) if (!flag.variations[index]) yield `invalid variation index ${index}`;
  for (const context of listedTwice(targeting.targets)) yield `${context} is targeted by more than one variation`;
  yield* ruleFaults(targeting.rules, environment);
  for (const rule of targeting.rules) for (const fault of serveFaults(flag, rule)) yield `Rule ${rule._id}: ${fault}`;
  for (const fault of serveFaults(flag, targeting.fallthrough)) yield `Fallthrough: ${fault}`;
  yield* prerequisiteFaults(project, environment, flag.key, targeting);
}

function* serveFaults(flag: Flag, { variation, rollout, ...staged }: Serve): Generator<string> {
  if (!rollout && (staged.progressiveRolloutConfig ?? staged.guardedRolloutConfig)) return;
  if ((variation === undefined) === (rollout === undefined)) yield 'serve either a variation or a rollout';
  if (!rollout) {
    if (flag.migrationSettings) yield 'a migration cohort must be a rollout';
    return;
  }
  const weights = rollout.variations.map(({ weight }) => weight);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  if (weights.some((weight) => weight < 0)) yield 'a weight cannot be negative';
  if (total !== FULL_WEIGHT) yield `weights must total ${FULL_WEIGHT}, not ${total}`;
  if (rollout.variations.some((share) => !flag.variations[share.variation])) yield 'invalid variation index in rollout';
  if (rollout.bucketBy === '') yield 'bucketBy cannot be empty';
}

function* prerequisiteFaults(
  project: Project,
  environment: Environment,
  key: string,
  targeting: Targeting,
): Generator<string> {
  const keysOf = (subject?: Targeting): string[] => subject?.prerequisites.map((required) => required.key) ?? [];
  const requiredBy = (other: string): string[] => keysOf(project.flags.get(other)?.environments.get(environment.key));
  for (const twice of repeated(keysOf(targeting))) yield `${twice} is already a prerequisite`;
  for (const { key: other, variation } of targeting.prerequisites) {
    const required = project.flags.get(other);
    // A JSON patch may name a flag that does not exist. An instruction cannot, since it needs a variation's id.
    if (required?.archived) yield `prerequisite flag ${other} is archived`;
    else if (required && !required.variations[variation]) yield `invalid variation index for prerequisite ${other}`;
    if (leadsTo(key, [other], requiredBy)) yield `prerequisite ${other} would form a cycle`;
  }
}
