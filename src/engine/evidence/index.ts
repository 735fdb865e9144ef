// The stage that asks the vendor, git and the vendor's SDK for what the checks need. A change set with no steps costs
// almost nothing here.
import { PatternGuard } from '../../evaluate/patterns.ts';
import type { GitContext } from '../../ledger/load.ts';
import type { Allowed } from '../../plan/checks/allowances.ts';
import type { Evidence } from '../../plan/checks/evidence.ts';
import { guardViolations } from '../../plan/checks/guards.ts';
import { policyObjections } from '../../plan/checks/policies.ts';
import type { ChangeSet } from '../../plan/diff/index.ts';
import type { Provider, Vendor } from '../../providers/provider.ts';
import type { Urgency } from '../../providers/urgency.ts';
import { missedUseNotes } from '../code.ts';
import type { Folder } from '../folder.ts';
import type { LiveReader } from '../live-reader.ts';
import type { VendorHistory } from '../vendor-history.ts';
import { findLastEdits, gatherGuardEvidence } from './guards.ts';
import type { ImpactAnalysis } from './impact.ts';
import { previewSteps } from './previews.ts';

export interface EvidenceSources {
  readonly folder: Folder;
  readonly git: GitContext;
  readonly vendor: Pick<Vendor, 'loadSdk'>;
  readonly provider: Provider;
  readonly urgency: Urgency;
  readonly onSlowReads: () => void;
  readonly reader: LiveReader;
  readonly vendorHistory: VendorHistory;
  /** True for an apply that writes its plan without showing it to anyone first. */
  readonly isUnattended?: boolean;
}

const NO_ANALYSIS: ImpactAnalysis = { impact: [], objections: [], notes: [] };

export async function gatherEvidence(
  changeSet: ChangeSet,
  sources: EvidenceSources,
  allowed: Allowed,
): Promise<Evidence> {
  const { folder, git, provider } = sources;
  // A run that writes only turn-offs asks nothing about its other steps, and nothing that would only inform.
  const isUrgent = changeSet.input.scope.validFiles !== undefined;
  const asked = isUrgent
    ? { ...changeSet, steps: changeSet.steps.filter(({ phase }) => phase === 'turn-off') }
    : changeSet;
  const previewing = previewSteps(asked, provider, sources.urgency, sources.isUnattended);
  const [forGuards, previewed, analysis] = await Promise.all([
    gatherGuardEvidence(asked, sources),
    previewing,
    isUrgent ? NO_ANALYSIS : analyse(changeSet, sources, previewing),
  ]);
  const violations = guardViolations(changeSet, forGuards, folder.config.guards);
  return {
    ...{ ...forGuards, ...previewed, ...analysis },
    head: git.head,
    ledgerStatus: git.tip !== undefined ? 'present' : git.repository ? 'absent' : 'no-repository',
    lastEdits: await findLastEdits(violations, allowed, sources.vendorHistory),
    notes: [...previewed.notes, ...analysis.notes, ...(await missedUseNotes(folder, asked, git, forGuards.code))],
  };
}

/** Works out who is affected, and runs the tests and the policies. */
async function analyse(
  changeSet: ChangeSet,
  sources: EvidenceSources,
  previewing: Promise<unknown>,
): Promise<ImpactAnalysis> {
  if (changeSet.steps.length + changeSet.input.desired.tests.length === 0) return NO_ANALYSIS;
  const patterns = new PatternGuard();
  const { policies } = sources.folder.config;
  const breaches = policyObjections(changeSet, policies, (pattern, key) => patterns.matches(pattern, key));
  // The evaluation code is large, and a plan with no changes never needs it.
  const { analyseImpact } = await import('./impact.ts');
  const analysis = await analyseImpact(changeSet, { ...sources, previewing }, patterns);
  return { ...analysis, objections: [...analysis.objections, ...breaches] };
}
