import { gateOnVariations, needsApproval } from '../approvals/gate.ts';
import { editByInstructions } from '../flags/edit.ts';
import { saveFlag } from '../flags/save.ts';
import type { Context } from '../http/call.ts';
import { forbidden, invalid, refuseNewFaults } from '../http/errors.ts';
import { Fields, text } from '../http/input.ts';
import { kindOf } from '../http/semantic-patch.ts';
import type { Project } from '../state/account.ts';
import type { AiConfig, AiVariation } from '../state/ai.ts';
import { backingFlagOf, syncBackingFlag } from './backing-flag.ts';
import { nextVersion, variationFaults } from './configs.ts';

// An AI variation is changed or removed directly, or by an approval request. Each `prepare` function refuses what
// would fail, and returns the function that stores the outcome.

export interface VariationPlace {
  project: Project;
  config: AiConfig;
  variation: AiVariation;
}

export function auditConfig(
  context: Context,
  project: Project,
  { key, name }: AiConfig,
  { comment, ...action }: { action: string; verb: string; comment?: string },
): void {
  const subject = { project: project.key, environment: '*', kind: 'aiconfig', key } as const;
  context.account.auditLog.record(context, { subject, name, actions: [action], comment });
}

export function refuseUnapproved(context: Context, { project, config, variation }: VariationPlace): void {
  const flag = backingFlagOf(project, config.key);
  const isGated = context.account.options.approvalsCoverVariations
    ? [...project.environments.values()].some((environment) => needsApproval(context, environment, 'aiconfig', flag))
    : gateOnVariations(context, project, flag, [variation.targetingId]) !== undefined;
  if (isGated) forbidden('approval is required');
}

/** It makes a new version even when nothing differs. */
export function prepareVersion(context: Context, place: VariationPlace, input: Fields): () => void {
  const { project, config, variation } = place;
  const latest = nextVersion(variation.latest, input, context.now);
  refuseNewFaults(variationFaults(project, latest), () => variationFaults(project, variation.latest));
  return () => {
    variation.earlier.push(variation.latest);
    variation.latest = latest;
    variation.staleReads = context.account.options.laggingReads ?? 0;
    syncBackingFlag(project, config, context.now);
    const { comment } = latest;
    auditConfig(context, project, config, {
      action: 'updateAIConfigVariation',
      verb: 'changed a variation of',
      comment,
    });
  };
}

export function prepareRemoval(context: Context, place: VariationPlace, comment?: string): () => void {
  const { project, config, variation } = place;
  if (config.variations.size === 1) invalid('Cannot delete the last variation');
  const instructions = [new Fields({ kind: 'removeVariation', variationId: variation.targetingId })];
  const edit = editByInstructions(context, project, backingFlagOf(project, config.key), { instructions, comment });
  return () => {
    saveFlag(context, project, edit);
    config.variations.delete(variation.latest.key);
  };
}

/**
 * Undefined unless the instructions are one edit of a variation. The spec says that such an edit can be requested and
 * names no instruction for it, so this takes those of a flag, with the properties of an AI variation's own patch.
 */
export function prepareRequestedEdit(
  context: Context,
  project: Project,
  key: string,
  [input, ...others]: Fields[],
  comment?: string,
): (() => void) | undefined {
  const config = project.aiConfigs.get(key);
  if (!config || !input || others.length > 0 || context.account.options.refuseAiVariationRequests) return undefined;
  const kind = kindOf(input);
  if (kind !== 'updateVariation' && kind !== 'removeVariation') return undefined;
  const id = input.get('variationId', text);
  const variation =
    [...config.variations.values()].find(({ targetingId }) => targetingId === id) ??
    invalid(`Unknown variation id ${id}`);
  const place = { project, config, variation };
  return kind === 'removeVariation'
    ? prepareRemoval(context, place, comment)
    : prepareVersion(context, place, new Fields({ ...input.raw, comment }));
}
