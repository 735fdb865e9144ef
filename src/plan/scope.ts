import { onlyPatterns } from '../model/address.ts';

/** What one run covers. A command builds it from its options. */
export interface Scope {
  /** Addresses, with globs. Empty means everything. */
  readonly only: readonly string[];
  /** Only what the files have changed since this git revision. */
  readonly since?: string;
  /** With `since`: also what was still unapplied at that revision. Those steps are marked `earlier`. */
  readonly withEarlier?: boolean;
  /** Overwrite drift with what the files say. */
  readonly revertDrift: boolean;
  /** Set when other files hold errors, or other reads fail or are slow. Only these files are then read, and only turn-offs are written. */
  readonly validFiles?: readonly string[];
  /** Those of `validFiles` that use a broken template. They are read with the templates of a commit that was applied. */
  readonly earlierTemplates?: { readonly commit: string; readonly files: readonly string[] };
}

export function scopeOf({ only, since, withEarlier, revertDrift = false }: Partial<Scope>): Scope {
  return { only: onlyPatterns(only), since, withEarlier, revertDrift };
}
