// Drafts of features and of saved groups. One is published at once where a direct write would lose something, and is
// left in review where the organisation wants an approval.
import { shortDigest } from '../../model/digest.ts';
import { canonical, type Json } from '../../model/json.ts';
import type { Phase } from '../../model/kind.ts';
import { once } from '../../model/memo.ts';
import { plain, say } from '../../model/sentence.ts';
import type { Approval } from '../../model/step.ts';
import { unlessItFails, VendorError } from '../errors.ts';
import { type Path, path, type Request } from '../http/index.ts';
import type { WriteContext, Written } from '../provider.ts';
import { readList, refusedWith, wantsApproval } from './api.ts';
import type { FeatureRevision, Gated, GroupRevision } from './native.ts';
import type { Session } from './session.ts';

type Draft = FeatureRevision | GroupRevision;

/** An edit to a draft. `added` holds the ids that the server gave to the rules added before it. */
export type DraftEdit = (draft: Path, added: readonly string[]) => Request;

export interface Proposal<R extends Draft = Draft> {
  readonly of: 'feature' | 'group';
  readonly id: string;
  /** A resource has at most one request of ours for each phase. */
  readonly phase: Phase;
  /** Tells this request from an earlier one that asked for something else. */
  readonly asks: Json;
  readonly edits: readonly DraftEdit[];
  /** Whether a draft starts from the state that the edits were worked out for. */
  isBase(draft: R): boolean;
  /** Whether a draft of ours still holds what we put in it. */
  isIntact(draft: R): boolean;
}

/** An open draft of ours. */
export interface OwnDraft {
  readonly of: Proposal['of'];
  readonly id: string;
  readonly phase: string;
  readonly digest: string;
  readonly revision: Draft;
}

export type DraftOutcome = ({ readonly status: 'applied' } & Gated) | Exclude<Written, { status: 'applied' }>;

const CLOUD = { api: 'https://api.growthbook.io', app: 'https://app.growthbook.io' };
/** A long apply reads the open drafts again, since people go on opening them. */
const DRAFTS_FRESH_MS = 30_000;
const MARK = /\[flagplan ([a-z-]+) ([0-9a-f]{12})\]$/;
const STATUSES: Readonly<Record<string, Approval['status']>> = {
  'pending-review': 'pending',
  approved: 'approved',
  'changes-requested': 'declined',
};

function digestOf({ asks }: Proposal): string {
  return shortDigest(canonical(asks), 12);
}

function collectionOf({ of, id }: Pick<Proposal, 'of' | 'id'>): Path {
  return of === 'feature' ? path`/api/v2/features/${id}/revisions` : path`/api/v1/saved-groups-revisions/${id}`;
}

export function isOwnDraft(revision: Draft): boolean {
  return ownAmong([revision]).length > 0;
}

function ownAmong(revisions: readonly Draft[]): OwnDraft[] {
  return revisions.flatMap((revision): OwnDraft[] => {
    const isFeature = 'featureId' in revision;
    const [, phase, digest] = MARK.exec((isFeature ? revision.comment : revision.title) ?? '') ?? [];
    const id = isFeature ? revision.featureId : revision.baseSavedGroup.id;
    return phase && digest ? [{ of: isFeature ? 'feature' : 'group', id, phase, digest, revision }] : [];
  });
}

/** The requests that open a draft, send it for review and publish it. A group's last two take no comment. */
function routesOf(proposal: Proposal, comment: string, bypassApproval: boolean): Routes {
  const mark = `[flagplan ${proposal.phase} ${digestOf(proposal)}]`;
  const marked = `${comment} ${mark}`;
  const note = proposal.of === 'feature' ? { comment: marked } : {};
  return {
    open: (staysOpen) => ({
      method: 'POST',
      path: collectionOf(proposal),
      // An organisation's cap on open drafts is about those that stay open. A turn-off never waits for room.
      ...(proposal.of === 'feature' &&
        (!staysOpen || proposal.phase === 'turn-off') && { query: { overrideDraftLimit: true } }),
      body: { title: mark, comment: marked },
    }),
    review: (draft) => ({ method: 'POST', path: path`${draft}/request-review`, body: note }),
    publish: (draft) => ({
      method: 'POST',
      path: path`${draft}/publish`,
      body: { ...note, ...(bypassApproval && { bypassApproval }) },
    }),
  };
}

interface Routes {
  readonly open: (staysOpen: boolean) => Request;
  readonly review: (draft: Path) => Request;
  readonly publish: (draft: Path) => Request;
}

function stale(): VendorError {
  return new VendorError('It was changed in GrowthBook while the draft was being written.', { failure: 'stale' });
}

