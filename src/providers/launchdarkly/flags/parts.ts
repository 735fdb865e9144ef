// A list gives a flag in parts, each with a few environments. Each page is decoded as it arrives, and its environments
// are packed, so that the replies to a long list are never in memory together.
import { own } from '../../../model/json.ts';
import { withLazy } from '../../../model/memo.ts';
import type { Buckets } from '../../../model/resource.ts';
import { reusing, shareRepeats } from '../../../model/sharing.ts';
import { packed } from '../../packed.ts';
import { decodeByIndex, type LiveFlag } from './decode.ts';
import { isInternal, type WireFlag } from './wire.ts';

type WireEnvironments = WireFlag['environments'];

export interface FlagPart {
  /** The reply without its environments. */
  readonly wide: WireFlag;
  /** With those of the wanted environments that the reply has. Absent for a flag that is LaunchDarkly's own. */
  readonly decoded?: LiveFlag;
  readonly unpack: () => WireEnvironments;
}

export function partsOf(page: readonly WireFlag[], wanted: readonly string[]): FlagPart[] {
  const unpackPage = packed(page.map(({ environments }) => environments));
  let previous: WireFlag | undefined;
  return page.map((flag, index) => {
    const present = wanted.filter((key) => own(flag.environments, key));
    const wide = (previous = reusing({ ...flag, environments: undefined }, previous));
    const decoded = isInternal(flag) ? undefined : compact({ ...decodeByIndex(flag, present), native: wide });
    return { wide, decoded, unpack: itemOf(unpackPage, index) };
  });
}

/** The flag with one copy of whatever its environments repeat. */
function compact(flag: LiveFlag): LiveFlag {
  let previous: Buckets | undefined;
  const buckets = flag.buckets?.map((each) => (previous = reusing(each, previous)));
  return { ...flag, environments: shareRepeats(flag.environments), buckets };
}

/** A function of its own, since a closure would keep alive all that its neighbours use, such as the page. */
function itemOf<T>(unpackAll: () => readonly T[], index: number): () => T | undefined {
  return () => unpackAll()[index];
}

/** The flag in the vendor's form. Its environments are unpacked when they are first read. */
export function joinReplies(parts: readonly [FlagPart, ...FlagPart[]]): WireFlag {
  const { environments, ...flag } = parts[0].wide;
  const unpackers = parts.map(({ unpack }) => unpack);
  return withLazy(flag, 'environments', () =>
    Object.fromEntries(unpackers.flatMap((unpack) => Object.entries(unpack() ?? {}))),
  );
}

/** The decoded flag in these environments. Undefined if a part is of another version, or no part has one of them. */
export function joinDecoded(
  parts: readonly [FlagPart, ...FlagPart[]],
  keys: readonly string[],
  native: WireFlag,
): LiveFlag | undefined {
  const first = parts[0].decoded;
  if (!first || parts.some(({ wide }) => wide._version !== native._version)) return undefined;
  const units = keys.flatMap((key) => {
    const part = parts.findLast(({ decoded }) => own(decoded?.environments, key))?.decoded;
    return part ? { key, part } : [];
  });
  if (units.length < keys.length) return undefined;
  const byKey = <T>(pick: (part: LiveFlag) => Readonly<Record<string, T>>): Record<string, T> =>
    Object.fromEntries(units.map(({ key, part }) => [key, pick(part)[key] as T]));
  return compact({
    ...first,
    environments: byKey(({ environments }) => environments),
    environmentRevisions: byKey(({ environmentRevisions }) => environmentRevisions),
    buckets: units.flatMap(({ key, part }) => part.buckets?.filter(({ environment }) => environment === key) ?? []),
    native,
  });
}
