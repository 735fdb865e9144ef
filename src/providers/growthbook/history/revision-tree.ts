// A feature's published revisions form a tree: each names the revision that was live when it was opened or rebased.
// The list says neither when a draft was published nor what was live afterwards, so this file works both out.
import { equal, groupBy, type Json, mapValues, own } from '../../../model/json.ts';
import { memoise } from '../../../model/memo.ts';
import { unlessItFails } from '../../errors.ts';
import { type HttpClient, path } from '../../http/index.ts';
import type { Feature, FeatureRevision, FeatureRule } from '../native.ts';

/** What the server writes where a route takes no comment. Such a revision is published the moment that it is made. */
export const NO_COMMENT = 'Created via REST API';

export class RevisionTree {
  readonly #feature: Feature;
  readonly #byVersion: ReadonlyMap<number, FeatureRevision>;
  readonly #byBase: ReadonlyMap<number, readonly FeatureRevision[]>;

  constructor(feature: Feature, revisions: readonly FeatureRevision[]) {
    this.#feature = feature;
    this.#byVersion = new Map(revisions.map((revision) => [revision.version, revision]));
    this.#byBase = groupBy(
      revisions.filter(({ version, baseVersion }) => version !== baseVersion),
      ({ baseVersion }) => baseVersion,
    );
    // Going from the oldest on keeps a long chain of revisions off the call stack.
    for (const revision of revisions.toSorted((a, b) => a.version - b.version)) this.#liveAfter(revision);
  }

  isLive({ version }: FeatureRevision): boolean {
    return version === this.#feature.revision?.version;
  }

  /** What was live when a revision was opened, and what the revision made of that. Undefined if its base is not listed. */
  sidesOf(revision: FeatureRevision): { before: FeatureRevision; after: FeatureRevision } | undefined {
    const base = this.#baseOf(revision);
    if (!base) return undefined;
    const before = this.#liveAfter(base);
    // An old revision need not say which environments are on, if it leaves them alone.
    const environmentsEnabled = { ...before.environmentsEnabled, ...revision.environmentsEnabled };
    return { before, after: { ...revision, environmentsEnabled } };
  }

  /** When a revision was published, if the list shows that. Otherwise it is known only to lie after its `date`. */
  listedTime(revision: FeatureRevision): number | undefined {
    if (revision.comment === NO_COMMENT || revision.version === 1) return Date.parse(revision.date);
    return this.isLive(revision) ? this.#updatedAt() : undefined;
  }

  /**
   * Gives a function that dates any revision, at a request for each draft that may have been published after `since`.
   * For an earlier one, and if its log cannot be read, it gives the latest time that is possible.
   */
  exactTimes(http: HttpClient, since: number): (revision: FeatureRevision) => Promise<number> {
    const timeOf = memoise(async (revision: FeatureRevision): Promise<number> => {
      const listed = this.listedTime(revision);
      if (listed !== undefined) return listed;
      // Yielding first keeps a long chain of revisions off the call stack.
      await Promise.resolve();
      const latest = Math.min(this.#updatedAt(), ...(await Promise.all(this.#builtOn(revision).map(timeOf))));
      return latest <= since ? latest : ((await readPublicationTime(http, revision)) ?? latest);
    });
    return timeOf;
  }

  /** A draft that was published over later revisions was merged with them, but is listed without their changes. */
  readonly #liveAfter = memoise((revision: FeatureRevision): FeatureRevision => {
    const sides = this.sidesOf(revision);
    if (!sides) return revision;
    const siblings = (this.#byBase.get(revision.baseVersion) ?? []).filter((each) => each !== revision);
    const overtaken = siblings.flatMap((each) => this.#deadEnds(each));
    return overtaken.reduce((draft, live) => merged(sides.before, draft, live), sides.after);
  });

  /** The revisions from this one on that nothing builds on, and that are not live: a stale draft took their place. */
  #deadEnds(start: FeatureRevision): FeatureRevision[] {
    const reached = new Set([start]);
    for (const revision of reached) for (const next of this.#builtOn(revision)) reached.add(next);
    const ends = [...reached].filter((revision) => this.#builtOn(revision).length === 0);
    return ends.some((revision) => this.isLive(revision)) ? [] : ends;
  }

  #baseOf({ version, baseVersion }: FeatureRevision): FeatureRevision | undefined {
    return baseVersion === version ? undefined : this.#byVersion.get(baseVersion);
  }

  #builtOn({ version }: FeatureRevision): readonly FeatureRevision[] {
    return this.#byBase.get(version) ?? [];
  }

  #updatedAt(): number {
    return Date.parse(this.#feature.dateUpdated ?? '') || Infinity;
  }
}

async function readPublicationTime(
  http: HttpClient,
  { featureId, version }: FeatureRevision,
): Promise<number | undefined> {
  type Log = { readonly log?: readonly { readonly action: string; readonly timestamp: string }[] };
  const reply = await unlessItFails(
    http.get<Log>(path`/api/v2/features/${featureId}/revisions/${String(version)}/log`),
  );
  const publication = reply?.log?.findLast(({ action }) => action === 'publish' || action === 're-publish');
  return publication && Date.parse(publication.timestamp);
}

/** GrowthBook's three-way merge: the draft's edits, made to what was live. */
function merged(base: FeatureRevision, draft: FeatureRevision, live: FeatureRevision): FeatureRevision {
  const pick = <T extends Json | undefined>(partOf: (revision: FeatureRevision) => T): T =>
    equal(partOf(base), partOf(draft)) ? partOf(live) : partOf(draft);
  const ruleWith =
    (id: string) =>
    ({ rules }: FeatureRevision): FeatureRule | undefined =>
      rules.find((rule) => rule.id === id);
  const rules = live.rules.flatMap(({ id }) => pick(ruleWith(id)) ?? []);
  draft.rules.forEach((rule, index) => ruleWith(rule.id)(base) ?? rules.splice(index, 0, rule));
  return {
    ...draft,
    rules,
    defaultValue: pick(({ defaultValue }) => defaultValue),
    prerequisites: pick(({ prerequisites }) => prerequisites),
    metadata: pick(({ metadata }) => metadata),
    environmentsEnabled: mapValues(
      draft.environmentsEnabled ?? {},
      (isOn, key) => pick(({ environmentsEnabled }) => own(environmentsEnabled, key)) ?? isOn,
    ),
  };
}
