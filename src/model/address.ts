import picomatch from 'picomatch';

/** `flag/KEY` names a resource, and `flag/KEY/ENV` one of its environments. */
export type Address = string;

export interface Identity {
  readonly kind: string;
  readonly key: string;
}

export function addressOf({ kind, key }: Identity, environment?: string): Address {
  return within(
    `${kind}/${key.includes('%') || key.includes('/') ? key.replace(/[%/]/g, encodeURIComponent) : key}`,
    environment,
  );
}

/** The address of one of a resource's environments or, given none, of the resource. */
export function within(resource: Address, environment: string | undefined): Address {
  return environment === undefined ? resource : `${resource}/${environment}`;
}

export function parseAddress(address: Address): Identity & { readonly environment?: string } {
  // A plan parses several addresses for each unit, and `split` would take three times as long.
  const first = endOfPart(address, 0);
  const second = endOfPart(address, first + 1);
  const [kind, key] = [address.slice(0, first), address.slice(first + 1, second)];
  const environment = second < address.length ? address.slice(second + 1, endOfPart(address, second + 1)) : undefined;
  return { kind, key: key.includes('%') ? key.replace(/%25|%2F/g, decodeURIComponent) : key, environment };
}

function endOfPart(address: Address, start: number): number {
  const slash = address.indexOf('/', start);
  return slash < 0 ? address.length : slash;
}

/** The address without its environment. */
export function resourceOf(address: Address): Address {
  const end = address.indexOf('/', address.indexOf('/') + 1);
  return end < 0 ? address : address.slice(0, end);
}

/** Whether two addresses share anything: they are equal, or one is an environment of the other. */
export function overlaps(a: Address, b: Address): boolean {
  return a === b || a === resourceOf(b) || b === resourceOf(a);
}

export function byAddress<T extends Identity>(resources: Iterable<T>): Map<Address, T> {
  return new Map([...resources].map((resource) => [addressOf(resource), resource]));
}

export type Selector = (address: Address) => boolean;

/** The patterns of `--only` as addresses. A bare key, or a glob of keys, means flags. */
export function onlyPatterns(typed: readonly string[] = []): string[] {
  return typed.map((pattern) => (/\/|^\*\*$/.test(pattern) ? pattern : addressOf({ kind: 'flag', key: pattern })));
}

/** The selector for `--only`, where no pattern at all means everything. */
export function selectorOrAll(patterns: readonly string[] = []): Selector {
  return patterns.length > 0 ? selector(patterns) : () => true;
}

/** Matches addresses against globs. A pattern that names a resource covers its environments too. */
export function selector(typed: readonly string[]): Selector {
  if (typed.length === 0) return () => false;
  // A member's key is an e-mail address, whose case does not count.
  const patterns = typed.map((pattern) => (pattern.startsWith('member/') ? pattern.toLowerCase() : pattern));
  const exact = new Set(patterns);
  const globs = patterns.filter((pattern) => /[*?[{]/.test(pattern)).map((glob) => picomatch(glob, { dot: true }));
  const matches: Selector = (address) => exact.has(address) || globs.some((glob) => glob(address));
  return (address) => matches(address) || matches(resourceOf(address));
}
