import { type Address, addressOf, resourceOf } from '../model/address.ts';
import type { ProviderName } from '../model/config.ts';
import { groupBy, type Json, unique } from '../model/json.ts';
import { type Flag, flagKind } from '../kinds/flag/index.ts';
import { valueOfRef } from '../kinds/flag/variations.ts';
import type { Declared, Live, Usage } from '../model/resource.ts';
import { servedBy } from '../kinds/targeting/refs.ts';
import { upcomingMilestones } from '../kinds/targeting/schedule/fold.ts';
import type { Targeting, VariationRef } from '../kinds/targeting/types.ts';
import { DAY_MS } from '../model/time.ts';
import type { CodeReference, Unsearched } from './code-references.ts';
import type { PLAN_VERSION } from './types.ts';

export interface StaleFlag {
  readonly address: Address;
  /**
   * `due`: its `removeBy` has come. `unused`: no SDK has asked for it lately. `settled`: it serves one value to everyone,
   * everywhere.
   */
  readonly reason: 'due' | 'unused' | 'settled';
  readonly removeBy?: number;
  /** The value that a settled flag serves. Absent when that is the fallback in code. */
  readonly value?: Json;
  readonly createdAt?: number;
  readonly lastRequested?: number;
  readonly maintainer?: string;
  /** The flags that require it. */
  readonly dependants: readonly Address[];
  readonly file?: string;
  /** Where the code names it. Absent if the config has no `code`. */
  readonly references?: readonly CodeReference[];
}

export interface StaleReport {
  readonly version: typeof PLAN_VERSION;
  readonly provider: ProviderName;
  readonly project: string;
  readonly createdAt: number;
  /** False when the vendor does not say which flags SDKs ask for, so that only settled flags are found. */
  readonly usageKnown: boolean;
  /** Oldest first. */
  readonly flags: readonly StaleFlag[];
  /** The parts of the code that could not be searched. */
  readonly unsearched?: readonly Unsearched[];
}

export interface StaleInput {
  readonly flags: readonly Live<Flag>[];
  /** One for each environment. */
  readonly usages: readonly (ReadonlyMap<Address, Usage> | undefined)[];
  readonly files: ReadonlyMap<Address, Declared>;
  readonly fileOnly: readonly string[];
  readonly now: number;
  readonly days: number;
}

export function staleFlags({ flags, usages, files, fileOnly, now, days }: StaleInput): StaleFlag[] {
  const dependants = dependantsOf(flags);
  const isOld = (at: number | undefined): boolean => now - (at ?? 0) >= days * DAY_MS;
  const found = flags.flatMap((flag): StaleFlag[] => {
    const address = addressOf(flag);
    const declared = files.get(address);
    const temporary = (fileOnly.includes('temporary') ? declared : flag)?.fields.temporary;
    const { removeBy } = declared?.annotations ?? {};
    const isDue = removeBy !== undefined && removeBy <= now;
    if (flag.fields.archived || (!isDue && (temporary === false || !isOld(flag.createdAt)))) return [];
    // A flag that waits for its launch is neither unused nor settled.
    if (!isDue && declared && upcomingMilestones(declared).length > 0) return [];

    const usage = usages.map((each) => each?.get(address));
    const lastRequested = Math.max(0, ...usage.map((each) => each?.lastRequested ?? 0)) || undefined;
    const unused = usage.every((each) => each !== undefined) && isOld(lastRequested);
    const [outcome, ...others] = unique(Object.values(flag.environments).flatMap(outcomesOf));
    const untouched = Object.values(flag.environmentRevisions).every(({ modifiedAt }) => isOld(modifiedAt));
    const settled = untouched && others.length === 0 && outcome !== UNDECIDED;
    if (!isDue && !unused && !settled) return [];

    const { maintainer } = flag.fields;
    return [
      {
        address,
        reason: isDue ? 'due' : unused ? 'unused' : 'settled',
        removeBy,
        value: settled && typeof outcome === 'string' ? valueOfRef(outcome) : undefined,
        createdAt: flag.createdAt,
        lastRequested,
        maintainer: maintainer ? ('team' in maintainer ? `team ${maintainer.team}` : maintainer.member) : undefined,
        dependants: dependants.get(address) ?? [],
        file: declared?.source.file,
      },
    ];
  });
  return found.sort((a, b) => (a.createdAt ?? 0) - (b.createdAt ?? 0));
}

/** By flag, the flags that have it as a prerequisite. */
function dependantsOf(flags: readonly Flag[]): Map<Address, Address[]> {
  const links = flags
    .filter(({ fields }) => !fields.archived)
    .flatMap((flag) =>
      (flagKind.references?.(flag) ?? []).map(({ to }) => ({ from: addressOf(flag), to: resourceOf(to) })),
    )
    .filter(({ from, to }) => from !== to);
  return new Map([...groupBy(links, ({ to }) => to)].map(([to, group]) => [to, unique(group.map(({ from }) => from))]));
}

const UNDECIDED = Symbol('the vendor decides');

/** Everything that one environment can serve. `null` is the fallback in code. */
function outcomesOf(targeting: Targeting): (VariationRef | null | typeof UNDECIDED)[] {
  const { enabled, prerequisites = [], targets = [], rules = [], fallthrough, offVariation = null } = targeting;
  if (!enabled) return [offVariation];
  const serves = [...rules.filter(({ disabled }) => !disabled).map(({ serve }) => serve), fallthrough];
  return [
    ...(prerequisites.length > 0 ? [offVariation] : []),
    ...targets.map(({ variation }) => variation),
    ...serves.flatMap<VariationRef | typeof UNDECIDED>((serve) =>
      serve && 'managedBy' in serve ? [UNDECIDED] : servedBy(serve),
    ),
  ];
}
