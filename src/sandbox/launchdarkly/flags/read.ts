import { randomUUID } from 'node:crypto';
import {
  anything,
  boolean,
  filledText,
  integer,
  object,
  mapOf,
  shape,
  tags,
  text,
  texts,
  type Fields,
} from '../http/input.ts';
import type { Environment } from '../state/account.ts';
import { FULL_WEIGHT, USER } from '../state/resources.ts';
import type { Availability, Flag, FlagRule, Rollout, Serve, Target, Targeting, Variation } from '../state/resources.ts';
import { mergeLists, readKeyList } from '../targeting/key-lists.ts';
import { readStoredRule } from '../targeting/rules.ts';

// Reads flags in the shape that the API shows them: a POST body, a seed, or the outcome of a JSON patch.

export const availability = shape((input): Availability => ({
  usingMobileKey: input.get('usingMobileKey', boolean),
  usingEnvironmentId: input.get('usingEnvironmentId', boolean),
}));

/** `inSnippet` is the older name of `usingEnvironmentId`. A patch may change either. */
export function patchedAvailability(
  before: Availability,
  given: Availability,
  inSnippet = before.usingEnvironmentId,
): Availability {
  return inSnippet === before.usingEnvironmentId ? given : { ...given, usingEnvironmentId: inSnippet };
}

export const defaults = shape((input) => ({
  onVariation: input.get('onVariation', integer),
  offVariation: input.get('offVariation', integer),
}));

export function readVariation(input: Fields, _id: string = randomUUID()): Variation {
  return {
    _id,
    value: input.get('value', anything),
    name: input.maybe('name', text) || undefined,
    description: input.maybe('description', text) || undefined,
  };
}

/** The values do not keep the order in which they were written. */
const customProperty = shape((input) => ({
  name: input.get('name', filledText),
  value: input.get('value', texts).sort(),
}));

type Settings = Pick<Flag, 'name' | 'description' | 'tags' | 'customProperties' | 'maintainerId' | 'maintainerTeamKey'>;

export function readSettings(input: Fields): Settings {
  return {
    name: input.get('name', filledText),
    description: input.maybe('description', text) ?? '',
    tags: input.maybe('tags', tags) ?? [],
    customProperties: input.maybe('customProperties', mapOf(customProperty)) ?? new Map<string, never>(),
    maintainerId: input.maybe('maintainerId', text) || undefined,
    maintainerTeamKey: input.maybe('maintainerTeamKey', text) || undefined,
  };
}

const share = shape((input) => ({
  variation: input.get('variation', integer),
  weight: input.get('weight', integer),
  _untracked: input.maybe('_untracked', boolean),
}));

const experimentAllocation = shape((input) => ({
  type: input.maybe('type', text),
  defaultVariation: input.maybe('defaultVariation', integer) ?? 0,
  canReshuffle: input.maybe('canReshuffle', boolean) ?? false,
}));

const rollout = shape((input): Rollout => ({
  variations: input.list('variations', share),
  contextKind: input.maybe('contextKind', text),
  bucketBy: input.maybe('bucketBy', text),
  seed: input.maybe('seed', integer),
  experimentAllocation: input.maybe('experimentAllocation', experimentAllocation),
}));

function readServe(input: Fields): Serve {
  return {
    variation: input.maybe('variation', integer),
    rollout: input.maybe('rollout', rollout),
    progressiveRolloutConfig: input.maybe('progressiveRolloutConfig', object),
    guardedRolloutConfig: input.maybe('guardedRolloutConfig', object),
  };
}

const rule = shape((input): FlagRule => ({
  ...readStoredRule(input),
  ...readServe(input),
  ref: input.maybe('ref', text) || randomUUID(),
  trackEvents: input.maybe('trackEvents', boolean) ?? false,
  disabled: input.maybe('disabled', boolean),
}));

const prerequisite = shape((input) => ({ key: input.get('key', text), variation: input.get('variation', integer) }));
const migration = shape((input) => ({ checkRatio: input.maybe('checkRatio', integer) }));
const target = shape((input): Target => ({ ...readKeyList(input), variation: input.get('variation', integer) }));

/** A placeholder in `contextTargets` marks where a variation's user targets rank among the other kinds. */
function readTargets(input: Fields): Target[] {
  const users = input.list('targets', target);
  const ranked = input
    .list('contextTargets', target)
    .flatMap((entry) =>
      entry.contextKind === USER ? [entry, ...users.filter(({ variation }) => variation === entry.variation)] : entry,
    );
  return mergeLists([...ranked, ...users]);
}

/**
 * Takes what `input` lacks from `base`. Only a summary lacks `fallthrough`, so beside one a missing `offVariation` is
 * unset and not merely left out.
 */
export function readTargeting(input: Fields, base: Targeting): Targeting {
  const statesOffVariation = input.has('fallthrough') || 'offVariation' in input.raw;
  return {
    ...base,
    on: input.maybe('on', boolean) ?? base.on,
    salt: input.maybe('salt', text) ?? base.salt,
    targets: readTargets(input),
    rules: input.list('rules', rule),
    fallthrough: input.maybe('fallthrough', shape(readServe)) ?? base.fallthrough,
    offVariation: statesOffVariation ? input.maybe('offVariation', integer) : base.offVariation,
    prerequisites: input.list('prerequisites', prerequisite),
    trackEvents: input.maybe('trackEvents', boolean) ?? base.trackEvents,
    trackEventsFallthrough: input.maybe('trackEventsFallthrough', boolean) ?? base.trackEventsFallthrough,
    migrationSettings:
      base.migrationSettings && (input.maybe('migrationSettings', migration) ?? base.migrationSettings),
  };
}

/** How a flag starts out in an environment. */
export function newTargeting(flag: Flag, environment: Environment, now: number): Targeting {
  const variation = flag.defaults.onVariation;
  return {
    on: false,
    salt: randomUUID().replaceAll('-', ''),
    sel: randomUUID().replaceAll('-', ''),
    version: 1,
    lastModified: now,
    targets: [],
    rules: [],
    fallthrough: flag.migrationSettings
      ? {
          rollout: {
            variations: [{ variation, weight: FULL_WEIGHT }],
            contextKind: flag.migrationSettings.contextKind ?? USER,
          },
        }
      : { variation },
    offVariation: flag.defaults.offVariation,
    prerequisites: [],
    trackEvents: environment.settings.defaultTrackEvents,
    trackEventsFallthrough: false,
    migrationSettings: flag.migrationSettings && { checkRatio: 1 },
  };
}
