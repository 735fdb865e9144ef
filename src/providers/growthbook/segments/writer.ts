import type { Phase } from '../../../model/kind.ts';
import { say, type Sentence } from '../../../model/sentence.ts';
import type { Approval } from '../../../model/step.ts';
import { Refusal } from '../../errors.ts';
import type { Request } from '../../http/index.ts';
import { followUp, type WriteContext } from '../../provider.ts';
import { bypassed, wantsApproval } from '../api.ts';
import { withGroups } from '../conditions/inspect.ts';
import { type DraftOutcome, Drafts } from '../drafts.ts';
import { type FeatureChange, FeatureWriter } from '../flags/writer.ts';
import type { Feature, Gated, SavedGroup } from '../native.ts';
import { groupNeedsReview } from '../review-rules.ts';
import type { Session } from '../session.ts';
import type { GroupOperation } from './operations.ts';
import { GroupReferences } from './references.ts';
import { repointedFeature } from './repointing.ts';
import {
  archiving,
  changesContent,
  changesDescription,
  creation,
  deletion,
  directWrite,
  proposalOf,
} from './requests.ts';

/** The operations of one step, with the features that they may have to repoint. */
export interface Work {
  readonly operations: readonly GroupOperation[];
  readonly features: readonly Feature[];
  readonly phase: Phase;
}

type Waiting = Exclude<DraftOutcome, { status: 'applied' }>;

/** The group before and after each write of an operation that a review could hold up. */
function transitionOf(operation: GroupOperation): readonly [SavedGroup, SavedGroup] | undefined {
  if (operation.do === 'repoint') return undefined;
  const { group } = operation;
  if (operation.do === 'delete') return group.archived ? undefined : [group, { ...group, archived: true }];
  const before = operation.do === 'update' ? operation.before : { ...group, description: '' };
  const differs = changesContent(before, group) || changesDescription(before, group) || before.name !== group.name;
  return differs ? [before, group] : undefined;
}

function heldUp(what: Sentence): Refusal {
  return new Refusal(
    say`This needs a saved group of its own, and moving ${what} to it needs a review in GrowthBook. Declare a segment with a new key, and use that instead.`,
  );
}

export class GroupWriter {
  readonly #session: Session;
  readonly #drafts: Drafts;
  readonly #features: FeatureWriter;

  constructor(session: Session) {
    this.#session = session;
    this.#drafts = session.shared(Drafts);
    this.#features = session.shared(FeatureWriter);
  }

