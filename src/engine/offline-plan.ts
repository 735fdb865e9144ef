import { withoutLedger } from '../ledger/load.ts';
import { mapValues } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import { bare, type Declared, isNamedLikeProduction, type Live } from '../model/resource.ts';
import { describePlan } from '../plan/describe/plan.ts';
import { diff } from '../plan/diff/index.ts';
import { timelinesOf } from '../plan/schedule/timeline.ts';
import type { Scope } from '../plan/scope.ts';
import type { Plan } from '../plan/types.ts';
import { vendorNamed } from '../providers/index.ts';
import { loadDesired } from './desired.ts';
import type { Folder } from './folder.ts';
import { desiredAsOf } from './schedules.ts';

/** Shows what the files have changed since a commit, with no token. The earlier files serve as both base and live. */
export async function offlinePlan(folder: Folder, { only, since }: Scope): Promise<Plan> {
  const { config } = folder;
  const scope = { only, since, revertDrift: false };
  const git = await withoutLedger(folder);
  const now = Date.now();
  const desired = desiredAsOf(await loadDesired(folder, git, scope), now);
  if (!desired.since) throw new FlagplanError('A plan without the vendor needs --since, the revision to compare with.');

  const earlier = new Map([...desired.since.declared].map(([address, declared]) => [address, asLive(declared)]));
  const environments = config.environments.map((key) => ({ key, critical: isNamedLikeProduction(key) }));
  const changeSet = diff({
    desired,
    base: { records: earlier, uncertainWrites: new Map(), disputes: new Map() },
    live: { resources: earlier, wasRead: () => false, environments },
    scope,
    capabilities: await vendorNamed(config.provider),
    now,
  });
  return {
    ...describePlan(changeSet, config, git.head, () => ({ blocks: [], lifted: [], requests: [] })),
    live: false,
    timelines: timelinesOf(changeSet),
  };
}

function asLive(declared: Declared): Live {
  const environmentRevisions = mapValues(declared.environments, () => ({}));
  return { ...bare(declared), revision: {}, environmentRevisions, native: undefined };
}
