// The schedule of a flag or an AI config.
import type { Cursor } from '../../../model/cursor.ts';
import type { Milestone } from '../../../model/schedule.ts';
import { type DecodeContext, present } from '../../codec.ts';
import { decodeTargeting, encodeTargeting } from '../codec/index.ts';
import { decodeServe, encodeServe } from '../codec/serve.ts';
import { targetingFields } from '../fields.ts';
import type { Naming } from '../naming.ts';
import { renameServe, renameVariations } from '../refs.ts';
import type { WrittenServe } from '../schema.ts';
import type { Rule, Serve, Targeting, VariationRef } from '../types.ts';
import { decodeSchedule, encodeSchedule, type MilestoneCodec } from './codec.ts';
import type { WrittenTargetingMilestone } from './schema.ts';

type Written = readonly WrittenTargetingMilestone[];

const { enabled, targets, rules, fallthrough, offVariation } = targetingFields;

/** Returns the unit with its milestones, if it has any. */
export function withTargetingSchedule<T extends Targeting>(
  unit: T,
  written: Written | undefined,
  environment: string,
  naming: Naming,
  context: DecodeContext,
): T {
  if (!written?.length) return unit;
  const codec: MilestoneCodec<WrittenTargetingMilestone> = {
    specs: { enabled, targets, rules, fallthrough, offVariation },
    settings: ['serve', 'disabled'],
    decode(milestone, at) {
      // A list that a milestone leaves out stays as it is, just as an ignored one does.
      const fields = decodeTargeting(milestone, environment, naming, { ...context, ignores: () => true }, at);
      const serve = milestone.serve == null ? undefined : decodeServe(milestone.serve, naming, at.at('serve'));
      refuseVendorRun(fields.fallthrough, at.at('fallthrough'));
      refuseVendorRun(serve, at.at('serve'));
      return {
        fields: { ...fields, fallthrough: withBucketingAsNamed(fields.fallthrough, milestone.fallthrough) },
        settings: { serve: withBucketingAsNamed(serve, milestone.serve), disabled: milestone.disabled },
      };
    },
    encode: encoder(naming),
  };
  const at = context.at.at('environments', environment, 'schedule');
  return present({ ...unit, schedule: decodeSchedule(written, codec, { ...context, environment, fields: unit, at }) });
}

/** In a milestone even `by: key` says something: it ends the bucketing that the rollout would otherwise keep. */
function withBucketingAsNamed(serve: Serve | undefined, written: WrittenServe | undefined): Serve | undefined {
  if (!serve || !('rollout' in serve) || typeof written !== 'object') return serve;
  return present({ ...serve, by: written.by, contextKind: written.contextKind });
}

function refuseVendorRun(serve: Rule['serve'] | undefined, at: Cursor): void {
  if (serve && 'managedBy' in serve)
    at.error('A milestone cannot start what the vendor runs.', 'Name a variation or a rollout.');
}

export function encodeTargetingSchedule(
  { schedule }: Targeting,
  naming: Naming,
  previous?: Written,
): Written | undefined {
  return encodeSchedule(schedule, { encode: encoder(naming) }, previous);
}

function encoder(naming: Naming): MilestoneCodec<WrittenTargetingMilestone>['encode'] {
  return ({ fields, settings }, previous) => {
    const { serve, disabled }: Partial<Rule> = settings;
    const written = encodeTargeting(fields, naming, () => undefined, previous);
    return {
      ...written,
      // Here an empty list says something: it removes them all.
      targets: fields.targets && (written.targets ?? []),
      rules: fields.rules && (written.rules ?? []),
      serve: serve && encodeServe(serve, naming, previous?.serve),
      disabled,
    };
  };
}

/** Renames the owner's own variations, wherever the milestones serve them. */
export function renameInSchedule(
  milestones: readonly Milestone[] | undefined,
  rename: (ref: VariationRef) => VariationRef,
): Milestone[] | undefined {
  return milestones?.map(({ at, fields, rule }) => {
    const { serve }: Partial<Rule> = rule?.settings ?? {};
    const settings = present({ ...rule?.settings, serve: serve && renameServe(serve, rename) });
    return present({ at, fields: present(renameVariations(fields, rename)), rule: rule && { ...rule, settings } });
  });
}
