// Asks the vendor and git what the guards need to know about a draft, and nothing when they need nothing.
import { join } from 'node:path';
import { markedCommit } from '../../apply/comment.ts';
import { filesChanged, isInHistory, relation } from '../../git/ancestry.ts';
import { type Address, within } from '../../model/address.ts';
import { turnsOn } from '../../model/change.ts';
import { unique } from '../../model/json.ts';
import { type HistoryEntry, revisionOf } from '../../model/resource.ts';
import { type Allowances, isTimeBound } from '../../plan/checks/allowances.ts';
import type { GuardFacts, GuardViolation } from '../../plan/checks/guards.ts';
import type { DiffStep } from '../../plan/diff/steps.ts';
import { wasRewritten } from '../default-branch.ts';
import { type ResourceHistory, savedAt } from '../history.ts';
import type { Situation } from '../build-plan.ts';

export async function guardFacts(situation: Situation, provenance: ResourceHistory | undefined): Promise<GuardFacts> {
  // Both of the first two may deepen the clone, which git does one at a time.
  const newer = await newerCommit(situation);
  const [laterTurnOffs, lastRequests] = await Promise.all([
    findLaterTurnOffs(situation, provenance),
    findLastRequests(situation),
  ]);
  return { newer, laterTurnOffs, lastRequests };
}

async function newerCommit(situation: Situation): Promise<GuardFacts['newer']> {
  const { books, ledger, draft } = situation;
  const { repository, head } = books;
  const { commit } = ledger;
  if (!repository || head === undefined || commit === undefined) return undefined;
  const standing = await relation(repository, head, commit);
  if (standing.is === 'behind') return { commit };
  if (standing.is !== 'diverged' || standing.base === undefined || repository.remote === undefined) return undefined;
  if (await wasRewritten(situation)) return undefined;

  const files = await filesChanged(repository, standing.base, commit);
  const stale = draft.resources.filter(({ address, declared }) =>
    [ledger.entries.get(address)?.file, declared?.source.file, ...(declared?.source.attachments ?? [])].some((file) =>
      files.has(file ?? ''),
    ),
  );
  return { commit, resources: new Set(stale.map(({ address }) => address)) };
}

async function findLaterTurnOffs(
  situation: Situation,
  provenance: ResourceHistory | undefined,
): Promise<Map<Address, HistoryEntry>> {
  const { draft, provider, workspace } = situation;
  const found = new Map<Address, HistoryEntry>();
  for (const { resource, differences } of draft.steps) {
    const { declared, live } = resource;
    // Reverting drift is asked for in so many words, so only the file's own turn-ons are in question.
    for (const { environment } of differences.filter((each) => turnsOn(each) && each.verdict !== 'drift')) {
      const { version, modifiedAt = Infinity } = revisionOf(live, environment);
      if (!declared || environment === undefined || version === undefined) continue;
      const askedAt = await (provenance?.askedOnAt(declared, environment) ??
        savedAt(join(workspace.dir, declared.source.file)));
      if (modifiedAt <= askedAt) continue;

      const address = within(resource.address, environment);
      // It is off now, so the newest toggle turned it off.
      const turnOff = (await provider.history(address, askedAt))?.find(({ toggled, at }) => toggled && at > askedAt);
      if (turnOff && !(await isFromOurHistory(turnOff, situation))) found.set(address, turnOff);
    }
  }
  return found;
}

/** A turn-off that an earlier commit of these very files asked for, however late it was applied. */
async function isFromOurHistory(
  { comment }: HistoryEntry,
  { books: { repository, head } }: Situation,
): Promise<boolean> {
  const mark = markedCommit(comment);
  const commit = mark && (await repository?.resolve(mark));
  return repository && head && commit ? isInHistory(repository, commit, head) : false;
}

async function findLastRequests({ draft, provider }: Situation): Promise<GuardFacts['lastRequests']> {
  const archived = draft.steps.filter(({ action, resource }) => action === 'remove' && resource.kind.archives);
  const latest = new Map<Address, { environment: string; at: number }>();
  if (archived.length === 0) return latest;
  await Promise.all(
    draft.input.environments.map(async ({ key: environment }) => {
      const usage = await provider.usage(environment);
      for (const { resource } of archived) {
        const at = usage?.get(resource.address)?.lastRequested;
        if (at !== undefined && at > (latest.get(resource.address)?.at ?? 0))
          latest.set(resource.address, { environment, at });
      }
    }),
  );
  return latest;
}

/** By step id, when live last moved, for the steps whose conflict or takeover an allowance with a time could lift. */
export async function lastMoves(
  { provider }: Situation,
  trips: ReadonlyMap<DiffStep, readonly GuardViolation[]>,
  allowances: Allowances,
): Promise<Map<string, number>> {
  const moves = new Map<string, number>();
  for (const [step, own] of trips) {
    const covering = own.flatMap(({ by }) => (isTimeBound(by) ? allowances(step, by) : []));
    const times = covering.flatMap(({ givenAt }) => givenAt ?? []);
    if (times.length === 0) continue;
    const since = Math.min(...times);
    const latest = await Promise.all(
      unique(step.changes.map(({ environment }) => environment)).map(async (scope) => {
        const history = await provider.history(within(step.resource.address, scope), since);
        // Our own turn-off may have gone ahead of the step that was blocked.
        const theirs = history?.filter(({ comment }) => markedCommit(comment) === undefined).map(({ at }) => at);
        return theirs ? Math.max(0, ...theirs) : (revisionOf(step.resource.live, scope).modifiedAt ?? Infinity);
      }),
    );
    moves.set(step.id, Math.max(...latest));
  }
  return moves;
}
