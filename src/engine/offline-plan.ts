import { mapValues } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import { bare, type Declared, isNamedLikeProduction, type Live } from '../model/resource.ts';
import { diff } from '../plan/diff/index.ts';
import { finishPlan } from '../plan/describe/plan.ts';
import type { Plan } from '../plan/types.ts';
import type { Workspace } from './folder.ts';
import { loadLedger } from '../ledger/load.ts';
import { loadDesired, type Selection } from './desired.ts';
import { planHeader } from './planner.ts';

/** What the files change, with no token: the earlier files stand in for both the ledger and the vendor. */
export async function offlinePlan(workspace: Workspace, selection: Selection): Promise<Plan> {
  const books = await loadLedger(workspace, { withLedger: false });
  const desired = await loadDesired(workspace, books, { ...selection, withEarlier: false });
  if (!desired.since) throw new FlagplanError('A plan without the vendor needs --since, the revision to compare with.');

  const earlier = [...desired.since.declared];
  const draft = diff({
    declared: desired.declared,
    records: new Map(earlier.map(([address, declared]) => [address, bare(declared)])),
    live: new Map(earlier.map(([address, declared]) => [address, asLive(declared)])),
    wasRead: () => false,
    covers: desired.covers,
    released: desired.released,
    doubts: new Map(),
    environments: workspace.config.environments.map((key) => ({ key, critical: isNamedLikeProduction(key) })),
    fileOnly: workspace.vendor.fileOnly,
    cannotCreate: workspace.vendor.cannotCreate,
    writesWholeResources: workspace.vendor.writesWholeResources,
    revertDrift: false,
    now: Date.now(),
  });
  return {
    ...planHeader(workspace, books, desired, draft, selection),
    ...finishPlan(draft, () => ({ blocks: [], lifted: [], requests: [] })),
    live: false,
    withdrawals: [],
    impact: [],
    objections: [],
    notes: draft.notes,
  };
}

function asLive(declared: Declared): Live {
  const environmentRevisions = mapValues(declared.environments, () => ({}));
  return { ...bare(declared), revision: {}, environmentRevisions, native: undefined };
}
