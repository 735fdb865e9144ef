import pLimit from 'p-limit';
import { markedCommit } from '../apply/comment.ts';
import { type Address, resourceOf, within } from '../model/address.ts';
import { ARCHIVED } from '../model/change.ts';
import { kindNamed } from '../kinds/index.ts';
import { say } from '../model/sentence.ts';
import type { Note } from '../model/step.ts';
import { DAY_MS } from '../model/time.ts';
import { driftOf } from '../plan/describe/drift.ts';
import { type Drift, type DriftReport, PLAN_VERSION } from '../plan/types.ts';
import type { CommonOptions } from '../engine/options.ts';
import { loadLedger } from '../ledger/load.ts';
import { inSituation, type Situation } from '../engine/build-plan.ts';
import { openWorkspace } from '../engine/folder.ts';

export interface DriftOptions extends CommonOptions {
  readonly only?: readonly string[];
}

/** The vendors' audit logs reach back about this far on their smaller plans. */
const LOOK_BACK_MS = 30 * DAY_MS;
const MOST_ENTRIES = 5;
const AT_ONCE = 4;

/** Says what moved at the vendor, who moved it, when and why. */
export async function drift(options: DriftOptions = {}): Promise<DriftReport> {
  const workspace = await openWorkspace(options);
  const { config } = workspace;
  return inSituation(workspace, loadLedger(workspace), { only: options.only, access: 'read' }, async (situation) => {
    const { draft, provider } = situation;
    const moved = draft.resources.flatMap((resource) =>
      driftOf(resource, ['drift', 'conflict', 'takeover'], draft.input),
    );
    const limit = pLimit(AT_ONCE);
    const [explained, unfiled, survey] = await Promise.all([
      Promise.all(moved.map((each) => limit(() => withHistory(each, situation)))),
      options.only?.length ? [] : findUnfiled(situation),
      provider.pendingChanges({
        edits: [],
        drifted: moved.map(({ address }) => ({ address, live: draft.input.live.get(resourceOf(address)) })),
        covers: () => false,
      }),
    ]);
    return {
      version: PLAN_VERSION,
      provider: config.provider,
      project: config.project,
      createdAt: draft.input.now,
      environments: draft.input.environments.filter(({ key }) => config.environments.includes(key)),
      drift: explained,
      unfiled,
      drifted: moved.length > 0 || (config.drift.unfiled && unfiled.length > 0),
      notes: [...survey.notes, ...disputeNotes(situation), ...historyNotes(explained)],
    };
  });
}

/** The latest few entries that were not applies of merged files. */
async function withHistory(moved: Drift, { provider, draft }: Situation): Promise<Drift> {
  const entries = await provider.history(moved.address, draft.input.now - LOOK_BACK_MS);
  if (!entries) return moved;
  const theirs = entries.filter(({ comment }) => markedCommit(comment) === undefined);
  return { ...moved, history: theirs.slice(0, MOST_ENTRIES) };
}

async function findUnfiled({ reader, desired, workspace, ledger }: Situation): Promise<Address[]> {
  // Other kinds are looked for only where the folder manages some, since listing them takes permissions of its own.
  const kinds = new Set([...desired.declared.values()].map(({ kind }) => kind));
  for (const kind of kinds) await reader.list(kind);
  return [...reader.live]
    .filter(([address, live]) => {
      const awaitsRemoval = ledger.entries.has(address) && !ledger.entries.get(address)?.removed;
      if (desired.declared.has(address) || awaitsRemoval || desired.released(address) || live.fields[ARCHIVED] === true)
        return false;
      if (kindNamed(live.kind).home !== 'environment') return !live.builtIn;
      return workspace.config.environments.some(
        (key) => Object.hasOwn(live.environments, key) && !desired.released(within(address, key)),
      );
    })
    .map(([address]) => address)
    .sort();
}

function disputeNotes({ draft }: Situation): Note[] {
  return draft.resources.flatMap(({ address, differences }) => {
    const disputed = differences.find(({ verdict }) => verdict === 'conflict' || verdict === 'takeover');
    if (!disputed) return [];
    const why =
      disputed.verdict === 'conflict' ? say`Its file has changed too` : say`The ledger cannot tell which side moved`;
    return [{ address, level: 'warning', message: say`${why}, so only flagplan pull --theirs takes the live values.` }];
  });
}

function historyNotes(drifts: readonly Drift[]): Note[] {
  if (drifts.every(({ history }) => history)) return [];
  const message = say`The vendor's audit log could not be read for all of this, so some of it names nobody.`;
  return [{ level: 'info', message }];
}
