import type { Account, Environment, Project } from '../state/account.ts';
import type { Expiry } from '../state/pending.ts';
import type { KeyList } from '../state/resources.ts';
import { holdsKey } from '../targeting/key-lists.ts';

/** A flag or segment, in one environment, whose targets can expire. */
export interface Holder {
  project: Project;
  environment: Environment;
  kind: 'flag' | 'segment';
  key: string;
}

export function expiriesOf({ environment, kind, key }: Holder): Expiry[] {
  return environment.expiries[kind].get(key) ?? [];
}

export function isTargeted(
  holder: Holder,
  { list, contextKind, contextKey }: Pick<Expiry, 'list' | 'contextKind' | 'contextKey'>,
): boolean {
  return holdsKey(keyLists(holder, list), contextKind, contextKey);
}

function keyLists({ project, environment, kind, key }: Holder, list: string): KeyList[] {
  if (kind === 'segment') return environment.segments.get(key)?.[list === 'included' ? list : 'excluded'] ?? [];
  const flag = project.flags.get(key);
  const targets = flag?.environments.get(environment.key)?.targets ?? [];
  return targets.filter(({ variation }) => flag?.variations[variation]?._id === list);
}

export function dropExpiries(account: Account, holder: Holder, isDropped: (expiry: Expiry) => boolean): void {
  const dropped = new Set(expiriesOf(holder).filter(isDropped));
  if (dropped.size === 0) return;
  for (const { _id } of dropped) account.timers.cancel(_id);
  const kept = expiriesOf(holder).filter((expiry) => !dropped.has(expiry));
  holder.environment.expiries[holder.kind].set(holder.key, kept);
}

/** An expiry goes with its target. */
export function dropOrphanedExpiries(account: Account, holder: Holder): void {
  dropExpiries(account, holder, (expiry) => !isTargeted(holder, expiry));
}
