// Chooses the live resources that `import` writes files for.
import { isUnavailable, LiveReader } from '../engine/live-reader.ts';
import type { Skipped } from '../files/write/index.ts';
import { kindNamed, KINDS } from '../kinds/index.ts';
import { addressOf, parseAddress, type Selector, selector, selectorOrAll, within } from '../model/address.ts';
import type { Capabilities } from '../model/capabilities.ts';
import type { Config } from '../model/config.ts';
import { groupBy, isList } from '../model/json.ts';
import type { Kind } from '../model/kind.ts';
import { bare, fieldsOf, type Resource, unitsOf } from '../model/resource.ts';
import { say } from '../model/sentence.ts';
import { unmatchedError } from '../model/unmatched.ts';
import { SCRATCH_KEY } from '../providers/inspector.ts';
import type { Provider } from '../providers/provider.ts';

export interface ImportFilter {
  /** Addresses, with globs. By default, everything. */
  readonly only?: readonly string[];
  /** Only what has one of these tags. */
  readonly tags?: readonly string[];
  /** Also members, teams and roles, which belong to the account and not to the project. */
  readonly people?: boolean;
  /** Also the project's settings, metrics, webhooks and the like. */
  readonly platform?: boolean;
}

/**
 * Lists every kind that the filter can match. `among` replaces the kinds that its groups would give. `unread` names the
 * optional kinds that the account or token lacks.
 */
export async function listForImport(
  provider: Provider,
  vendor: Capabilities,
  config: Config,
  { only = [], ...groups }: ImportFilter,
  among?: readonly string[],
): Promise<{ live: Resource[]; unread: Skipped[] }> {
  const isNamed = (kind: Kind): boolean => only.some((pattern) => parseAddress(pattern).kind === kind.name);
  const isMatched = (kind: Kind): boolean =>
    only.length === 0 || only.some((pattern) => selector([`${parseAddress(pattern).kind}/*`])(`${kind.name}/any`));
  const isAskedFor = (kind: Kind): boolean =>
    among?.includes(kind.name) ?? (kind.group === undefined || groups[kind.group] === true || isNamed(kind));
  const kinds = KINDS.filter((kind) => vendor.kinds.includes(kind.name) && isMatched(kind) && isAskedFor(kind));

  const reader = new LiveReader(provider, config.environments);
  const unread: Skipped[] = [];
  for (const kind of kinds) {
    await reader.list(kind.name, config.environments, { isThorough: true }).catch((error: unknown) => {
      // Many accounts lack some kinds. One that nobody asked for by name must not stop the import of the others.
      if (isNamed(kind) || !isUnavailable(kind.name, error)) throw error;
      unread.push({ address: `${kind.name}/*`, reason: say`They could not be read: ${error.message}` });
    });
  }
  const completed = await Promise.all(
    [...groupBy([...reader.live.values()], ({ kind }) => kind)].map(
      async ([kind, listed]) => (await provider.adapter(kind).complete?.(listed)) ?? listed,
    ),
  );
  return { live: completed.flat().sort((a, b) => (addressOf(a) < addressOf(b) ? -1 : 1)), unread };
}

/** The parts of the live resources that the filter matches. It throws if a pattern matches nothing. */
export function selectForImport(
  live: readonly Resource[],
  config: Config,
  { only = [], tags = [] }: ImportFilter,
): Resource[] {
  const unmatched = only.find(
    (pattern) => !live.some((each) => importablePart(each, config, selector([pattern]), () => false)),
  );
  if (unmatched !== undefined) {
    const addresses = live.flatMap((each) => unitsOf(each).map((unit) => addressOf(each, unit)));
    throw unmatchedError(unmatched, 'nothing at the vendor', addresses);
  }
  const [isSelected, isUnmanaged] = [selectorOrAll(only), selector(config.unmanaged)];
  return live
    .filter(({ key }) => !SCRATCH_KEY.test(key))
    .flatMap((each) => importablePart(each, config, isSelected, isUnmanaged) ?? [])
    .filter((each) => tags.length === 0 || hasTag(each, tags));
}

/** The resource with only the environments that are selected and managed, in the config's order. */
export function importablePart(
  live: Resource,
  config: Config,
  isSelected: Selector,
  isUnmanaged: Selector,
): Resource | undefined {
  const address = addressOf(live);
  const environments = config.environments.flatMap((key) => {
    const fields = fieldsOf(live, key);
    return fields && isSelected(within(address, key)) && !isUnmanaged(within(address, key))
      ? [[key, fields] as const]
      : [];
  });
  const standsAlone = kindNamed(live.kind).home !== 'environment' && isSelected(address);
  if (isUnmanaged(address) || (environments.length === 0 && !standsAlone)) return undefined;
  return { ...bare(live), environments: Object.fromEntries(environments) };
}

export function hasTag(resource: Resource, tags: readonly string[]): boolean {
  return unitsOf(resource).some((unit) => {
    const own = fieldsOf(resource, unit)?.tags;
    return isList(own) && tags.some((tag) => own.includes(tag));
  });
}
