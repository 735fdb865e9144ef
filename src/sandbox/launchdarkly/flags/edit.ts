import type { Context } from '../http/call.ts';
import { applyDocumentPatch, type DocumentPatch } from '../http/document-patch.ts';
import { conflict, invalid } from '../http/errors.ts';
import { boolean, fields, listOf, text, type Fields } from '../http/input.ts';
import { lookUp } from '../http/lists.ts';
import { kindOf, runInstruction, type SemanticPatch } from '../http/semantic-patch.ts';
import type { Project } from '../state/account.ts';
import { USER, type Flag, type Targeting, type Variation } from '../state/resources.ts';
import { ruleInstructions } from '../targeting/rules.ts';
import { same } from '../values.ts';
import { changedEnvironments } from './changes.ts';
import { checkFlag, dependentsOf, refuseIfPrerequisite } from './check.ts';
import { availability, defaults, patchedAvailability, readSettings, readTargeting, readVariation } from './read.ts';
import { renderFlag } from './render.ts';
import { settingInstructions } from './setting-instructions.ts';
import { targetingInstructions } from './targeting-instructions.ts';
import { byVariationId, servesOf, targetingOf } from './variations.ts';

/** What a patch would do, checked but not yet stored. */
export interface FlagEdit {
  before: Flag;
  after: Flag;
  comment?: string;
  /** The environments whose targeting the patch addresses. */
  environments: string[];
  /** Other flags, whose prerequisites follow this flag's variations to their new indexes. */
  dependents?: Flag[];
  deleted?: boolean;
}

export function isTargetingInstruction(instruction: Fields): boolean {
  return [targetingInstructions, ruleInstructions].some((table) => Object.hasOwn(table, kindOf(instruction)));
}

export function editByInstructions(context: Context, project: Project, before: Flag, patch: SemanticPatch): FlagEdit {
  const { instructions, environmentKey, comment } = patch;
  const flag = structuredClone(before);
  const targeting = environmentKey ? targetingOf(flag, environmentKey) : undefined;
  const copy = { flag, options: context.account.options, deleted: false };

  for (const instruction of instructions) {
    if (!isTargetingInstruction(instruction)) runInstruction(settingInstructions, copy, instruction);
    else if (!targeting) invalid(`environmentKey is required for ${kindOf(instruction)}`);
    else if (lookUp(ruleInstructions, kindOf(instruction))) runInstruction(ruleInstructions, targeting, instruction);
    else runInstruction(targetingInstructions, { project, flag, targeting }, instruction);
  }

  refuseEditOfExperiment(before, flag);
  checkFlag(context, project, flag, before);
  if (copy.deleted) refuseIfPrerequisite(project, before);
  return {
    before,
    after: flag,
    comment,
    environments: environmentKey && instructions.some(isTargetingInstruction) ? [environmentKey] : [],
    dependents: followVariations(project, before, (index) =>
      flag.variations.findIndex(({ _id }) => _id === before.variations[index]?._id),
    ),
    deleted: copy.deleted,
  };
}

/** A JSON patch works by position and respects no experiment, so it can misdirect rules and break experiments. */
export function editAsDocument(context: Context, project: Project, before: Flag, patch: DocumentPatch): FlagEdit {
  const document = applyDocumentPatch(renderFlag(context.account, project, before), patch);
  if (document.raw.key !== before.key) invalid('The key of a flag cannot be changed');

  const environments = document.get('environments', fields);
  const after: Flag = {
    ...before,
    ...readSettings(document),
    variations: readVariations(document, before),
    defaults: document.maybe('defaults', defaults) ?? before.defaults,
    temporary: document.maybe('temporary', boolean) ?? false,
    clientSideAvailability: patchedAvailability(
      before.clientSideAvailability,
      document.get('clientSideAvailability', availability),
      document.maybe('includeInSnippet', boolean),
    ),
    archived: document.maybe('archived', boolean) ?? false,
    deprecated: document.maybe('deprecated', boolean) ?? false,
    environments: new Map(
      [...before.environments].map(([key, targeting]) => [
        key,
        withRolloutKinds(readTargeting(environments.get(key, fields), { ...targeting, fallthrough: {} }), targeting),
      ]),
    ),
  };
  if (after.maintainerId && !before.maintainerId && before.maintainerTeamKey) after.maintainerTeamKey = undefined;
  if (after.maintainerTeamKey && !before.maintainerTeamKey && before.maintainerId) after.maintainerId = undefined;

  checkFlag(context, project, after, before);
  const dependents = followVariations(project, before, (index) => (after.variations[index] ? index : -1));
  return { before, after, comment: patch.comment, environments: changedEnvironments(before, after), dependents };
}

/** A rollout that is written without a context kind gets `user`. One from before contexts existed stays as it is. */
function withRolloutKinds(written: Targeting, before: Targeting): Targeting {
  for (const { rollout } of servesOf(written)) {
    if (rollout && !servesOf(before).some((old) => same(old.rollout, rollout))) rollout.contextKind ||= USER;
  }
  return written;
}

/** A variation written without an id takes over the id of its position, if that one is free. */
function readVariations(document: Fields, before: Flag): Variation[] {
  const inputs = document.get('variations', listOf(fields));
  const givenIds = inputs.map((input) => input.maybe('_id', text));
  return inputs.map((input, index) => {
    const inherited = before.variations[index]?._id;
    return readVariation(input, givenIds[index] ?? (givenIds.includes(inherited) ? undefined : inherited));
  });
}

function refuseEditOfExperiment(before: Flag, after: Flag): void {
  for (const [environment, { rules, fallthrough }] of before.environments) {
    const edited = targetingOf(after, environment);
    const held = [
      { name: 'The fallthrough', was: fallthrough, is: edited.fallthrough },
      ...rules.map((rule) => ({
        name: `Rule ${rule._id}`,
        was: rule,
        is: edited.rules.find(({ _id }) => _id === rule._id),
      })),
    ].filter(
      ({ was }) => was.rollout?.experimentAllocation ?? was.progressiveRolloutConfig ?? was.guardedRolloutConfig,
    );
    for (const { name, was, is } of held) {
      if (!same(byVariationId(before, was), byVariationId(after, is))) {
        conflict(`${name} in ${environment} cannot change while an experiment or automated rollout runs on it`);
      }
    }
  }
}

/** The dependents that change when each variation moves to `newIndex`, which is negative for a removed one. */
function followVariations(project: Project, flag: Flag, newIndex: (index: number) => number): Flag[] {
  if (flag.variations.every((_, index) => newIndex(index) === index)) return [];
  return dependentsOf(project, flag).map((stored) => {
    const dependent = structuredClone(stored);
    for (const prerequisite of [...dependent.environments.values()].flatMap(({ prerequisites }) => prerequisites)) {
      if (prerequisite.key !== flag.key) continue;
      prerequisite.variation = newIndex(prerequisite.variation);
      if (prerequisite.variation < 0) invalid(`Cannot remove a variation that flag ${dependent.key} requires`);
    }
    return dependent;
  });
}