  /** Throws a `Refusal` for work that could not be finished. So a write calls this too, before its first request. */
  async preview({
    operations,
    features,
    phase,
  }: Work): Promise<{ readonly requests: Request[]; readonly approval?: Approval; readonly warnings: Sentence[] }> {
    const requests: Request[] = [];
    const warnings: Sentence[] = [];
    const approvals: Approval[] = [];
    const current = new Map(features.map((feature) => [feature.id, feature]));
    for (const operation of operations) {
      if (operation.do === 'repoint') {
        for (const change of await this.#repointings([...current.values()], operation, phase)) {
          const preview = await this.#features.preview(change);
          if (preview.approval) throw heldUp(say`flag ${change.before.id}`);
          requests.push(...preview.requests);
          for (const { level, message } of preview.remarks)
            if (level === 'warning')
              warnings.push(say`Flag ${change.before.id} is pointed at the new saved group. ${message}`);
          current.set(change.after.id, change.after);
        }
        continue;
      }
      if (operation.do === 'create') requests.push(creation(operation.group));
      const transition = transitionOf(operation);
      const approval =
        transition && (await this.#needsReview(...transition))
          ? await this.#drafts.approvalOf(proposalOf(...transition, phase))
          : undefined;
      if (approval && operation.do !== 'create' && !operation.declared)
        throw heldUp(say`saved group ${operation.group.name}`);
      if (approval) approvals.push(approval);
      if (transition) {
        const direct = approval ? undefined : this.#direct(...transition);
        requests.push(...(direct ? [direct] : this.#drafts.requests(proposalOf(...transition, phase), approval)));
      }
      if (operation.do === 'delete' && (approval?.status ?? 'approved') === 'approved')
        requests.push(deletion(operation.group));
    }
    return { requests, warnings, approval: approvals.find(({ status }) => status !== 'approved') ?? approvals[0] };
  }

  async write(work: Work, first: WriteContext): Promise<{ readonly waiting?: Waiting; readonly detail?: Sentence }> {
    await this.preview(work);
    const { http } = this.#session;
    const ids = new Map<string, string>();
    const outcomes: DraftOutcome[] = [];
    const details: Sentence[] = [];
    let context = first;
    for (const planned of work.operations) {
      let operation = withIds(planned, ids);
      if (operation.do === 'create') {
        const { savedGroup } = await http.write<{ savedGroup: SavedGroup }>(creation(operation.group), context);
        ids.set(operation.group.id, savedGroup.id);
        context = followUp(context);
        operation = withIds(operation, ids);
      }
      if (operation.do === 'repoint') details.push(...(await this.#repoint(work, operation, context)));
      if (operation.do === 'delete') await this.#session.shared(GroupReferences).assertUnused(operation.group);
      const transition = transitionOf(operation);
      const outcome = transition && (await this.#change(...transition, work.phase, context));
      if (outcome) outcomes.push(outcome);
      if (operation.do === 'delete' && (outcome?.status ?? 'applied') === 'applied')
        await http.write(deletion(operation.group));
      context = followUp(context);
    }
    const waiting = outcomes.find((outcome) => outcome.status !== 'applied');
    return { waiting, detail: bypassed(...outcomes.filter((outcome) => outcome.status === 'applied')) ?? details[0] };
  }

  async #needsReview(before: SavedGroup, after: SavedGroup): Promise<boolean> {
    if (this.#session.connection.approvals.bypass) return false;
    const changes = changesContent(before, after) || before.archived !== after.archived ? 'content' : 'metadata';
    return groupNeedsReview(await this.#session.reviewRules(), changes);
  }

  /** The direct write for a change. Undefined if the change takes a draft. */
  #direct(before: SavedGroup, after: SavedGroup): Request | undefined {
    if (after.archived && !before.archived) return archiving(before);
    return changesDescription(before, after)
      ? undefined
      : directWrite(before, after, this.#session.connection.approvals.bypass);
  }

  async #change(before: SavedGroup, after: SavedGroup, phase: Phase, context: WriteContext): Promise<DraftOutcome> {
    let needsReview = await this.#needsReview(before, after);
    const direct = needsReview ? undefined : this.#direct(before, after);
    if (direct) {
      try {
        return {
          status: 'applied',
          bypassedGates: (await this.#session.http.write<Gated>(direct, context)).bypassedGates,
        };
      } catch (error) {
        if (!wantsApproval(error)) throw error;
        needsReview = true;
      }
    }
    return this.#drafts.submit(proposalOf(before, after, phase), needsReview, context);
  }

  async #repointings(
    features: readonly Feature[],
    operation: GroupOperation & { do: 'repoint' },
    phase: Phase,
  ): Promise<FeatureChange[]> {
    const { id } = await this.#session.project();
    return features.flatMap((before) => {
      // Another project keeps the old group, unless that is to be deleted.
      if (before.project !== id && operation.environment !== undefined) return [];
      const after = repointedFeature(before, operation);
      if (after && before.project !== id) {
        throw new Refusal(
          say`The list would have to become a condition, but ${before.id} of another project uses it. Declare a segment with a new key.`,
        );
      }
      return after
        ? [{ before, after, phase, asks: [operation.from.map((group) => group.id), operation.environment ?? ''] }]
        : [];
    });
  }

  async #repoint(
    { features, phase }: Work,
    operation: GroupOperation & { do: 'repoint' },
    context: WriteContext,
  ): Promise<Sentence[]> {
    const details: Sentence[] = [];
    const seen = features.map((feature) => this.#session.seenFeature(feature.id) ?? feature);
    for (const { before } of await this.#repointings(seen, operation, phase)) {
      const fresh = await this.#session.readFeature(before.id);
      for (const change of await this.#repointings(fresh ? [fresh] : [], operation, phase)) {
        const outcome = await this.#features.write(change, context);
        if (outcome.status !== 'applied') throw heldUp(say`flag ${before.id}`);
        if (outcome.detail) details.push(outcome.detail);
      }
    }
    return details;
  }
}

/** The operation with the ids that its new groups have been given. */
function withIds(operation: GroupOperation, ids: ReadonlyMap<string, string>): GroupOperation {
  const real = (id: string): string => ids.get(id) ?? id;
  const resolved = (group: SavedGroup): SavedGroup => ({
    ...(group.type === 'list' ? group : { ...group, condition: withGroups(group.condition, ids) }),
    id: real(group.id),
  });
  if (operation.do === 'repoint') return { ...operation, from: operation.from.map(resolved), to: real(operation.to) };
  const group = resolved(operation.group);
  return operation.do === 'update'
    ? { ...operation, group, before: resolved(operation.before) }
    : { ...operation, group };
}
