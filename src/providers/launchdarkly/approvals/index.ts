// Patches to a flag, a segment or an AI config's targeting go through here, and become an approval request where the
// environment asks for one.
import { addressOf } from '../../../model/address.ts';
import { plain, say, type Sentence } from '../../../model/sentence.ts';
import type { Approval } from '../../../model/step.ts';
import { Refusal } from '../../errors.ts';
import type { Request } from '../../http/index.ts';
import { shown } from '../../preview.ts';
import type { Edit, Preview, WriteContext, Written } from '../../provider.ts';
import { api } from '../api.ts';
import { needsApproval } from '../dialect.ts';
import { type Instruction, type Patch, requestOf } from '../patch.ts';
import type { Session } from '../session.ts';
import { specifierOf } from '../specifier.ts';
import { MOST_TARGETS_PER_REQUEST } from '../targeting/individuals.ts';
import { sendDirectly, type Sent } from './direct.ts';
import { gatedEnvironments, isGated, unitOf } from './gate.ts';
import { type Mark, markOf, markText, sameSlot, slotOf } from './mark.ts';
import {
  linkOf,
  openRequests,
  ourOpenRequests,
  type OurRequest,
  ours,
  type WireRequest,
  withdraw,
} from './requests.ts';
import { reviewersOf } from './reviewers.ts';

export type Submitted<T> = Sent<T> | Exclude<Written, { readonly status: 'applied' }>;

type RequestContent =
  { readonly instructions: readonly Instruction[]; readonly mark: Mark } | { readonly refusal: Sentence };

/** The only flag-wide instructions that an approval request can hold. */
const VARIATION_KINDS = ['addVariation', 'removeVariation', 'updateVariation', 'updateDefaultVariation'];

export async function previewPatches(session: Session, edit: Edit, patches: readonly Patch[]): Promise<Preview> {
  const direct = patches.map((patch) => shown(requestOf(patch)));
  if (patches.length === 0 || !canBeRequested(edit, patches)) return { requests: direct };
  const gated = await isGated(session, edit);
  const filed = inSlot(edit, await ourOpenRequests(session));
  if (!gated && filed.length === 0) return { requests: direct };
  const content = requestContent(edit, patches);
  const { status, request } = standingOf(filed, content);
  const approval: Approval = { status, ...(request && { id: request._id, link: linkOf(session, edit.address) }) };

  if (triesDirectly(session, gated, approval)) {
    const message = gated
      ? say`needs approval, which is bypassed if the token may do so.`
      : say`has an approval request, which is withdrawn if LaunchDarkly now takes the change without one.`;
    const notes = [{ address: edit.address, level: 'info', message } as const];
    return { requests: direct, approval: request && approval, notes };
  }
  if ('refusal' in content) return { requests: [], refusal: content.refusal };
  if (status === 'approved' && request) return { approval, requests: [shown(applying(request))] };
  if (status !== 'required' && status !== 'outdated') return { approval, requests: [] };
  const deletions = filed.map(({ _id }) => shown({ method: 'DELETE', path: api`/approval-requests/${_id}` }));
  const body = { description: markText(content.mark), instructions: content.instructions };
  return { approval, requests: [...deletions, shown(await filing(session, edit, body))] };
}

export async function submitPatches<T>(
  session: Session,
  edit: Edit,
  patches: readonly Patch[],
  context: WriteContext,
): Promise<Submitted<T>> {
  if (patches.length === 0) return { status: 'applied' };
  if (triesDirectly(session, await isGated(session, edit), edit.approval)) {
    const { id, status } = edit.approval ?? {};
    try {
      // LaunchDarkly refuses a write that would break a request, even one of ours that is no longer wanted.
      if (id !== undefined && status === 'outdated') await withdraw(session, id);
      const sent = await sendDirectly<T>(session, edit, patches, context);
      // The request that this write has overtaken must not be applied on top of it.
      if (id !== undefined && status === 'pending') await withdraw(session, id);
      return sent;
    } catch (error) {
      if (!needsApproval(error) || !canBeRequested(edit, patches)) throw error;
    }
  }
  const content = requestContent(edit, patches);
  if ('refusal' in content) throw new Refusal(content.refusal);

  const filed = inSlot(edit, ours(await openRequests(session, { afresh: true })));
  const { status, request } = standingOf(filed, content);
  const current = status === 'outdated' ? undefined : request;
  for (const each of filed) if (each !== current) await withdraw(session, each._id);
  if (!current) return file(session, edit, content, context);

  const standing = { requestId: current._id, link: linkOf(session, edit.address) };
  if (status === 'declined') return { status: 'skipped', ...standing, detail: declined(current) };
  // A reviewer may have given it a date, on which LaunchDarkly applies it.
  if (status === 'pending' || current.status === 'scheduled') return { status: 'pending-approval', ...standing };
  await session.http.write(applying(current, context.comment), context);
  return { status: 'applied', detail: say`Its approval request was approved, and is now applied.` };
}

