// One environment of a flag or an AI config. The two differ only in how a variation is named.
import type { ProviderName } from '../../../model/config.ts';
import { Cursor } from '../../../model/cursor.ts';
import { type DecodeContext, type Lookup, nonEmpty, present } from '../../codec.ts';
import { handleFor, type Naming, resolve } from '../naming.ts';
import { pairRules } from '../rules.ts';
import type { WrittenMatcher, WrittenRule, WrittenTargeting } from '../schema.ts';
import type { Matcher, Rule, Target, Targeting } from '../types.ts';
import { decodeClauses, encodeClauses } from './clauses.ts';
import { decodeGroups, encodeGroups } from './individuals.ts';
import { decodePrerequisites, encodePrerequisites } from './prerequisites.ts';
import { decodeServe, encodeServe } from './serve.ts';

/** Declaring an environment owns its lists, so one that is left out is empty, unless it is handed to the UI. */
export function ownedList(field: string, environment: string, { ignores }: DecodeContext): [] | undefined {
  return ignores(field, environment) ? undefined : [];
}

export function decodeTargeting(
  written: WrittenTargeting,
  environment: string,
  naming: Naming,
  context: DecodeContext,
  at = context.at.at('environments', environment),
): Targeting {
  const { enabled, prerequisites, targets, rules, fallthrough, offVariation, trackEvents, trackEventsFallthrough } =
    written;
  const owned = (field: string): [] | undefined => ownedList(field, environment, context);
  return present({
    enabled,
    prerequisites: prerequisites ? decodePrerequisites(prerequisites, at.at('prerequisites')) : owned('prerequisites'),
    targets: targets ? (decodeGroups(targets, context.now, at.at('targets'), naming) as Target[]) : owned('targets'),
    rules:
      rules?.map((rule, index) => decodeRule(rule, naming, at.at('rules', index), context.config.provider)) ??
      owned('rules'),
    fallthrough: fallthrough == null ? undefined : decodeServe(fallthrough, naming, at.at('fallthrough')),
    offVariation: offVariation == null ? offVariation : resolve(offVariation, naming, at.at('offVariation')),
    trackEvents,
    trackEventsFallthrough,
  });
}

export function decodeMatcher(
  { description, when }: Partial<WrittenMatcher>,
  at: Cursor,
  provider?: ProviderName,
): Matcher {
  return { ...(description && { description }), when: decodeClauses(when ?? [], at.at('when'), provider) };
}

function decodeRule(written: WrittenRule, naming: Naming, at: Cursor, provider?: ProviderName): Rule {
  return {
    ...decodeMatcher(written, at, provider),
    serve: decodeServe(written.serve ?? {}, naming, at.at('serve')),
    ...(written.trackEvents && { trackEvents: true }),
    ...(written.disabled && { disabled: true }),
  };
}

export function encodeTargeting(
  targeting: Targeting,
  naming: Naming,
  lookup: Lookup,
  previous: WrittenTargeting = {},
): WrittenTargeting {
  const { enabled, prerequisites = [], targets = [], rules = [], fallthrough, offVariation } = targeting;
  const earlier = (previous.rules ?? []).map((rule) => decodeRule(rule, naming, new Cursor()));
  const pairs = pairRules(earlier, rules);
  return present({
    enabled,
    prerequisites: nonEmpty(encodePrerequisites(prerequisites, lookup, previous.prerequisites)),
    targets: nonEmpty(encodeGroups(targets, previous.targets, naming) as WrittenTargeting['targets']),
    rules: nonEmpty(rules.map((rule, index) => encodeRule(rule, naming, previous.rules?.[pairs[index] ?? -1]))),
    fallthrough: fallthrough && encodeServe(fallthrough, naming, previous.fallthrough),
    offVariation: offVariation == null ? offVariation : handleFor(offVariation, naming, previous.offVariation),
    trackEvents: targeting.trackEvents,
    trackEventsFallthrough: targeting.trackEventsFallthrough,
  });
}

function encodeRule(
  { description, when, serve, trackEvents, disabled }: Rule,
  naming: Naming,
  previous?: WrittenRule,
): WrittenRule {
  return present({
    description,
    when: encodeClauses(when, previous?.when),
    serve: encodeServe(serve, naming, previous?.serve),
    trackEvents,
    disabled,
  });
}

/** What `import` leaves out of an environment. */
export const TARGETING_DEFAULTS = { trackEvents: false, trackEventsFallthrough: false } as const;
