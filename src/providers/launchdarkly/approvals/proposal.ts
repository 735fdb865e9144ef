// The life of one approval request: it is filed, replaced if the files change, and applied once it is approved.
import { addressOf } from '../../../model/address.ts';
import { plain, say, type Sentence } from '../../../model/sentence.ts';
import type { Approval } from '../../../model/step.ts';
import { Refusal, unlessItFails } from '../../errors.ts';
import type { Request } from '../../http/index.ts';
import { shown } from '../../preview.ts';
import type { Edit, Preview, WriteContext, Written } from '../../provider.ts';
import { api } from '../api.ts';
import { needsApproval } from '../dialect.ts';
import type { Instruction } from '../patch.ts';
import type { Session } from '../session.ts';
import { specifierOf } from '../specifier.ts';
import type { Sent } from './direct.ts';
import { gatesOf, reviewingEnvironments, unitOf } from './gate.ts';
import { type Mark, markText, sameSlot, slotOf } from './mark.ts';
import { linkOf, ourOpenRequests, type OurRequest, ourRequestsAfresh, type WireRequest, withdraw } from './requests.ts';
import { reviewersOf } from './reviewers.ts';

export type Submitted<T> = Sent<T> | Exclude<Written, { readonly status: 'applied' }>;

export type RequestContent =
  { readonly instructions: readonly Instruction[]; readonly mark: Mark } | { readonly refusal: Sentence };

/** A write that may have to be asked for instead. */
export interface Proposal {
  readonly edit: Edit;
  /** The environment whose settings ask for approval of it, and whose reviewers get the request. */
  readonly gate: string | undefined;
  /** What a request for it would hold. */
  readonly content: () => RequestContent;
}

/** `direct` is what would be sent if it needed no approval. */
export async function previewProposal(
  session: Session,
  proposal: Proposal,
  direct: readonly Request[],
): Promise<Preview> {
  const { edit, gate } = proposal;
  const filed = inSlot(edit, (await unlessItFails(ourOpenRequests(session))) ?? []);
  if (gate === undefined && filed.length === 0) return { requests: direct.map(shown) };
  const content = proposal.content();
  const { status, request } = standingOf(filed, content);
  const approval: Approval = { status, ...(request && { id: request._id, link: linkOf(session, edit.address) }) };

  if (triesDirectly(session, gate, approval)) {
    const message = gate
      ? say`needs approval, which is bypassed if the token may do so.`
      : say`has an approval request, which is withdrawn if LaunchDarkly now takes the change without one.`;
    const notes = [{ address: edit.address, level: 'info', message } as const];
    return { requests: direct.map(shown), approval: request && approval, notes };
  }
  if ('refusal' in content) return { requests: [], refusal: content.refusal };
  // A reviewer may have given it a date, on which LaunchDarkly applies it.
  if (status === 'approved' && request && request.status !== 'scheduled')
    return { approval, requests: [shown(applying(request))] };
  if (status !== 'required' && status !== 'outdated') return { approval, requests: [] };
  const deletions = filed.map(({ _id }) => shown({ method: 'DELETE', path: api`/approval-requests/${_id}` }));
  const body = { description: markText(content.mark), instructions: content.instructions };
  return { approval, requests: [...deletions, shown(await filing(session, proposal, body))] };
}

/** Writes directly, with `send`, where that is allowed. Otherwise it files a request, or follows up the one that is filed. */
export async function submitProposal<T>(
  session: Session,
  proposal: Proposal,
  context: WriteContext,
  send: () => Promise<Sent<T>>,
): Promise<Submitted<T>> {
  const { edit, gate } = proposal;
  const approval = edit.approval ?? (await overlookedApproval(session, proposal));
  if (triesDirectly(session, gate, approval)) {
    const { id, status } = approval ?? {};
    try {
      // LaunchDarkly refuses a write that would break a request, even one of ours that is no longer wanted.
      if (id !== undefined && status === 'outdated') await withdraw(session, id);
      const sent = await send();
      // The request that this write has overtaken must not be applied on top of it.
      if (id !== undefined && status === 'pending') await withdraw(session, id);
      return sent;
    } catch (error) {
      if (!needsApproval(error)) throw error;
    }
  }
  const content = proposal.content();
  if ('refusal' in content) throw new Refusal(content.refusal);

  const filed = inSlot(edit, (await ourRequestsAfresh(session)) ?? []);
  const { status, request } = standingOf(filed, content);
  const current = status === 'outdated' ? undefined : request;
  for (const each of filed) if (each !== current) await withdraw(session, each._id);
  if (!current) return file(session, proposal, content, context);

  const standing = { requestId: current._id, link: linkOf(session, edit.address) };
  if (status === 'declined') return { status: 'skipped', ...standing, detail: declined(current) };
  // A reviewer may have given it a date, on which LaunchDarkly applies it.
  if (status === 'pending' || current.status === 'scheduled') return { status: 'pending-approval', ...standing };
  await session.http.write(applying(current, context.comment), context);
  return { status: 'applied', detail: say`Its approval request was approved, and is now applied.` };
}

/** A plan goes on if it cannot read the requests. Before an approval is bypassed, a reviewer's decision must be known. */
async function overlookedApproval(session: Session, { edit, gate, content }: Proposal): Promise<Approval | undefined> {
  if (gate === undefined || !session.connection.approvals.bypass) return undefined;
  const { status, request } = standingOf(inSlot(edit, await ourOpenRequests(session)), content());
  return request && { status, id: request._id };
}

/** Whether to write without a request. Once a reviewer has decided, that stands even if the token could bypass it. */
function triesDirectly({ connection }: Session, gate: string | undefined, approval: Approval | undefined): boolean {
  return (
    (gate === undefined || connection.approvals.bypass) &&
    approval?.status !== 'approved' &&
    approval?.status !== 'declined'
  );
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

async function filing(session: Session, { edit, gate }: Proposal, body: Omit<Instruction, 'kind'>): Promise<Request> {
  const { project } = session;
  const { kind, key, environment } = unitOf(edit);
  if (kind === 'flag' && environment !== undefined) {
    return {
      method: 'POST',
      path: api`/projects/${project}/flags/${key}/environments/${environment}/approval-requests`,
      body,
    };
  }
  // Even a request for variations names an environment, whose reviewers it goes to.
  const reviewing =
    environment ?? gate ?? (await gatesOf(session, edit))[0] ?? (await reviewingEnvironments(session))[0];
  const resourceId = specifierOf(session, addressOf({ kind, key }, reviewing));
  return { method: 'POST', path: api`/approval-requests`, body: { resourceId, ...body } };
}

async function file(
  session: Session,
  proposal: Proposal,
  { instructions, mark }: Extract<RequestContent, { mark: Mark }>,
  context: WriteContext,
): Promise<Submitted<never>> {
  const { notify, detail } = await reviewersOf(session);
  const body = { description: `${context.comment}\n\n${markText(mark)}`, comment: context.comment, instructions };
  const { _id } = await session.http.write<{ _id: string }>(
    await filing(session, proposal, { ...body, ...notify }),
    context,
  );
  return { status: 'pending-approval', requestId: _id, link: linkOf(session, proposal.edit.address), detail };
}
