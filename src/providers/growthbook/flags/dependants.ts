// Archiving a prerequisite turns off all that depends on it, and a direct write does so without a word.
import { ReadCache } from '../../../model/memo.ts';
import { listed, say, type Sentence } from '../../../model/sentence.ts';
import { Refusal } from '../../errors.ts';
import { path } from '../../http/index.ts';
import type { Purpose } from '../../provider.ts';
import { readList } from '../api.ts';
import { isOwnDraft } from '../drafts.ts';
import type { Experiment, FeatureRevision } from '../native.ts';
import { differsFrom, featureDraftName, readBaseOf, readFeatureDrafts } from '../open-drafts.ts';
import type { Session } from '../session.ts';

/** A rule, a revision or an experiment's phase. */
type Dependant = { readonly prerequisites?: readonly { readonly id: string }[] | null };

function requires(dependant: Dependant | undefined, key: string): boolean {
  return dependant?.prerequisites?.some(({ id }) => id === key) ?? false;
}

/** A draft experiment is yet to start, and a stopped one may go on serving its released variation. */
function mayBeServed({ archived, status, resultSummary }: Experiment): boolean {
  const isReleased = Boolean(resultSummary?.releasedVariationId) && !resultSummary?.excludeFromPayload;
  return !archived && (status !== 'stopped' || isReleased);
}

export class FeatureDependants {
  readonly #session: Session;
  readonly #reads = new ReadCache();

  constructor(session: Session) {
    this.#session = session;
  }

  /** Refuses to archive a feature that a feature, an experiment or a colleague's draft has as a prerequisite. */
  async assertNone(key: string, purpose: Purpose): Promise<void> {
    const [features, [experiments, drafts]] = await Promise.all([
      this.#featuresRequiring(key, purpose),
      this.#readExperimentsAndDrafts(purpose),
    ]);
    const dependants = [
      ...features,
      ...experiments
        .filter((each) => mayBeServed(each) && requires(each.phases.at(-1), key))
        .map(({ name }) => say`experiment ${name}`),
    ];
    for (const draft of drafts) if (await this.#addsUse(draft, key)) dependants.push(featureDraftName(draft));
    if (dependants.length > 0)
      throw new Refusal(say`It is a prerequisite of ${listed(dependants)}. Remove those uses first.`);
  }

  /** Read once for the plan and once more for its writes, since a colleague may have added a use in between. */
  #readExperimentsAndDrafts(purpose: Purpose): Promise<[Experiment[], FeatureRevision[]]> {
    const { http } = this.#session;
    const experiments = { path: path`/api/v1/experiments`, name: 'experiments' };
    return this.#reads.get(purpose, () =>
      Promise.all([readList<Experiment>(http, experiments, ({ id }) => id), readFeatureDrafts(http)]),
    );
  }

  async #featuresRequiring(key: string, purpose: Purpose): Promise<Sentence[]> {
    const [ours, foreign] = await Promise.all([this.#session.features(), this.#session.foreignFeatures()]);
    // The planner sees the prerequisites of the project's flags, and knows which an earlier step removes. It does not
    // see those of a rule.
    const unplanned = new Set(purpose === 'write' ? [...ours, ...foreign] : foreign);
    return [...ours, ...foreign]
      .filter(({ archived }) => !archived)
      .flatMap((feature) => {
        if (unplanned.has(feature) && feature.prerequisites?.includes(key)) return [say`${feature.id}`];
        return feature.rules.some((rule) => requires(rule, key)) ? [say`a rule of ${feature.id}`] : [];
      });
  }

  async #addsUse(draft: FeatureRevision, key: string): Promise<boolean> {
    const rules = draft.rules.filter((rule) => requires(rule, key));
    if (isOwnDraft(draft) || (rules.length === 0 && !requires(draft, key))) return false;
    const base = await readBaseOf(this.#session.http, draft);
    // The prerequisites are published as one list, so any edit to it brings back all that it holds.
    const keysOf = (revision?: FeatureRevision): string | undefined =>
      revision?.prerequisites?.map(({ id }) => id).join();
    return differsFrom(base, rules) || (requires(draft, key) && keysOf(draft) !== keysOf(base));
  }
}
