// A schedule, as a file spells it. Each kind says which fields its milestones can set.
import * as s from '../../../model/schema.ts';
import { targeting } from '../schema.ts';

export const MOST_MILESTONES = 100;

/** The properties that every milestone has. */
const common = {
  at: s.required(
    s.nonEmptyText(
      'When it takes effect: a date, which means midnight UTC, or a time with its offset, as in 2027-03-01T09:00:00+01:00.',
    ),
  ),
  rule: s.nonEmptyText('The description of the one rule that it changes.'),
};

/** The `schedule` of a unit in the schema file `file`, whose milestones have these properties too. */
export function scheduleOf<P extends s.Properties>(
  file: string,
  properties: P,
): s.Schema<readonly s.ObjectOf<typeof common & P>[]> {
  const milestone = s.object<typeof common & P>(
    { ...common, ...properties },
    'A moment, and the values that count from then on.',
  );
  const description = 'Changes that flagplan makes at set times, oldest first. An edit at the vendor stops them.';
  return s.define(file, 'schedule', s.list(s.define(file, 'milestone', milestone), description, { default: [] }));
}

const { enabled, targets, rules, fallthrough, offVariation } = targeting;

/** What a milestone of a flag or an AI config can set. */
export const scheduledTargeting = {
  enabled,
  targets: { ...targets, description: 'Replaces all of the targets.', default: undefined },
  rules: { ...rules, description: 'Replaces all of the rules.', default: undefined },
  fallthrough,
  offVariation,
  serve: { ...fallthrough, description: 'With rule: what that rule serves, a variation or a rollout.' },
  disabled: s.boolean('With rule: whether that rule is skipped.'),
};

export type WrittenMilestone = s.ObjectOf<typeof common>;
export type WrittenTargetingMilestone = s.ObjectOf<typeof common & typeof scheduledTargeting>;