/** Whether to write without a request. Once a reviewer has decided, that stands even if the token could bypass it. */
function triesDirectly({ connection }: Session, gated: boolean, approval: Approval | undefined): boolean {
  return (!gated || connection.approvals.bypass) && approval?.status !== 'approved' && approval?.status !== 'declined';
}

function canBeRequested(edit: Edit, patches: readonly Patch[]): boolean {
  if (unitOf(edit).environment !== undefined) return true;
  return patches.every(
    (patch) => 'instructions' in patch && patch.instructions.every(({ kind }) => VARIATION_KINDS.includes(kind)),
  );
}

function requestContent(edit: Edit, [patch, ...others]: readonly Patch[]): RequestContent {
  const instructions = patch && ('instructions' in patch ? patch.instructions : patch.instead);
  if (instructions && others.length === 0) return { instructions, mark: markOf(edit, instructions) };
  if (patch && 'because' in patch && !instructions) {
    return {
      refusal: say`${patch.because} takes a JSON patch, and this environment needs an approval request, which cannot hold one. Make that change in LaunchDarkly, then run flagplan pull.`,
    };
  }
  return {
    refusal: say`This environment needs an approval request, which holds at most ${MOST_TARGETS_PER_REQUEST} changes to targets. Split the change over several merges.`,
  };
}

function inSlot(edit: Edit, requests: readonly OurRequest[]): OurRequest[] {
  return requests.filter(({ mark }) => sameSlot(mark, slotOf(edit)));
}

function standingOf(
  filed: readonly OurRequest[],
  content: RequestContent,
): { status: Approval['status']; request?: OurRequest } {
  const wanted = 'mark' in content ? content.mark : undefined;
  const request = filed.find(
    ({ mark, reviewStatus }) =>
      mark.wish === wanted?.wish && (mark.basis === wanted.basis || reviewStatus === 'declined'),
  );
  if (request) return { status: request.reviewStatus, request };
  return filed[0] ? { status: 'outdated', request: filed[0] } : { status: 'required' };
}

function declined({ allReviews }: WireRequest): Sentence {
  const comment = allReviews?.findLast(({ kind }) => kind === 'decline')?.comment;
  return say`Its approval request was declined${comment ? say` (${comment})` : plain('')}. It is not filed again until the file changes.`;
}

function applying({ _id }: WireRequest, comment?: string): Request {
  return { method: 'POST', path: api`/approval-requests/${_id}/apply`, body: { comment } };
}

async function filing(session: Session, edit: Edit, body: Omit<Instruction, 'kind'>): Promise<Request> {
  const { project, connection } = session;
  const { kind, key, environment } = unitOf(edit);
  if (kind === 'flag' && environment !== undefined) {
    return {
      method: 'POST',
      path: api`/projects/${project}/flags/${key}/environments/${environment}/approval-requests`,
      body,
    };
  }
  // Even a request for a flag's variations names an environment, whose reviewers it goes to.
  const reviewing = environment ?? (await gatedEnvironments(session))[0] ?? connection.environments[0];
  const resourceId = specifierOf(session, addressOf({ kind, key }, reviewing));
  return { method: 'POST', path: api`/approval-requests`, body: { resourceId, ...body } };
}

async function file(
  session: Session,
  edit: Edit,
  { instructions, mark }: Extract<RequestContent, { mark: Mark }>,
  context: WriteContext,
): Promise<Submitted<never>> {
  const { notify, detail } = await reviewersOf(session);
  const body = { description: `${context.comment}\n\n${markText(mark)}`, comment: context.comment, instructions };
  const { _id } = await session.http.write<{ _id: string }>(
    await filing(session, edit, { ...body, ...notify }),
    context,
  );
  return { status: 'pending-approval', requestId: _id, link: linkOf(session, edit.address), detail };
}