function waitForRoom(error: unknown): DraftOutcome {
  if (!refusedWith(error, /caps drafts/i)) throw error;
  const detail = say`The feature has as many open drafts as the organisation allows (maxConcurrentDrafts). Publish or discard one, and apply again.`;
  return { status: 'skipped', detail };
}

/** A saved group's id is not in its address, so it is in the id of its draft. */
export function requestIdOf({ of, id, revision }: Pick<OwnDraft, 'of' | 'id' | 'revision'>): string {
  return of === 'feature' ? String(revision.version) : `${id}/${revision.version}`;
}

export class Drafts {
  readonly #session: Session;
  /** Our open drafts in the whole organisation, read once. None are read where reviews are off. */
  readonly all = once(async () => {
    const { features, groups } = await this.#session.reviewRules();
    const lists = await Promise.all([
      features.length > 0 ? this.#onFeatures().then(ownAmong) : [],
      groups.length > 0 ? this.#read('group', path`/api/v1/saved-groups-revisions`) : [],
    ]);
    return lists.flat();
  });

  #featureDrafts: { readonly readAt: number; readonly drafts: Promise<FeatureRevision[]> } | undefined;

  constructor(session: Session) {
    this.#session = session;
  }

  /** The drafts that other people have open on a feature. None if they cannot be read, which must not stop a write. */
  async ofOthers(key: string): Promise<FeatureRevision[]> {
    const drafts = (await unlessItFails(this.#onFeatures())) ?? [];
    return drafts.filter((draft) => draft.featureId === key && !isOwnDraft(draft));
  }

  #onFeatures(): Promise<FeatureRevision[]> {
    if (!this.#featureDrafts || Date.now() - this.#featureDrafts.readAt > DRAFTS_FRESH_MS)
      this.#featureDrafts = { readAt: Date.now(), drafts: this.#list('feature', path`/api/v2/feature-revisions`) };
    return this.#featureDrafts.drafts;
  }

  /** Only GrowthBook Cloud has a web app at a known address. */
  linkTo({ of, id, revision }: Pick<OwnDraft, 'of' | 'id' | 'revision'>): string | undefined {
    if (this.#session.connection.origin !== CLOUD.api) return undefined;
    return `${CLOUD.app}/${of === 'feature' ? 'features' : 'saved-groups'}/${encodeURIComponent(id)}?v=${revision.version}`;
  }

  async approvalOf(proposal: Proposal): Promise<Approval> {
    const drafts = this.#rivals((await this.#session.urgency.sideRead('drafts', this.all)) ?? [], proposal);
    const current = drafts.find((draft) => this.#statusOf(draft, proposal) !== 'outdated') ?? drafts[0];
    if (!current) return { status: 'required' };
    return {
      status: this.#statusOf(current, proposal),
      id: String(current.revision.version),
      link: this.linkTo(current),
    };
  }

  /** The requests that `submit` would send, given the state of the proposal's approval. */
  requests(proposal: Proposal, approval: Approval | undefined): Request[] {
    const routes = routesOf(proposal, '<commit>', this.#session.connection.approvals.bypass);
    const at = (version = '<version>'): Path => path`${collectionOf(proposal)}/${version}`;
    if (approval?.status === 'approved') return [routes.publish(at(approval.id))];
    if (approval?.status === 'pending' || approval?.status === 'declined') return [];
    const added = proposal.edits.map((_, index) => `<new rule ${index + 1}>`);
    const last = approval ? routes.review(at()) : routes.publish(at());
    return [routes.open(approval !== undefined), ...proposal.edits.map((edit) => edit(at(), added)), last];
  }

  /** Publishes the proposal or, if it needs a review that it has not had, leaves one request for it and no other. */
  async submit(proposal: Proposal, needsReview: boolean, context: WriteContext): Promise<DraftOutcome> {
    const read = (): Promise<OwnDraft[]> => this.#read(proposal.of, collectionOf(proposal));
    const drafts = this.#rivals(
      (await this.#session.urgency.sideRead(`drafts of ${proposal.id}`, read)) ?? [],
      proposal,
    );
    const current = drafts.find((draft) => this.#statusOf(draft, proposal) !== 'outdated');
    for (const draft of drafts) if (draft !== current) await this.discard(draft, draft.revision.version);
    if (!current) return this.#file(proposal, needsReview, context).catch(waitForRoom);
    if (current.revision.status === 'changes-requested') {
      const detail = say`A reviewer asked for changes to draft ${current.revision.version}. It is not filed again until the file changes.`;
      return { status: 'skipped', requestId: requestIdOf(current), link: this.linkTo(current), detail };
    }
    if (current.revision.status !== 'approved' && needsReview) return this.#waiting(current);
    const { version } = current.revision;
    try {
      const { publish } = routesOf(
        proposal,
        context.comment,
        !needsReview && this.#session.connection.approvals.bypass,
      );
      const reply = await this.#session.http.write<Gated>(
        publish(path`${collectionOf(proposal)}/${String(version)}`),
        context,
      );
      return { status: 'applied', bypassedGates: reply.bypassedGates };
    } catch (error) {
      if (wantsApproval(error)) return this.#waiting(current);
      if (!refusedWith(error, /conflict|rebase/i)) throw error;
      await this.discard(proposal, version);
      throw stale();
    }
  }

  /** Takes back the requests that a direct write has overtaken. */
  async retire(proposal: Proposal): Promise<void> {
    // Without the list a draft is left open until the next apply withdraws it, which is no reason to hold up the write.
    const drafts = await unlessItFails(this.#session.urgency.sideRead('drafts', this.all));
    for (const draft of this.#rivals(drafts ?? [], proposal)) await this.discard(draft, draft.revision.version);
  }

  async discard(owner: Pick<Proposal, 'of' | 'id'>, version: number): Promise<void> {
    try {
      await this.#session.http.write({
        method: 'POST',
        path: path`${collectionOf(owner)}/${String(version)}/discard`,
        body: {},
      });
    } catch (error) {
      if (!refusedWith(error, /discarded|published|merged|could not find|not found/i)) throw error;
    }
  }

  async #file(proposal: Proposal, needsReview: boolean, context: WriteContext): Promise<DraftOutcome> {
    const { http, connection } = this.#session;
    const routes = routesOf(proposal, context.comment, connection.approvals.bypass);
    const { revision } = await http.write<{ revision: Draft }>(routes.open(needsReview), context);
    const draft = path`${collectionOf(proposal)}/${String(revision.version)}`;
    try {
      if (!proposal.isBase(revision)) throw stale();
      const known = new Set('rules' in revision ? revision.rules.map(({ id }) => id) : []);
      let added: string[] = [];
      for (const edit of proposal.edits) {
        const edited = (await http.write<{ revision: Draft }>(edit(draft, added))).revision;
        if ('rules' in edited) added = edited.rules.map(({ id }) => id).filter((id) => !known.has(id));
      }
      const published = needsReview ? undefined : await this.#publish(routes, draft, revision);
      if (published) return { status: 'applied', bypassedGates: published.bypassedGates };
      await http.write(routes.review(draft));
      return this.#waiting({ of: proposal.of, id: proposal.id, revision });
    } catch (error) {
      // What went wrong first is what to report. A draft that stays is found by its mark at the next attempt.
      await this.discard(proposal, revision.version).catch(() => undefined);
      throw error;
    }
  }

  /** Undefined if GrowthBook wants a review first. */
  async #publish(routes: Routes, draft: Path, revision: Draft): Promise<Gated | undefined> {
    const { http } = this.#session;
    if ('baseVersion' in revision) {
      // Publishing would merge with a change made meanwhile, which nobody has planned against.
      const { liveVersion } = await http.get<{ liveVersion: number }>(path`${draft}/merge-status`);
      if (liveVersion !== revision.baseVersion) throw stale();
    }
    return http.write<Gated>(routes.publish(draft)).catch((error: unknown) => {
      if (wantsApproval(error)) return undefined;
      throw error;
    });
  }

  #waiting(draft: Pick<OwnDraft, 'of' | 'id' | 'revision'>): DraftOutcome {
    const what = plain(draft.of === 'feature' ? 'feature' : 'saved group');
    const detail = say`Draft ${draft.revision.version} of the ${what} is in review.`;
    return { status: 'pending-approval', requestId: requestIdOf(draft), link: this.linkTo(draft), detail };
  }

  #rivals(drafts: readonly OwnDraft[], { of, id, phase }: Proposal): OwnDraft[] {
    return drafts.filter((draft) => draft.of === of && draft.id === id && draft.phase === phase);
  }

  #statusOf({ digest, revision }: OwnDraft, proposal: Proposal): Approval['status'] {
    return (digest === digestOf(proposal) && proposal.isIntact(revision) && STATUSES[revision.status]) || 'outdated';
  }

  async #read(of: Proposal['of'], from: Path): Promise<OwnDraft[]> {
    return ownAmong(await this.#list(of, from));
  }

  #list<R extends Draft>(of: Proposal['of'], from: Path): Promise<R[]> {
    const query = { status: of === 'feature' ? 'all-drafts' : 'open' };
    return readList<R & { id: string }>(this.#session.http, { path: from, name: 'revisions', query }, ({ id }) => id);
  }
}
