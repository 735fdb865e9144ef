import { equal, type Json, mapValues } from '../../../model/json.ts';
import type { Phase } from '../../../model/kind.ts';
import { plain, say, type Sentence } from '../../../model/sentence.ts';
import type { Approval } from '../../../model/step.ts';
import { Refusal, VendorError } from '../../errors.ts';
import type { Request } from '../../http/index.ts';
import type { WriteContext } from '../../provider.ts';
import { bypassed, wantsApproval } from '../api.ts';
import { wantsRegisteredAttributes } from '../conditions/registration.ts';
import { KEYS_AS_IDS } from '../conditions/vocabulary.ts';
import { type DraftOutcome, Drafts, type Proposal } from '../drafts.ts';
import type { Feature, FeatureRevision, FeatureRule, Gated } from '../native.ts';
import { featureNeedsReview } from '../review-rules.ts';
import type { Session } from '../session.ts';
import { vetSize } from './limits.ts';
import { type Remark, remarksOn, type Route } from './other-drafts.ts';
import { outlineOf } from './outline.ts';
import { targetsOf } from './read.ts';
import {
  directWrite,
  draftEdits,
  needsDraft,
  reachOf,
  resentRules,
  ruleNoDraftTakes,
  survivesResending,
} from './requests.ts';

export interface FeatureChange {
  readonly before: Feature;
  readonly after: Feature;
  readonly phase: Phase;
  /** The change in the files' terms, by which a request for it is known again. */
  readonly asks: Json;
}

interface FeaturePreview {
  readonly requests: Request[];
  readonly approval?: Approval;
  readonly remarks: readonly Remark[];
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
    isIntact: (draft) => (isBase(draft) ? servesAlike(published(draft), after) : mergesInto(draft, before, after)),
  };
}

function servesAlike(a: Feature, b: Feature): boolean {
  return equal(servedBy(a), servedBy(b));
}

/**
 * Whether publishing a draft that is older than `live` still gives the wanted rules. Where both have changed the rules,
 * GrowthBook's merge keeps the live order, and puts each rule that the draft added last.
 */
function mergesInto(draft: FeatureRevision, live: Feature, wanted: Feature): boolean {
  const places = new Map(live.rules.map(({ id }, index) => [id, index]));
  const countAdded = (rules: readonly FeatureRule[]): number => rules.filter(({ id }) => !places.has(id)).length;
  const placeOf = ({ id }: FeatureRule): number => places.get(id) ?? places.size;
  const merged = wanted.rules.toSorted((a, b) => placeOf(a) - placeOf(b));
  if (countAdded(draft.rules) !== countAdded(wanted.rules)) return false;
  return [draft.rules, merged].some((rules) => servesAlike({ ...wanted, rules }, wanted));
}

/** Writes an existing feature by the cheapest route that loses nothing and passes no review unasked. */
export class FeatureWriter {
  readonly #session: Session;
  readonly #drafts: Drafts;

  constructor(session: Session) {
    this.#session = session;
    this.#drafts = session.shared(Drafts);
  }

  async preview(change: FeatureChange): Promise<FeaturePreview> {
    const direct = directWrite(change.before, change.after, '<commit>');
    if (!direct) return { requests: [], remarks: [] };
    const [proposal, route] = [proposalOf(change), await this.#routeOf(change)];
    const approval = route === 'review' ? await this.#drafts.approvalOf(proposal) : undefined;
    const requests = route === 'direct' ? [direct] : this.#drafts.requests(proposal, approval);
    vetSize(requests);
    const others = change.phase === 'turn-off' ? [] : await this.#drafts.ofOthers(change.before.id);
    // A request that is filed already needs no room for another draft.
    const isFiled = approval !== undefined && !['required', 'outdated'].includes(approval.status);
    return { requests, approval, remarks: remarksOn(others, change, isFiled ? 'direct' : route) };
  }

  async write(change: FeatureChange, context: WriteContext): Promise<FeatureOutcome> {
    const { before, after } = change;
    const direct = directWrite(before, after, context.comment);
    if (!direct) return { status: 'applied', feature: before };
    const [proposal, route] = [proposalOf(change), await this.#routeOf(change)];
    let needsReview = route === 'review';
    if (route === 'direct') {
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

  async #routeOf({ before, after }: FeatureChange): Promise<Route> {
    const { bypass } = this.#session.connection.approvals;
    const reviews = bypass ? undefined : await this.#session.reviewRules();
    const needsReview = reviews !== undefined && featureNeedsReview(reviews, reachOf(before, after));
    const undraftable = ruleNoDraftTakes(before, after);
    if (needsReview || needsDraft(before, after)) {
      if (undraftable) throw draftRefuses(undraftable, needsReview);
      return needsReview ? 'review' : 'draft';
    }
    // A direct write stores every rule anew. GrowthBook can count that as an edit, which puts a colleague's draft in
    // conflict, or calls for the review of an environment that the change is not about.
    const resent = undraftable ? [] : resentRules(before, after);
    if (resent.length === 0) return 'direct';
    const isHarmless =
      resent.every(survivesResending) &&
      !reviews?.features.length &&
      (await this.#drafts.ofOthers(before.id)).length === 0;
    return isHarmless ? 'direct' : 'draft';
  }
}

function draftRefuses({ condition = '' }: FeatureRule, needsReview: boolean): Refusal {
  const why = plain(needsReview ? 'needs a review' : 'is beside a rule that GrowthBook runs');
  return new Refusal(
    say`This change ${why}, so it goes through a draft, and a draft refuses $savedGroups in the condition ${condition}. Name the group in a segment clause instead.`,
  );
}
