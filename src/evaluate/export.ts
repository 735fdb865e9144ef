// Chooses the flags of a state that can go into a file for the vendor's SDK. An SDK answers whatever it is given, so a flag
// that rests on something unknown is left out and named, together with each flag that depends on it.
import type { Targeting } from '../kinds/targeting/types.ts';
import { type Address, addressOf, parseAddress, resourceOf } from '../model/address.ts';
import type { JsonObject } from '../model/json.ts';
import { memoise } from '../model/memo.ts';
import { type Resource, withFields } from '../model/resource.ts';
import { say, type Sentence } from '../model/sentence.ts';
import type { ExportGap, ExportGaps } from '../plan/evaluation.ts';
import { Evaluator, knowsSplit, withoutExpired } from './evaluator.ts';
import { PatternGuard } from './patterns.ts';
import type { Sdk } from './sdk.ts';
import { closureOf, isArchived, isSegment, type State, targetingOf } from './state.ts';
import { nameOf } from './words.ts';

export interface ExportedState extends ExportGaps {
  readonly data: JsonObject;
  /** How many flags it answers for. */
  readonly flags: number;
}

/** `flags` are the addresses of all flags in the state, with no environment. */
export function exportState(sdk: Sdk, state: State, flags: readonly Address[], environment: string): ExportedState {
  const find = memoise((unit: Address) => {
    const resource = state.find(unit);
    return resource && withoutExpired(withoutUnused(resource, environment), environment, state.now);
  });
  const inForce = { ...state, find: memoise((unit: Address) => withoutDisabledRules(find(unit), environment)) };
  const closure = memoise((unit: Address) => closureOf([unit], inForce));
  const evaluator = new Evaluator({ sdk, guard: new PatternGuard(), work: 0 }, state);
  const ownGap = memoise((unit: Address) =>
    isSegment(parseAddress(unit))
      ? evaluator.whyMembersUnknown(unit)
      : flagGap(inForce.find(unit), environment, state, sdk),
  );
  const units = flags.map((address) => addressOf(parseAddress(address), environment)).sort();

  // The vendor's side finds gaps of its own, and leaving those flags out can open more.
  const unknown = new Map<Address, Sentence>();
  for (;;) {
    const omitted = gapsAmong(units, closure, (unit) => ownGap(unit) ?? unknown.get(resourceOf(unit)));
    const isOmitted = new Set(omitted.map(({ address }) => address));
    const kept = units.filter((unit) => !isOmitted.has(resourceOf(unit)));
    const needed = [...new Set(kept.flatMap(closure))].sort();
    const file = sdk.offlineFile({
      resources: needed.flatMap((unit) => find(unit) ?? []),
      live: state.live && needed.flatMap((unit) => state.live?.get(resourceOf(unit)) ?? []),
      ...{ catalogue: state.catalogue, environment, now: state.now },
    });
    for (const [address, reason] of file.unknown) unknown.set(address, reason);
    if (file.unknown.size > 0) continue;
    const inexact = gapsAmong(
      kept,
      closure,
      (unit) => offGap(find(unit), environment, sdk) ?? file.inexact.get(resourceOf(unit)),
    );
    return { data: file.data, flags: kept.length, omitted, inexact };
  }
}

/** A flag's gap is its own, or else the first one in all that it depends on. */
function gapsAmong(
  units: readonly Address[],
  closure: (unit: Address) => readonly Address[],
  gapOf: (unit: Address) => Sentence | undefined,
): ExportGap[] {
  return units.flatMap((unit) => {
    const cause = closure(unit).find(gapOf);
    const gap = cause === undefined ? undefined : gapOf(cause);
    if (cause === undefined || gap === undefined) return [];
    const other = parseAddress(cause);
    const reason =
      cause === unit || isSegment(other) ? gap : say`it requires ${nameOf(other)}, and for that flag ${gap}`;
    return { address: resourceOf(unit), reason };
  });
}

/** What is not known of a flag itself. One that does not exist, or is archived, is known to serve nothing. */
function flagGap(flag: Resource | null | undefined, environment: string, state: State, sdk: Sdk): Sentence | undefined {
  if (flag === undefined) return say`no file says what it serves in ${environment}`;
  if (flag === null || isArchived(flag)) return undefined;
  const targeting = targetingOf(flag, environment);
  const { enabled, rules = [], fallthrough } = targeting;
  const whileOn = enabled ? (['prerequisites', 'targets', 'rules', 'fallthrough'] as const) : [];
  const whileOff = sdk.servesOffVariation && !enabled ? (['offVariation'] as const) : [];
  const missing = (['enabled', ...whileOn, ...whileOff] as const).find((field) => targeting[field] === undefined);
  if (missing) return say`its file leaves ${missing} to the vendor`;
  for (const serve of [...rules.map((rule) => rule.serve), fallthrough]) {
    if (!serve || !('managedBy' in serve)) continue;
    if (!knowsSplit(state, flag, serve.managedBy)) return say`the vendor runs one of its rules (${serve.managedBy})`;
  }
  return undefined;
}

/** Only the contexts that fail a prerequisite need the off variation of a flag that is on. The others are worth exporting. */
function offGap(flag: Resource | null | undefined, environment: string, sdk: Sdk): Sentence | undefined {
  const { prerequisites = [], offVariation } = targetingOf(flag, environment);
  if (!sdk.servesOffVariation || prerequisites.length === 0 || offVariation !== undefined) return undefined;
  return say`its file leaves offVariation to the vendor, so whoever fails a prerequisite gets the fallback in code`;
}

/** A flag that is off needs neither its rules nor its targets, and so neither their segments nor their users' keys. */
function withoutUnused(resource: Resource, environment: string): Resource {
  const { enabled, offVariation }: Targeting = targetingOf(resource, environment);
  return enabled === false ? withFields(resource, environment, { enabled, offVariation }) : resource;
}

function withoutDisabledRules<R extends Resource | null | undefined>(resource: R, environment: string): R | Resource {
  const targeting = targetingOf(resource, environment);
  if (!resource || !targeting.rules?.some(({ disabled }) => disabled)) return resource;
  return withFields(resource, environment, {
    ...targeting,
    rules: targeting.rules.filter(({ disabled }) => !disabled),
  });
}
