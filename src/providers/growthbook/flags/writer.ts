import { equal, type Json, mapValues } from '../../../model/json.ts';
import type { Phase } from '../../../model/kind.ts';
import type { Sentence } from '../../../model/sentence.ts';
import type { Approval } from '../../../model/step.ts';
import { VendorError } from '../../errors.ts';
import type { Request } from '../../http/index.ts';
import type { WriteContext } from '../../provider.ts';
import { bypassed, wantsApproval } from '../api.ts';
import { wantsRegisteredAttributes } from '../conditions/registration.ts';
import { KEYS_AS_IDS } from '../conditions/vocabulary.ts';
import { type DraftOutcome, Drafts, type Proposal } from '../drafts.ts';
import type { Feature, FeatureRevision, Gated } from '../native.ts';
import { featureNeedsReview } from '../review-rules.ts';
import type { Session } from '../session.ts';
import { outlineOf } from './outline.ts';
import { targetsOf } from './read.ts';
import { directWrite, draftEdits, needsDraft, reachOf } from './requests.ts';

export interface FeatureChange {
  readonly before: Feature;
  readonly after: Feature;
  readonly phase: Phase;
  /** The change in the files' terms, by which a request for it is known again. */
  readonly asks: Json;
}

type FeatureOutcome =
  | { readonly status: 'applied'; readonly feature: Feature; readonly detail?: Sentence }
  | Exclude<DraftOutcome, { status: 'applied' }>;

/** What a feature serves in each environment, whatever the ids and the form of its rules. */
function servedBy(feature: Feature): Json {
  return mapValues(feature.environments, ({ enabled }, key) => {
    const outline = outlineOf(feature, key, KEYS_AS_IDS);
    const runs = [...outline.rules, outline.fallthrough];
    return [enabled, feature.prerequisites ?? [], targetsOf(outline), runs.map(({ rule }) => rule)];
  });
}

function proposalOf({ before, after, phase, asks }: FeatureChange): Proposal<FeatureRevision> {
  const isBase = ({ baseVersion }: FeatureRevision): boolean =>
    baseVersion === (before.revision?.version ?? baseVersion);
  const published = (draft: FeatureRevision): Feature => ({
    ...before,
    rules: draft.rules,
    defaultValue: draft.defaultValue ?? before.defaultValue,
    prerequisites: draft.prerequisites?.map(({ id }) => id) ?? before.prerequisites,
    environments: mapValues(before.environments, ({ enabled }, key) => ({
      enabled: draft.environmentsEnabled?.[key] ?? enabled,
    })),
  });
  return {
    of: 'feature',
    id: before.id,
    phase,
    asks,
    edits: draftEdits(before, after),
    isBase,
    // Once live has moved, what the draft holds is no longer what publishing it gives.
    isIntact: (draft) => !isBase(draft) || equal(servedBy(published(draft)), servedBy(after)),
  };
}

/** Writes an existing feature by the cheapest route that loses nothing and passes no review unasked. */
export class FeatureWriter {
  readonly #session: Session;
  readonly #drafts: Drafts;

  constructor(session: Session) {
    this.#session = session;
    this.#drafts = session.shared(Drafts);
  }

  async preview(change: FeatureChange): Promise<{ readonly requests: Request[]; readonly approval?: Approval }> {
    const direct = directWrite(change.before, change.after, '<commit>');
    if (!direct) return { requests: [] };
    const proposal = proposalOf(change);
    const approval = (await this.#needsReview(change)) ? await this.#drafts.approvalOf(proposal) : undefined;
    const byDraft = approval !== undefined || needsDraft(change.before, change.after);
    return { requests: byDraft ? this.#drafts.requests(proposal, approval) : [direct], approval };
  }

  async write(change: FeatureChange, context: WriteContext): Promise<FeatureOutcome> {
    const { before, after } = change;
    const direct = directWrite(before, after, context.comment);
    if (!direct) return { status: 'applied', feature: before };
    const proposal = proposalOf(change);
    let needsReview = await this.#needsReview(change);
    if (!needsReview && !needsDraft(before, after)) {
      try {
        await this.#drafts.retire(proposal);
        const reply = await this.#session.http.write<{ feature: Feature } & Gated>(direct, context);
        return { status: 'applied', feature: this.#session.remember(reply.feature), detail: bypassed(reply) };
      } catch (error) {
        needsReview = wantsApproval(error);
        // A direct write has every rule's attributes checked, and a draft only those of the rules that it edits.
        if (!needsReview && !wantsRegisteredAttributes(error)) throw error;
      }
    }
    const outcome = await this.#drafts.submit(proposal, needsReview, context);
    if (outcome.status !== 'applied') return outcome;
    // The reply to a publication shows the draft, and not what it was merged into.
    const feature = await this.#session.readFeature(before.id).catch(() => undefined);
    if (!feature)
      throw new VendorError('The draft was published, but the feature could not be read back.', { failure: 'unknown' });
    return { status: 'applied', feature, detail: bypassed(outcome) };
  }

  async #needsReview({ before, after }: FeatureChange): Promise<boolean> {
    if (this.#session.connection.approvals.bypass) return false;
    return featureNeedsReview(await this.#session.reviewRules(), reachOf(before, after));
  }
}
