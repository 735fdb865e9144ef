// Reads the vendor's history of a unit, and leaves out what flagplan wrote itself.
import type { GitContext } from '../ledger/load.ts';
import { within } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { memoise, ReadCache } from '../model/memo.ts';
import { type LoggedEdit, revisionOf, type Unit } from '../model/resource.ts';
import { DAY_MS } from '../model/time.ts';
import type { Versions } from '../plan/diff/states.ts';
import type { DocumentHistory } from '../plan/laws/history.ts';
import { accountsFor, GIT_PRECISION_MS, hasMoved, writtenAfter } from '../plan/laws/live-has-moved.ts';
import { carriesOutCommits, isRecordedAsOwn, mayBeOwn, recordedRevision } from '../plan/laws/own-writes.ts';
import { withMilestones } from '../plan/schedule/history.ts';
import { unlessItFails } from '../providers/errors.ts';
import type { Provider } from '../providers/provider.ts';
import type { Urgency } from '../providers/urgency.ts';
import { wholeHistoryOf } from './history/index.ts';

/** The vendors' histories reach back about this far on their smaller plans. */
const RECENT_MS = 30 * DAY_MS;

export class VendorHistory {
  readonly #provider: Provider;
  readonly #recentSince: number;
  readonly #reads = new ReadCache();
  readonly #commitsOf: (resource: Versions) => Promise<DocumentHistory | undefined>;

  constructor(provider: Provider, git: GitContext, config: Config) {
    this.#provider = provider;
    this.#recentSince = provider.now() - RECENT_MS;
    this.#commitsOf = memoise(async (resource: Versions) => {
      const commits = await unlessItFails(wholeHistoryOf(resource, git, config, provider.now()));
      return commits && withMilestones(commits, resource.declared, undefined, provider.now());
    });
  }

  /**
   * Other people's edits to a unit after a moment, newest first, with their values. It asks only if live has moved.
   * Undefined if live has, and the vendor cannot tell how or its history has not caught up.
   */
  async editsSince(since: number, resource: Versions, unit: Unit): Promise<LoggedEdit[] | undefined> {
    const [live, recorded] = [revisionOf(resource.live, unit), recordedRevision(resource.record, unit)];
    const movement = hasMoved(since, live, recorded);
    const isRemade = mayBeMadeAgain(since, resource, unit);
    if (movement === 'no' && !isRemade) return [];
    // What has not been written since its creation needs no entry to account for it.
    const isAsCreated = live.modifiedAt !== undefined && live.modifiedAt === resource.live?.createdAt;
    const earliest = isAsCreated ? undefined : writtenAfter(live, recorded);
    const from = Math.min(since, earliest ?? since);
    const log = await this.#read(resource, unit, from, true);
    if (!log) return movement === 'yes' ? undefined : [];
    if (earliest !== undefined && !accountsFor(log, live, earliest)) return undefined;
    // An entry can be dated a little after its write, but no write is later than the revision.
    const dated = log.map((edit) => ({ ...edit, at: Math.min(edit.at, live.modifiedAt ?? Infinity) }));
    return this.#byOthers(
      dated.filter(({ at, created }) => at > since && (!created || isRemade)),
      resource,
      unit,
    );
  }

  /** Other people's recent edits to a unit, newest first, to put a name to a difference. Undefined if they are withheld. */
  async recentEdits(resource: Versions, unit: Unit): Promise<LoggedEdit[] | undefined> {
    const since = this.#recentSince;
    const log = await this.#read(resource, unit, since);
    return (
      log &&
      this.#byOthers(
        log.filter(({ at }) => at > since),
        resource,
        unit,
      )
    );
  }

  #read({ address }: Versions, unit: Unit, since: number, exact = false): Promise<LoggedEdit[] | undefined> {
    const read = (): Promise<LoggedEdit[] | undefined> =>
      this.#provider.history(within(address, unit), since, { exact });
    return this.#reads.get(JSON.stringify([address, unit, since, exact]), read);
  }

  async #byOthers(log: readonly LoggedEdit[], resource: Versions, unit: Unit): Promise<LoggedEdit[]> {
    const edits = log.filter((edit) => edit.fields?.length !== 0 && !isRecordedAsOwn(edit, resource.record, unit));
    const commits = edits.some(mayBeOwn) ? await this.#commitsOf(resource) : undefined;
    const [first] = commits?.edits ?? [];
    const whole = first && (await this.#read(resource, unit, first.at));
    if (!commits || !whole) return edits;
    return edits.filter((edit) => !(mayBeOwn(edit) && carriesOutCommits(edit, whole, resource.kind, commits)));
  }
}

/**
 * True for a recorded resource with no versions, such as a member, that is younger than a moment. If someone deleted it
 * and made it again, that creation is the only sign of their edit.
 */
function mayBeMadeAgain(since: number, { record, live }: Versions, unit: Unit): boolean {
  const { version, modifiedAt } = revisionOf(live, unit);
  const hasRevision = version !== undefined || modifiedAt !== undefined;
  return record !== undefined && !hasRevision && (live?.createdAt ?? 0) > since + GIT_PRECISION_MS;
}

/** The same provider, with a history that a turn-off does not wait for. */
export function withHistoryAside(provider: Provider, urgency: Urgency): Provider {
  return { ...provider, history: (...args) => urgency.sideRead('history', () => provider.history(...args)) };
}
