import { buildPlan } from '../engine/build-plan.ts';
import { withEndpoint } from '../engine/connect.ts';
import { reportDrift } from '../engine/drift-report.ts';
import { openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { scopeOf } from '../plan/scope.ts';
import type { DriftReport } from '../plan/types.ts';

export interface DriftOptions extends CommonOptions {
  /** Addresses, with globs. By default, everything. */
  readonly only?: readonly string[];
}

/** Says what was changed at the vendor, by whom, when and why. */
export async function drift(options: DriftOptions = {}): Promise<DriftReport> {
  const folder = await openFolder(options.dir);
  return withEndpoint(folder.config, options, 'read', async (endpoint) => {
    return reportDrift(await buildPlan(folder, scopeOf({ only: options.only }), endpoint), folder.config);
  });
}
